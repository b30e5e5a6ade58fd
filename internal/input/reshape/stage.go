// Package reshape turns tables that do not have a solution in each row, with a bit for each variable, into solutions
// with named values. Any other table passes through it untouched.
package reshape

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/names"
	"github.com/quasi/quasi/internal/input/pool"
	"github.com/quasi/quasi/internal/input/roles"
)

// A Stage is the sink that formats write to. Finish must be called at the end of each file.
type Stage struct {
	// Sink is the next stage.
	cell.Sink
	Selection roles.Selection
	Options   *format.Options
	// UsedColumns says that --columns chose columns of a table that was reshaped, and so does not name variables.
	UsedColumns bool

	// current is the shape of the table that is being read, if it has another.
	current shape
	// toTranspose gathers what a format calls solutions when they are variables.
	toTranspose pool.Pool
}

// A shape takes the rows of one table.
type shape interface {
	// use says what it wants of a column.
	use(column int) cell.Use
	// write keeps no part of the row.
	write(row cell.Row) error
	finish() error
}

// Rows implements [cell.TableSink].
func (s *Stage) Rows(table *cell.Table, sample cell.Sample) (cell.RowSink, error) {
	if err := s.choose(table, sample); err != nil {
		return nil, err
	}
	if s.current == nil {
		return s.Sink.Rows(table, sample)
	}
	return &rowSink{shape: s.current, row: cell.Row{Cells: make([]cell.Cell, len(table.Fields))}}, nil
}

// Columns implements [cell.TableSink]. Unless a flag asks for a shape, it looks for one only in a narrow table.
func (s *Stage) Columns(table *cell.Table, segments cell.Segments) error {
	if len(table.Fields) > narrow && !s.isForced() && solutionColumns(table) == nil || s.Options.Stepwise {
		return s.Sink.Columns(table, segments)
	}
	next := segments.Next
	first, err := next()
	for err == nil && first.Rows == 0 {
		first, err = next()
	}
	if err == nil {
		// Whoever reads the segment meets any damage again.
		err = s.choose(table, func(show func(int, *cell.Cell)) {
			_ = eachRow(table, first, min(first.Rows, sampleRows), func(row cell.Row) error {
				for column := range row.Cells {
					show(column, &row.Cells[column])
				}
				return nil
			})
		})
	}
	if err == nil && s.current == nil {
		segments.Next = func() (cell.Segment, error) {
			if segment := first; segment.Rows > 0 {
				first = cell.Segment{}
				return segment, nil
			}
			return next()
		}
		return s.Sink.Columns(table, segments)
	}
	for segment := first; err == nil; segment, err = next() {
		if err := eachRow(table, segment, segment.Rows, s.current.write); err != nil {
			return err
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// Solution implements [cell.Sink].
func (s *Stage) Solution(solution *cell.Solution) error {
	switch {
	case s.Options.Transpose:
		if s.toTranspose.Empty() {
			s.toTranspose.Open("")
		}
		return s.toTranspose.Add(solution)
	case s.Options.Categorical:
		return s.Sink.Solution(oneHotOf(solution))
	}
	return s.Sink.Solution(solution)
}

// Finish passes on what was held back of a file.
func (s *Stage) Finish() error {
	if err := s.toTranspose.Flush(s, func(string) error { return nil }); err != nil {
		return err
	}
	return s.finishTable()
}

func (s *Stage) finishTable() error {
	finished := s.current
	if s.current = nil; finished == nil {
		return nil
	}
	return finished.finish()
}

func (s *Stage) isForced() bool {
	return s.Options.Transpose || s.Options.Categorical || s.Options.Format == format.Long || s.Options.Format == format.Baskets
}

// choose sets the shape of a table: the one that a flag names, or else the first that its names and values show.
func (s *Stage) choose(table *cell.Table, rows cell.Sample) (err error) {
	if err := s.finishTable(); err != nil {
		return err
	}
	t := &sample{Table: table, rows: rows}
	switch {
	case s.Selection.Layout != "":
	case s.Options.Transpose:
		s.current, err = s.transposed(t)
	case s.needsSplitting(t):
		s.current = &split{stage: s, width: t.width(0)}
	case s.Options.Categorical:
		s.current, err = s.oneHot(t)
	case s.Options.Format == format.Long:
		s.current, err = s.long(t, true)
	case s.Options.Format == format.Baskets:
		if s.current = s.baskets(t, true); s.current == nil {
			err = errors.New("found no column of lists for --input-format baskets; --columns names it")
		}
	case s.Options.Stepwise, s.Options.Format != "":
	case s.isPortfolio(t):
		s.Note("took each column with a name such as " + strconv.Quote(table.Fields[solutionColumns(table)[0]].Name) +
			" for a solution, as --transpose does; with --columns they are variables")
		s.current, err = s.transposed(t)
	default:
		if s.current = s.literals(t); s.current == nil {
			s.current = s.baskets(t, false)
		}
		if s.current == nil {
			s.current, err = s.long(t, false)
		}
	}
	return err
}

// eachRow visits the first rows of a segment. If those are all, it checks that each column ends with them.
func eachRow(table *cell.Table, segment cell.Segment, rows int, visit func(cell.Row) error) error {
	cursors, row := make([]cell.Cursor, len(table.Fields)), cell.Row{Cells: make([]cell.Cell, len(table.Fields))}
	for column := range cursors {
		cursors[column].Column = segment.Open(column)
		defer cursors[column].Release()
	}
	for range rows {
		for column := range cursors {
			if err := cursors[column].Read(&row.Cells[column]); err != nil {
				return table.InColumn(column, err)
			}
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	for column := 0; column < len(cursors) && rows == segment.Rows && rows > 0; column++ {
		if err := cursors[column].Close(); err != nil {
			return table.InColumn(column, err)
		}
	}
	return nil
}

// A rowSink puts the cells of each row together for a shape.
type rowSink struct {
	shape shape
	row   cell.Row
}

func (r *rowSink) Use(column int) cell.Use { return r.shape.use(column) }

func (r *rowSink) BeginRow() {
	clear(r.row.Cells)
	r.row.Fault = nil
}

func (r *rowSink) Set(column int, value *cell.Cell) { r.row.Cells[column] = *value }

func (r *rowSink) SetLate(field cell.Field, _ *cell.Cell) {
	if !names.IsBookkeeping(field.Name) {
		r.Fail(fmt.Errorf("the first rows have no column %.60q", field.Path()))
	}
}

func (r *rowSink) Fail(reason error) { r.row.Fault = reason }

func (r *rowSink) EndRow(line int) error {
	r.row.Line = line
	return r.shape.write(r.row)
}
