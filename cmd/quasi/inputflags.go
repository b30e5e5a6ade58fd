package main

import (
	"cmp"
	"errors"
	"maps"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// inputFlags say which columns of the input are what.
type inputFlags struct {
	maximize, minimize string
	id                 string
	columns            []string
	layout             string
	variables          int
	weight             string
	// files has the flags that only files heed.
	files files.Options
	// step is the column that --by names. offersBy says that the command has that flag, and was not given it.
	step     string
	offersBy bool
}

func (f *inputFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.maximize, "maximize", "", "the objective is the column `COL`, and higher is better")
	flags.StringVar(&f.minimize, "minimize", "", "the objective is the column `COL`, and lower is better")
	flags.StringVar(&f.id, "id", "", "take ids from the column `COL` (default: a column called id, else the position from 0)")
	flags.StringVar(&f.weight, "weight", "", "each row counts as often as the column `COL` says (default: a sampler's counts in a file; none ignores them)")
	flags.StringSliceVar(&f.columns, "columns", nil, "the variables are the columns that match `GLOB,...`; !GLOB leaves columns out (default: detected)")
	flags.Var(oneOf(&f.layout, string(schemas.PackedBig), string(schemas.PackedLittle), string(schemas.Indices)),
		"layout", "rows are packed bytes, or the positions of their ones; needs --variables")
	flags.IntVar(&f.variables, "variables", 0, "each row has `N` variables")
	flags.BoolVar(&f.files.SkipBadRows, "skip-bad-rows", false, "skip and count the rows of files that hold a stray value, a null or too few bits")
	flags.StringVar(&f.files.Format, "input-format", "", "read files as `FORMAT`, such as text, json, long or baskets (default: detected)")
	flags.StringVar(&f.files.Sheet, "sheet", "", "read the sheet `NAME` of a workbook")
	flags.BoolVar(&f.files.Transpose, "transpose", false, "each solution is a column of the file")
	flags.BoolVar(&f.files.OneHot, "one-hot", false, "make a variable gene=value of each value of each gene")
	flags.Var(oneOf(&f.files.Header, "yes", "no"), "header", "whether text starts with the names of its columns (default: detected)")
	flags.StringVar(&f.files.Separator, "separator", "", "fields of text are parted by `CHAR`, tab or space (default: detected)")
	flags.StringVar(&f.files.Comment, "comment", "", "lines that start with `TEXT` are comments, or none is (default: #)")
	flags.StringVar(&f.files.Charset, "charset", "", "text is in the encoding `NAME`, such as cp1251 (default: Unicode, else Windows-1252)")
}

func (f *inputFlags) goal() kernel.Goal {
	switch {
	case f.maximize != "":
		return kernel.Maximize
	case f.minimize != "":
		return kernel.Minimize
	}
	return kernel.NoObjective
}

func (f *inputFlags) selection() (schemas.Selection, error) {
	selection := schemas.Selection{
		ID: f.id, Objective: cmp.Or(f.maximize, f.minimize),
		Layout: schemas.Layout(f.layout), Variables: f.variables, Weight: f.weight, Step: f.step,
	}
	for _, pattern := range f.columns {
		selection.Columns = append(selection.Columns, strings.TrimSpace(pattern))
	}
	if f.maximize != "" && f.minimize != "" {
		return selection, errors.New("there is one objective: give --maximize or --minimize, not both")
	}
	return selection, selection.Validate()
}

// fileSettings returns, by the names of their flags, the settings that only files heed. Those that are not set are left out.
func (f *inputFlags) fileSettings() map[string]string {
	o, set := &f.files, map[bool]string{true: "true"}
	settings := map[string]string{
		"input-format": o.Format, "header": o.Header, "separator": o.Separator, "comment": o.Comment, "charset": o.Charset,
		"sheet": o.Sheet, "transpose": set[o.Transpose], "one-hot": set[o.OneHot],
	}
	maps.DeleteFunc(settings, func(_, value string) bool { return value == "" })
	return settings
}

// fileOptions returns the options for reading files, with notes and progress on standard error.
// Calling finish, which may happen more than once, takes the progress bar away. An error is a wrong call.
func (f *inputFlags) fileOptions(cmd *cobra.Command) (options files.Options, finish func(), err error) {
	options = f.files
	if options.Selection, err = f.selection(); err == nil {
		err = options.Validate()
	}
	if err != nil {
		return options, nil, usageError(err)
	}
	bar := &readingBar{screen: cmd.ErrOrStderr(), began: time.Now()}
	options.SuggestSteps, options.Stdin = f.offersBy, cmd.InOrStdin()
	options.Note = func(note string) {
		bar.clear()
		notef(cmd, "%s", note)
	}
	if isTerminal(bar.screen) {
		options.Progress = bar.show
	}
	return options, bar.finish, nil
}
