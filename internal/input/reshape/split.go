package reshape

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
)

// needsSplitting reports whether the rows of a matrix have more than variables, as a flag or their values show.
func (s *Stage) needsSplitting(t *sample) bool {
	isPosition := func(name string) bool { _, err := strconv.Atoi(strings.TrimPrefix(name, "!")); return err == nil }
	if !t.HasOnlySolutions() || s.Options.Stepwise || !t.mostly(0, isList) {
		return false
	}
	named := slices.ContainsFunc(append(s.Selection.Named(), s.Selection.Columns...), isPosition)
	return (named || !s.Options.Categorical && t.mostly(0, hasNumberAtEdge)) && t.width(0) > 1 && t.width(0) <= cell.MaxColumns
}

// hasNumberAtEdge recognises a list of bits that starts or ends with something else, such as its objective.
func hasNumberAtEdge(list *cell.Cell) bool {
	if _, areBools := list.Items.(*cell.Bools); areBools || !list.Shape().LikeBits {
		return false
	}
	var first, last cell.Cell
	for last = range list.ListItems() {
		if first.Kind == cell.Null {
			first = last
		}
	}
	return first.Symbol() == cell.Foreign && !isWord(&first) || last.Symbol() == cell.Foreign && !isWord(&last)
}

// A split gives each item of a matrix's rows a column of its own, which a flag can name by its position.
type split struct {
	stage *Stage
	width int
	// inner takes the new table, which may have a shape too.
	inner  *Stage
	writer *cell.Writer
	cells  []cell.Cell
}

func (s *split) use(int) cell.Use { return cell.AsValue }

func (s *split) write(row cell.Row) error {
	if s.writer == nil {
		s.inner = &Stage{Sink: s.stage.Sink, Selection: s.stage.Selection, Options: s.stage.Options}
		s.writer = cell.NewWriter(s.inner, cell.Unnamed(s.width))
	}
	s.cells = slices.AppendSeq(s.cells[:0], row.Cells[0].ListItems())
	if row.Cells, row.Fault = s.cells, cmp.Or(row.Fault, checkWidth(len(s.cells), s.width, "value")); row.Fault != nil {
		row.Cells = nil
	}
	return s.writer.Write(row)
}

func (s *split) finish() error {
	if s.writer == nil {
		return nil
	}
	if err := s.writer.Flush(); err != nil {
		return err
	}
	s.stage.UsedColumns = s.inner.UsedColumns
	return s.inner.Finish()
}
