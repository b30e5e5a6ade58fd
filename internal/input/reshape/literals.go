package reshape

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
)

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
	for i := range rows {
		var model cell.Solution
		if readModel(literalsOf(t.row(i)), &model) != nil {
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
