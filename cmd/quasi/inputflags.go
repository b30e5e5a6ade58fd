package main

import (
	"cmp"
	"errors"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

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
	skipBadRows        bool
	// step is the column that --by names. offersBy says that the command has that flag, and was not given it.
	step     string
	offersBy bool
}

func (f *inputFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.maximize, "maximize", "", "the objective is the column `COL`, and higher is better")
	flags.StringVar(&f.minimize, "minimize", "", "the objective is the column `COL`, and lower is better")
	flags.StringVar(&f.id, "id", "", "take ids from the column `COL` (default: a column called id, else the position from 0)")
	flags.StringSliceVar(&f.columns, "columns", nil, "the variables are the columns that match `GLOB,...`; !GLOB leaves columns out (default: detected)")
	flags.Var(oneOf(&f.layout, string(schemas.PackedBig), string(schemas.PackedLittle), string(schemas.Indices)),
		"layout", "rows are packed bytes, or the positions of their ones; needs --variables")
	flags.IntVar(&f.variables, "variables", 0, "each row has `N` variables")
	flags.BoolVar(&f.skipBadRows, "skip-bad-rows", false, "skip and count the rows of files that hold a stray value, a null or too few bits")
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
		Layout: schemas.Layout(f.layout), Variables: f.variables,
	}
	for _, pattern := range f.columns {
		selection.Columns = append(selection.Columns, strings.TrimSpace(pattern))
	}
	if f.maximize != "" && f.minimize != "" {
		return selection, errors.New("there is one objective: give --maximize or --minimize, not both")
	}
	return selection, selection.Validate()
}

// fileOptions returns the options for reading files, with notes and progress on standard error.
// Calling finish, which may happen more than once, takes the progress bar away. An error is a wrong call.
func (f *inputFlags) fileOptions(cmd *cobra.Command) (options files.Options, finish func(), err error) {
	selection, err := f.selection()
	if err != nil {
		return options, nil, usageError(err)
	}
	progress := &loadProgress{began: time.Now()}
	options = files.Options{Selection: selection, SkipBadRows: f.skipBadRows, Stdin: cmd.InOrStdin()}
	options.Note = func(note string) {
		progress.clear()
		notef(cmd, "%s", note)
	}
	if screen, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(screen.Fd())) {
		progress.screen, options.Progress = screen, progress.show
	}
	return options, progress.finish, nil
}

// A loadProgress draws a bar once a load has proved to be long.
type loadProgress struct {
	screen *os.File
	began  time.Time

	mutex    sync.Mutex
	bar      *progressbar.ProgressBar
	finished bool
}

func (p *loadProgress) show(done, total int64) {
	const longLoad = 500 * time.Millisecond
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.finished || time.Since(p.began) < longLoad {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(p.screen), progressbar.OptionSetDescription("reading"),
			progressbar.OptionShowBytes(true), progressbar.OptionSetWidth(20), progressbar.OptionClearOnFinish(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	_ = p.bar.Set64(done) // a bar that cannot be drawn is no reason to stop reading
}

func (p *loadProgress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *loadProgress) finish() {
	p.clear()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.bar, p.finished = nil, true
}
