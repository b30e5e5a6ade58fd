package reshape

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// needsSpreading reports whether the rows of a matrix have more than variables, as a flag or their values show.
func (s *Stage) needsSpreading(t *sample) bool {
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

// A spread gives each item of a matrix's rows a column of its own, which a flag can name by its position.
type spread struct {
	stage *Stage
	width int
	// inner takes the new table, which may have a shape too.
	inner  *Stage
	writer *cell.Writer
	cells  []cell.Cell
}

func (s *spread) use(int) cell.Use { return cell.AsValue }

func (s *spread) write(row cell.Row) error {
	if s.writer == nil {
		s.inner = &Stage{Sink: s.stage.Sink, Selection: s.stage.Selection, Options: s.stage.Options}
		s.writer = cell.NewWriter(s.inner, cell.Unnamed(s.width))
	}
	s.cells = slices.AppendSeq(s.cells[:0], row.Cells[0].ListItems())
	if row.Cells = s.cells; row.Fault == nil && len(s.cells) != s.width {
		row.Cells, row.Fault = nil, fmt.Errorf("the row has %s, not %d", names.Plural(len(s.cells), "value"), s.width)
	} else if row.Fault != nil {
		row.Cells = nil
	}
	return s.writer.Write(row)
}

func (s *spread) finish() error {
	if s.writer == nil {
		return nil
	}
	if err := s.writer.Flush(); err != nil {
		return err
	}
	s.stage.UsedColumns = s.inner.UsedColumns
	return s.inner.Finish()
}
