package formattest

import (
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/pool"
)

// A Sink writes down what a format hands it.
type Sink struct {
	Pool pool.Pool
	// Names are those of the variables. Bits, IDs and Others have a part of each row.
	Names, Bits, IDs, Others []string
	Notes                    []string

	table *cell.Table
	fault error
}

// String returns the rows in the form of [Case.Want].
func (s *Sink) String() string {
	var parts []string
	if s.Names != nil {
		parts = append(parts, strings.Join(s.Names, " "))
	}
	for i, bits := range s.Bits {
		parts = append(parts, strings.TrimSpace(bits+s.Others[i]))
	}
	return strings.Join(parts, " | ")
}

// Flush turns the solutions into rows.
func (s *Sink) Flush() error { return s.Pool.Flush(s, func(string) error { return nil }) }

// Solution implements [cell.Sink], as do the methods below.
func (s *Sink) Solution(solution *cell.Solution) error { return s.Pool.Add(solution) }

func (s *Sink) Note(text string) { s.Notes = append(s.Notes, text) }

func (s *Sink) Pause() error { return nil }

func (s *Sink) EndMessage() error { return nil }

func (s *Sink) Rows(table *cell.Table, _ cell.Sample) (cell.RowSink, error) {
	s.table, s.Names = table, table.ItemNames
	return s, nil
}

func (s *Sink) Columns(table *cell.Table, segments cell.Segments) error {
	s.table, s.Names = table, table.ItemNames
	for {
		segment, err := segments.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		cursors := make([]cell.Cursor, len(table.Fields))
		for column := range cursors {
			cursors[column].Column = segment.Open(column)
		}
		for range segment.Rows {
			s.BeginRow()
			for column := range cursors {
				var value cell.Cell
				if err := cursors[column].Read(&value); err != nil {
					return err
				}
				s.Set(column, &value)
			}
		}
	}
}

func (s *Sink) Use(int) cell.Use { return cell.AsValue }

func (s *Sink) BeginRow() {
	s.Bits, s.IDs, s.Others = append(s.Bits, ""), append(s.IDs, ""), append(s.Others, "")
}

func (s *Sink) Set(column int, value *cell.Cell) {
	text, _ := value.Label()
	if value.Kind == cell.List {
		var items []string
		for item := range value.ListItems() {
			number, _ := item.Number()
			items = append(items, strconv.FormatFloat(number, 'g', -1, 64))
		}
		text = "[" + strings.Join(items, ",") + "]"
	}
	switch field, row := s.table.Fields[column], len(s.Bits)-1; {
	case field.Name == cell.SolutionName && value.Kind == cell.Text && (field.Declared == cell.Variable || s.table.HasOnlySolutions()):
		s.Bits[row] = text
	case field.Declared == cell.Identifier:
		s.IDs[row] = text
	default:
		s.Others[row] += " " + field.Name + "=" + text
	}
}

func (s *Sink) SetLate(cell.Field, *cell.Cell) {}

func (s *Sink) Fail(reason error) { s.fault = reason }

func (s *Sink) EndRow(int) error { return s.fault }
