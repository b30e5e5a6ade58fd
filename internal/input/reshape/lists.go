package reshape

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// baskets returns the shape of a table with one column of lists of names, or nil. Unasked, it wants
// brackets around the lists, words in them, and no bits in other columns.
func (s *Stage) baskets(t *sample, asked bool) shape {
	if !asked && len(t.Fields) > narrow {
		return nil
	}
	columns := t.where(func(column int) bool {
		if asked && s.Selection.Columns != nil {
			return slices.Contains(s.Selection.Columns, t.Fields[column].Path())
		}
		return t.mostly(column, func(value *cell.Cell) bool { return asked && isList(value) || isListOfWords(value) }) &&
			slices.ContainsFunc(t.column(column), func(value cell.Cell) bool { return value.Shape().Width > 0 })
	})
	holdsBits := func(column int) bool { return t.mostly(column, isBit) && !names.IsBookkeeping(t.Fields[column].Name) }
	if len(columns) != 1 || !asked && (s.Selection.Columns != nil || t.holdsRows() || len(t.where(holdsBits)) > 1) {
		return nil
	}
	if s.UsedColumns = true; !asked {
		s.Note("took each list for the names of the variables that are 1; --one-hot takes it for genes")
	}
	return &rowwise{companions: s.companionsOf(t, columns...), sink: s.Sink, fill: func(cells []cell.Cell, basket *cell.Solution) error {
		list := &cells[columns[0]]
		if list.Kind != cell.List && list.Kind != cell.Text {
			return fmt.Errorf("%v is not a list of names", *list)
		}
		for item := range list.ListItems() {
			name, ok := item.Label()
			if !ok {
				return fmt.Errorf("%v is not a name", item)
			}
			basket.Values = append(basket.Values, cell.Value{Name: unescaped(name, list), Number: 1})
		}
		basket.TidyItems()
		return nil
	}}
}

// unescaped reads the escapes in an item of a list that is spelt as text, as those of JSON are.
func unescaped(item string, list *cell.Cell) string {
	if list.Kind == cell.Text && strings.Contains(item, `\`) {
		_ = json.Unmarshal([]byte(`"`+item+`"`), &item) // anything else stays as it is
	}
	return item
}

// isListOfWords is also true of an empty list.
func isListOfWords(value *cell.Cell) bool {
	if shape := value.Shape(); !shape.Bracketed || shape.LikeBits {
		return false
	}
	for item := range value.ListItems() {
		if !isWord(&item) {
			return false
		}
	}
	return true
}

// literals returns the shape of a table of SAT models, such as 1, -2, 3, in lists or in columns without names; or nil.
func (s *Stage) literals(t *sample) shape {
	var columns []int
	var literalsOf func(cells []cell.Cell) iter.Seq[cell.Cell]
	if t.Headerless && len(t.Fields) > 2 {
		columns, literalsOf = t.where(func(int) bool { return true }), slices.Values
		if !t.mostly(1, func(value *cell.Cell) bool { return math.Abs(numberOf(value)) > 1 }) || !t.holdsModels(literalsOf) {
			return nil
		}
	}
	for column := 0; column < len(t.Fields) && len(t.Fields) <= narrow && columns == nil; column++ {
		columns, literalsOf = []int{column}, func(cells []cell.Cell) iter.Seq[cell.Cell] { return cells[column].ListItems() }
		if !t.mostly(column, isList) || !t.holdsModels(literalsOf) || t.holdsRows() {
			columns = nil
		}
	}
	if columns == nil || s.Selection.Columns != nil {
		return nil
	}
	s.Note("took the numbers for the literals of SAT models, in which -2 says that variable 2 is 0")
	return &rowwise{companions: s.companionsOf(t, columns...), sink: s.Sink, fill: func(cells []cell.Cell, model *cell.Solution) error {
		model.Sparse, model.Complete = false, true
		return readModel(literalsOf(cells), model)
	}}
}

// holdsModels reports whether most rows give each variable from 1 on one sign, and some sign is a minus.
func (t *sample) holdsModels(literalsOf func([]cell.Cell) iter.Seq[cell.Cell]) bool {
	rows, models, hasMinus := len(t.column(len(t.Fields)-1)), 0, false
	cells := make([]cell.Cell, len(t.Fields))
	for i := range rows {
		for column := range cells {
			if own := t.column(column); i < len(own) {
				cells[column] = own[i]
			}
		}
		var model cell.Solution
		if readModel(literalsOf(cells), &model) != nil {
			continue
		}
		model.TidyItems()
		count := len(model.Values)
		isOutside := func(v cell.Value) bool { number, _ := strconv.Atoi(v.Name); return number > count }
		if count > 2 && !slices.ContainsFunc(model.Values, isOutside) {
			models, hasMinus = models+1, hasMinus || slices.ContainsFunc(model.Values, func(v cell.Value) bool { return v.Number == 0 })
		}
	}
	return 2*models > rows && hasMinus
}

// readModel lets the literals end with a 0. It stops at once at a row of bits or spins.
func readModel(literals iter.Seq[cell.Cell], model *cell.Solution) error {
	ended, ones := false, 0
	for item := range literals {
		literal, ok := item.Whole()
		if literal == 1 || literal == -1 {
			ones++
		}
		switch {
		case !ok || ended:
			return fmt.Errorf("%v is not a literal", item)
		case ones > 1:
			return errors.New("variable 1 is listed twice")
		case literal == 0:
			ended = true
		default:
			model.Values = append(model.Values, cell.Value{Name: strconv.Itoa(max(literal, -literal)), Number: float64(bitmap.Bit(literal > 0))})
		}
	}
	return nil
}

// needsSpreading reports whether a flag names a position in the rows of a matrix.
func (s *Stage) needsSpreading(t *sample) bool {
	isPosition := func(name string) bool { _, err := strconv.Atoi(strings.TrimPrefix(name, "!")); return err == nil }
	return t.HasOnlySolutions() && slices.ContainsFunc(append(s.Selection.Named(), s.Selection.Columns...), isPosition) &&
		t.mostly(0, isList) && t.width(0) > 1 && t.width(0) <= cell.MaxColumns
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
