package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/quasi/quasi/connectors/filesink"
	"github.com/quasi/quasi/connectors/terminal"
	"github.com/quasi/quasi/pipeline"
)

func addFormatFlag(flags *pflag.FlagSet, format *string) {
	flags.Var(oneOf(format, "table", "json"), "format", "the form of standard output (default: a table on a terminal, else JSON)")
}

// wantsStandard reports whether standard output shows what goes to out. Beside a file, it does so only to a terminal or on request.
func wantsStandard(cmd *cobra.Command, out, format string) bool {
	return !namesFile(out) || format != "" || isTerminal(cmd.OutOrStdout())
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

// addPath adds a file, standard output, or both.
// The file is opened before any work is done, so that a wrong path costs no time.
func (o *outputs) addPath(cmd *cobra.Command, path, format string, open func(string) (filesink.Sink, error), inputs []string) error {
	if hasSuffix(path, ".html") {
		return usageError(fmt.Errorf("%s would be a page: did you mean --report %s?", path, path))
	}
	if namesFile(path) {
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
	if wantsStandard(cmd, path, format) {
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
