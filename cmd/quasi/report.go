package main

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/quasi/quasi/connectors/web"
	"github.com/quasi/quasi/internal/atomicfile"
)

func addReportFlag(flags *pflag.FlagSet, path *string) {
	flags.StringVar(path, "report", "", "also write pictures to `FILE.html`, a page that works offline")
}

// pageSubject names what a page is about. The argument by is the value of --by, or empty.
func pageSubject(inputs []string, input *inputFlags, by string) web.Subject {
	const named = 3
	var names []string
	for _, one := range inputs[:min(len(inputs), named)] {
		names = append(names, inputName(one))
	}
	subject := web.Subject{Input: strings.Join(names, ", "), Objective: cmp.Or(input.maximize, input.minimize), Step: by}
	if len(inputs) > named {
		subject.Input = fmt.Sprintf("%s and %d more", names[0], len(inputs)-1)
	}
	return subject
}

// inputName leaves out folders, brokers and logins, because a page is made to be shared.
func inputName(input string) string {
	switch {
	case input == standardStream:
		return "standard input"
	case isURL(input):
		address, _, _ := strings.Cut(input, "?")
		return "topic " + path.Base(address)
	}
	if whole, err := filepath.Abs(input); err == nil { // which gives . a name
		input = whole
	}
	return filepath.Base(input)
}

// checkReportPath fails before any work is done. It demands the suffix, so that a slip cannot replace a data file.
func checkReportPath(path string) error {
	if path == "" {
		return nil
	}
	if !hasSuffix(path, ".html", ".htm") {
		return usageError(fmt.Errorf("--report takes the name of a page to write, such as report.html, not %q", path))
	}
	return atomicfile.Check(path)
}

// addReport adds the sink of --report, if the flag was given.
func (o *outputs) addReport(path string, subject web.Subject) error {
	if err := checkReportPath(path); err != nil || path == "" {
		return err
	}
	report := subject.NewReport(path)
	o.add(report)
	o.closers = append(o.closers, report.Close)
	// A stream that fails still leaves its last results in the report, and no write half done.
	o.discards = append(o.discards, func() { _ = report.Close() })
	return nil
}
