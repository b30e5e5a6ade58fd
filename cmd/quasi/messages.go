package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quasi/quasi/internal/suggest"
)

// notef writes one line for the user to standard error.
func notef(cmd *cobra.Command, format string, args ...any) {
	cmd.PrintErrln(printable(fmt.Sprintf(format, args...)))
}

// printable escapes the characters by which a file name or a key could steer a terminal.
func printable(text string) string {
	var safe strings.Builder
	for _, r := range strings.TrimRight(text, "\n") {
		if unicode.IsGraphic(r) || r == '\n' || r == '\t' {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return safe.String()
}

// explainFlagError rewords the flag parser's errors so that they say what to type instead.
func explainFlagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name := unknown.GetSpecifiedName()
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			if long, _, _ := strings.Cut(letters, "="); cmd.Flags().Lookup(long) != nil {
				return fmt.Errorf("unknown flag -%s; did you mean --%s?", long, long)
			}
			return fmt.Errorf("unknown flag -%s", name)
		}
		return fmt.Errorf("unknown flag --%s%s", name, hint(cmd, name, "--"))
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s: %w", invalid.GetFlag().Name, explainValue(err))
	}
	return err
}

// explainValue says what kind of value a flag wants, where the parser would name a Go function.
func explainValue(err error) error {
	invalid, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return err
	}
	if errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("%q is out of range", invalid.GetValue())
	}
	wanted, known := map[string]string{
		"int":      "a whole number",
		"int64":    "a whole number",
		"float64":  "a number",
		"bool":     "true or false",
		"duration": "a duration with a unit, such as 500ms, 10s or 2m",
	}[invalid.GetFlag().Value.Type()]
	if !known {
		return invalid.Unwrap()
	}
	return fmt.Errorf("%q is not %s", invalid.GetValue(), wanted)
}

// hint continues a complaint about an unknown flag name with the likely cause, if there is one.
func hint(cmd *cobra.Command, name, prefix string) string {
	if owners := commandsWithFlag(cmd.Root(), name); len(owners) > 0 {
		return "; it belongs to quasi " + strings.Join(owners, ", ")
	}
	if meant := closestFlag(cmd, name); meant != "" {
		return "; did you mean " + prefix + meant + "?"
	}
	begun := ""
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if begun == "" && len(name) >= 3 && strings.Contains(flag.Name, name) {
			begun = "; did you mean " + prefix + flag.Name + "?"
		}
	})
	return begun
}

func commandsWithFlag(root *cobra.Command, name string) (owners []string) {
	for _, cmd := range root.Commands() {
		if cmd.Flags().Lookup(name) != nil {
			owners = append(owners, cmd.Name())
		}
	}
	return owners
}

// closestFlag returns the flag of which name is probably a misspelling, or "".
func closestFlag(cmd *cobra.Command, name string) string {
	var known []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { known = append(known, flag.Name) })
	return suggest.Closest(name, known)
}
