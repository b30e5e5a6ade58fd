package reshape

import (
	"bytes"
	"cmp"
	"iter"
	"math"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

const (
	// narrow is the most columns that a long table, or one of lists, is thought to have.
	narrow = 16
	// sampleRows is how many rows decide a table's shape.
	sampleRows = 64
)

// A sample is a table with its first rows.
type sample struct {
	*cell.Table
	rows cell.Sample
	// columns has copies of some of their cells, once they are needed.
	columns [][]cell.Cell
	stems   []string
}

// stem returns the [names.Stem] of a column's name.
func (t *sample) stem(column int) string {
	for _, field := range t.Fields[len(t.stems):] {
		stem, _ := names.Stem(field.Name)
		t.stems = append(t.stems, stem)
	}
	return t.stems[column]
}

// repeats reports whether two of a column's first cells have one label.
func (t *sample) repeats(column int) bool {
	seen := map[string]bool{}
	for _, value := range t.column(column) {
		label, _ := value.Label()
		seen[label] = true
	}
	return len(seen) < len(t.column(column))
}

// column returns the first cells of a column. They are fewer if the cells are large.
func (t *sample) column(column int) []cell.Cell {
	if t.columns == nil {
		t.columns = make([][]cell.Cell, len(t.Fields))
		size := 0
		t.rows(func(column int, value *cell.Cell) {
			const bytesForItem = 80
			if held := len(t.columns[column]); held == 0 || held < sampleRows && size < cell.SampleBytes/8 {
				size += len(value.Text) + bytesForItem*(value.To-value.From)
				t.columns[column] = append(t.columns[column], shallow(value))
			}
		})
	}
	return t.columns[column]
}

// shallow copies a cell. Of a list of truth values, which no shape is made of, it keeps only the type and the length.
func shallow(value *cell.Cell) cell.Cell {
	if _, isBools := value.Items.(*cell.Bools); isBools && value.Kind == cell.List {
		count := value.To - value.From
		return cell.OfList(&cell.Bools{Bitmap: make([]byte, (count+7)/8), Count: count})
	}
	return value.Clone()
}

// row returns the cells of one of the first rows. Those that the sample lacks are null.
func (t *sample) row(i int) []cell.Cell {
	cells := make([]cell.Cell, len(t.Fields))
	for column := range cells {
		if own := t.column(column); i < len(own) {
			cells[column] = own[i]
		}
	}
	return cells
}

// mostly reports whether more than half of a column's cells pass a test.
func (t *sample) mostly(column int, test func(*cell.Cell) bool) bool {
	cells, passed := t.column(column), 0
	for i := range cells {
		if test(&cells[i]) {
			passed++
		}
	}
	return 2*passed > len(cells)
}

// width returns the commonest number of items in a column's cells.
func (t *sample) width(column int) (width int) {
	counts := map[int]int{}
	for _, value := range t.column(column) {
		own := value.Shape().Width
		if counts[own]++; counts[own] > counts[width] {
			width = own
		}
	}
	return width
}

// where returns the columns that pass a test.
func (t *sample) where(test func(column int) bool) (columns []int) {
	for column := range t.Fields {
		if test(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// holdsRows reports whether some column has whole solutions.
func (t *sample) holdsRows() bool {
	return t.where(func(column int) bool {
		return t.mostly(column, func(value *cell.Cell) bool {
			shape := value.Shape()
			return shape.LikeBits && (!shape.LikeNumber || names.Solutions[t.stem(column)] && shape.Width > 2)
		})
	}) != nil
}

func isBit(value *cell.Cell) bool { return value.Symbol().IsBit() }

func isWord(value *cell.Cell) bool {
	return (value.Kind == cell.Text || value.Kind == cell.Bytes) && !value.IsBinary() && cell.IsWord(value.Text)
}

func isLabel(value *cell.Cell) bool {
	_, isWhole := value.Whole()
	return isWhole || isWord(value)
}

func isList(value *cell.Cell) bool {
	_, spellsList := cell.Unwrap(value.Text)
	return value.Kind == cell.List || value.Kind == cell.Text && spellsList
}

// items yields the items of a list, or the characters of any other text.
func items(value *cell.Cell) iter.Seq[cell.Cell] {
	if isList(value) {
		return value.ListItems()
	}
	return func(yield func(cell.Cell) bool) {
		text, _ := cell.Unwrap(value.Text)
		for character := range bytes.SplitSeq(text, nil) {
			if value.Kind == cell.Null || value.Kind == cell.Other || !yield(cell.Cell{Kind: cell.Text, Text: character}) {
				return
			}
		}
	}
}

// numberOf returns the value of a variable, or NaN.
func numberOf(value *cell.Cell) float64 {
	if number, ok := value.Number(); ok {
		return number
	}
	if meaning := value.Symbol(); meaning.IsLetter() {
		return float64(cell.LetterFalse - meaning)
	}
	return math.NaN()
}

// companions are the columns that say something of a solution beside its variables.
type companions struct {
	table   *cell.Table
	columns []int
	// isLabel marks those that are wanted as they are written.
	isLabel map[int]bool
}

// companionsOf returns all columns but the given ones.
func (s *Stage) companionsOf(t *sample, others ...int) companions {
	taken := make([]bool, len(t.Fields))
	for _, column := range others {
		taken[column] = true
	}
	c := companions{table: t.Table, isLabel: map[int]bool{}, columns: t.where(func(column int) bool { return !taken[column] })}
	for _, column := range c.columns {
		name := t.Fields[column].Path()
		c.isLabel[column] = strings.EqualFold(name, cmp.Or(s.Selection.ID, "id")) || strings.EqualFold(name, s.Selection.Step)
	}
	return c
}

func (c *companions) use(column int) cell.Use {
	if c.isLabel[column] {
		return cell.AsLabel
	}
	return cell.AsValue
}

func (c *companions) of(row cell.Row) []cell.Extra {
	extras := make([]cell.Extra, len(c.columns))
	for i, column := range c.columns {
		extras[i] = cell.Extra{Name: c.table.Fields[column].Path(), Cell: row.Cells[column]}
	}
	return extras
}

// A rowwise shape makes one solution of each row.
type rowwise struct {
	companions
	sink cell.Sink
	// fill gives the solution its values, or returns why the row is bad.
	fill     func(cells []cell.Cell, solution *cell.Solution) error
	solution cell.Solution
}

func (r *rowwise) write(row cell.Row) error {
	r.solution = cell.Basket(row.Line, r.solution.Values)
	if r.solution.Extras, r.solution.Fault = r.of(row), row.Fault; row.Fault == nil {
		r.solution.Fault = r.fill(row.Cells, &r.solution)
	}
	return r.sink.Solution(&r.solution)
}

func (r *rowwise) finish() error { return nil }
