package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/quasi/quasi/connectors/filesink"
	"github.com/quasi/quasi/connectors/terminal"
	"github.com/quasi/quasi/pipeline"
)

// standardStream is the name of standard input and of standard output.
const standardStream = "-"

func addFormatFlag(flags *pflag.FlagSet, format *string) {
	flags.Var(oneOf(format, "table", "json"), "format", "the form of standard output (default: a table on a terminal, else JSON)")
}

// wantsTable settles the value of --format.
func wantsTable(cmd *cobra.Command, format string) bool {
	return format == "table" || format == "" && isTerminal(cmd.OutOrStdout())
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// outputs are the sinks of one command. They must end with discard, after close if all went well.
type outputs struct {
	sinks    []pipeline.Sink
	closers  []func() error
	discards []func()
	// history, if set, makes the sink that shows the steps of a search as a table.
	history func(io.Writer) *terminal.History
}

func (o *outputs) add(sink pipeline.Sink) { o.sinks = append(o.sinks, sink) }

func (o *outputs) addStandard(cmd *cobra.Command, format string) {
	switch {
	case !wantsTable(cmd, format):
		o.add(filesink.NewLines(cmd.OutOrStdout()))
	case o.history != nil:
		history := o.history(cmd.OutOrStdout())
		o.add(history)
		o.closers = append(o.closers, history.Close)
	default:
		o.add(terminal.NewSink(cmd.OutOrStdout()))
	}
}

// addPath adds a file or standard output. Beside a file, standard output shows results only to a terminal or on request.
// The file is opened before any work is done, so that a wrong path costs no time.
func (o *outputs) addPath(cmd *cobra.Command, path, format string, open func(string) (filesink.Sink, error), inputs []string) error {
	if strings.EqualFold(filepath.Ext(path), ".html") {
		return usageError(fmt.Errorf("%s would be a page: did you mean --report %s?", path, path))
	}
	if path == os.Stdout.Name() { // a link to a file that the shell has opened, and that must not be replaced
		path = standardStream
	}
	if path != standardStream {
		if err := cmp.Or(usageError(filesink.CheckPath(path)), checkNotInput(path, inputs...)); err != nil {
			return err
		}
		sink, err := open(path)
		if err != nil {
			return err
		}
		o.add(sink)
		o.closers, o.discards = append(o.closers, sink.Close), append(o.discards, sink.Discard)
	}
	if path == standardStream || format != "" || isTerminal(cmd.OutOrStdout()) {
		o.addStandard(cmd, format)
	}
	return nil
}

func (o *outputs) sink() pipeline.Sink { return pipeline.Tee(o.sinks...) }

func (o *outputs) close() (err error) {
	for _, complete := range o.closers {
		err = errors.Join(err, complete())
	}
	return err
}

func (o *outputs) discard() {
	for _, discard := range o.discards {
		discard()
	}
}

// checkNotInput refuses to write results over one of the inputs, or where they would be read as one.
func checkNotInput(output string, inputs ...string) error {
	target, _ := os.Stat(output)
	for _, input := range inputs {
		switch source, err := os.Stat(input); {
		case err != nil:
		case source.Mode().IsRegular() && os.SameFile(source, target):
			return usageError(fmt.Errorf("%s is an input: write the results elsewhere", output))
		case source.IsDir() && isInside(output, input) && filesink.CheckLabelPath(output) == nil:
			return usageError(fmt.Errorf("%s is inside the input %s, so results would be read as solutions: write them elsewhere", output, input))
		}
	}
	return nil
}

// isInside reports whether path is folder or lies below it, as far as their names tell.
func isInside(path, folder string) bool {
	path, pathErr := filepath.Abs(path)
	folder, folderErr := filepath.Abs(folder)
	rest, err := filepath.Rel(folder, path)
	return errors.Join(pathErr, folderErr, err) == nil && filepath.IsLocal(rest)
}
