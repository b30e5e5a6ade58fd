package input

import (
	"errors"
	"fmt"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/detect"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/pack"
	"github.com/quasi/quasi/internal/input/pool"
	"github.com/quasi/quasi/internal/input/reshape"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/kernel"
)

// Options say how a [Reader] reads its files.
type Options struct {
	Selection roles.Selection
	// File has what the user said about the files. The reader adds what follows from the other options.
	File format.Options
	// KeepPositions gives rows that have no id their position among all rows, once a row has been skipped.
	KeepPositions bool
	// SuggestSteps adds a note on a column that counts generations.
	SuggestSteps bool
	// ByColumns allows the first file to be one batch with Columns.
	ByColumns bool
	// Take receives the batches, each with the path of its file. A batch holds until the next call returns.
	Take func(path string, rows *kernel.Batch) error
	// Note, if set, is told what was taken, left out or guessed.
	Note func(string)
}

// A Reader reads files that have the same variables, one after another. It must be closed after the last.
// Its errors name the file.
type Reader struct {
	Options
	shapes reshape.Stage
	pool   pool.Pool
	packer pack.Packer
	notes  notes
	// path is the file that is being read, and origin the one that the packer's rows come from.
	// They differ while the pool is emptied.
	path, origin string
	// pooled says that the pool knows the current file.
	pooled bool
	// firstSkipped says why the first row was left out.
	firstSkipped error
}

// NewReader returns a reader.
func NewReader(options Options) *Reader {
	r := &Reader{Options: options, notes: notes{tell: options.Note}}
	selection, file := options.Selection, &r.File
	file.Columns, file.Named, file.Variables, file.HasLayout = selection.Columns, selection.Named(), selection.Variables, selection.Layout != ""
	r.packer = pack.Packer{
		Selection: selection, SkipBadRows: file.SkipBadRows, KeepPositions: options.KeepPositions, Stepwise: file.Stepwise,
		ByColumns: options.ByColumns, Take: r.take, Planned: r.notePlan, Noted: func(text string) { r.notes.add(r.origin, text) },
	}
	r.pool = pool.Pool{Measures: file.Named, Select: r.selectVariables, Alone: file.Alone}
	r.shapes = reshape.Stage{Sink: lastStages{&r.packer, r}, Selection: selection, Options: file}
	return r
}

// Read reads a file. Solutions with named values are held back until a table follows, or until Close.
func (r *Reader) Read(file *format.File) error {
	r.path, r.origin, r.pooled, r.packer.LookAhead = file.Path, file.Path, false, !file.Live
	found, err := detect.Format(file)
	switch {
	case err != nil:
	case file.Several && file.IsBlank():
		r.enterPool()
		r.pool.Blank()
	default:
		r.File.Previous = found.Name
		if err = found.Read(file, &r.shapes); err == nil {
			err = r.shapes.Finish()
		}
	}
	return r.endFile(err)
}

// Close passes on the rows that were held back. It returns the number of all rows, and of those that were skipped.
func (r *Reader) Close() (rows, skipped int64, _ error) {
	if err := r.emptyPool(); err != nil {
		return 0, 0, r.endFile(err)
	}
	rows, skipped = r.packer.Count, r.packer.Skipped
	if skipped > 0 {
		r.notes.say(fmt.Sprintf("skipped %d of %d rows; the first: %v", skipped, rows, r.firstSkipped))
	}
	r.notes.conclude(rows - skipped)
	return rows, skipped, nil
}

// endFile passes on the last rows of the origin, and puts its name before an error.
func (r *Reader) endFile(err error) error {
	if _, isPlaced := errors.AsType[fileError](err); isPlaced {
		return err
	}
	err = r.packer.EndFile(err)
	if r.firstSkipped == nil && r.packer.Skipped > 0 {
		r.firstSkipped = InFile(r.origin, r.packer.FirstSkipped)
	}
	if err != nil {
		return InFile(r.origin, r.advise(err))
	}
	return nil
}

func (r *Reader) take(rows *kernel.Batch) error {
	r.notes.observe(rows)
	return r.Take(r.origin, rows)
}

func (r *Reader) enterPool() {
	if !r.pooled {
		r.pool.Open(r.path)
		r.pooled = true
	}
}

// emptyPool sends the pool's solutions through the packer.
func (r *Reader) emptyPool() error {
	if r.pool.Empty() {
		return nil
	}
	// The pool applies --columns to the names of its variables, which its table has in one column.
	r.packer.Selection.Columns, r.origin = nil, r.pool.First()
	err := r.pool.Flush(&r.packer, func(file string) error {
		err := r.endFile(nil)
		r.origin = file
		return err
	})
	err = r.endFile(err)
	r.packer.Selection.Columns, r.origin, r.pooled = r.Selection.Columns, r.path, false
	return err
}

func (r *Reader) selectVariables(variables []string) ([]int, error) {
	if r.shapes.UsedColumns {
		return roles.Choose(variables, nil)
	}
	return roles.Choose(variables, r.Selection.Columns)
}

// lastStages is the sink that sends solutions to the pool, and tables to the packer, in the order in which they came.
type lastStages struct {
	*pack.Packer
	reader *Reader
}

func (s lastStages) Solution(solution *cell.Solution) error {
	s.reader.enterPool()
	return s.reader.pool.Add(solution)
}

func (s lastStages) Rows(table *cell.Table, sample cell.Sample) (cell.RowSink, error) {
	if err := s.reader.emptyPool(); err != nil {
		return nil, err
	}
	return s.Packer.Rows(table, sample)
}

func (s lastStages) Columns(table *cell.Table, segments cell.Segments) error {
	if err := s.reader.emptyPool(); err != nil {
		return err
	}
	return s.Packer.Columns(table, segments)
}

// EndMessage makes no step of a message whose solutions wait in the pool.
func (s lastStages) EndMessage() error {
	if !s.reader.pool.Empty() {
		return nil
	}
	return s.Packer.EndMessage()
}
