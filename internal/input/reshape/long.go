package reshape

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// A long table has a row for each value of each solution, in any order.
type long struct {
	companions
	longColumns
	sink cell.Sink
	// asked says that a flag has named the shape.
	asked bool
	// keys are the columns that tell solutions apart.
	keys []int

	solutions []cell.Solution
	places    map[string]int
	// variables holds each name once. key is a buffer.
	variables  map[string]string
	key        []byte
	rows, size int
}

// long returns the shape of a long table. Unasked, it returns nil unless the table shows clearly that it is one.
func (s *Stage) long(t *sample, asked bool) (shape, error) {
	if !asked && (len(t.Fields) > narrow || len(t.Fields) < 2 || t.holdsRows()) {
		return nil, nil
	}
	c := s.longColumns(t)
	switch found := c.variable >= 0 && (c.id >= 0 || c.mayBeOneSolution); {
	case !found && asked:
		return nil, errors.New(`a long table needs columns for the solution and the variable: call them "solution", "variable" and "value"`)
	case !found:
		return nil, nil
	}
	l := &long{sink: s.Sink, longColumns: c, asked: asked, places: map[string]int{}, variables: map[string]string{}}
	l.keys = t.where(func(column int) bool {
		stem := t.stem(column)
		return column == c.id || names.Steps[stem] || groupNames[stem] || s.Selection.Step != "" && t.Fields[column].Path() == s.Selection.Step
	})
	if !asked && !l.fits(t) {
		return nil, nil
	}
	used := []int{c.variable, c.value}
	if s.Selection.ID == "" { // or --id must find its column again
		used = append(used, c.id)
	}
	l.companions = s.companionsOf(t, slices.DeleteFunc(used, func(column int) bool { return column < 0 })...)
	return l, nil
}

// fits reports whether no other column could hold variables, and the sample hardly repeats a variable of one solution.
func (l *long) fits(t *sample) bool {
	others := t.where(func(c int) bool {
		return c != l.value && c != l.variable && !slices.Contains(l.keys, c) && t.Fields[c].Name != "" &&
			!names.IsBookkeeping(t.Fields[c].Name) && !attributeNames[t.stem(c)] && (l.value < 0 || t.mostly(c, isBit))
	})
	if others != nil || !l.named && (l.value < 0 || len(t.Fields) > 4) {
		return false
	}
	solutions, variables, pairs := map[string]bool{}, map[string]bool{}, map[[2]string]bool{}
	rows := len(t.column(l.variable))
	for i := range rows {
		name, _ := t.column(l.variable)[i].Label()
		key := string(l.keyOf(t.row(i)))
		solutions[key], variables[name], pairs[[2]string{key, name}] = true, true, true
	}
	switch distinct := len(variables) == rows; {
	case distinct && l.mayBeOneSolution:
		return true
	case l.id < 0, distinct && l.value < 0 && t.mostly(l.id, isBit):
		return false
	}
	// A table that goes variable by variable may show each solution only once in its sample.
	return 4*len(pairs) >= 3*rows && (len(solutions) < rows || l.named && l.value >= 0 && len(variables) < rows && rows == sampleRows)
}

func (l *long) keyOf(cells []cell.Cell) []byte {
	l.key = l.key[:0]
	for _, column := range l.keys {
		label, _ := cells[column].Label()
		l.key = append(append(l.key, label...), 0)
	}
	return l.key
}

func (l *long) use(column int) cell.Use {
	if column == l.variable || column == l.id {
		return cell.AsLabel
	}
	return l.companions.use(column)
}

func (l *long) write(row cell.Row) error {
	const bytesForValue, bytesForSolution = 48, 512
	var id string
	if l.id >= 0 {
		id, _ = row.Cells[l.id].Label()
	}
	name, _ := row.Cells[l.variable].Label()
	if row.Fault != nil || id == "" && l.id >= 0 || name == "" {
		l.describe(l.id < 0) // since the shape may be the cause
		return rowFault(row, l.rows, cmp.Or(row.Fault, errors.New("the row names no solution or no variable")))
	}
	place, known := l.places[string(l.keyOf(row.Cells))]
	if !known {
		place, l.places[string(l.key)], l.size = len(l.solutions), len(l.solutions), l.size+bytesForSolution+2*len(l.key)
		solution := cell.Solution{ID: id, IsRow: true, Line: row.Line, Sparse: l.value < 0, IsItems: l.value < 0, Spins: true, Extras: l.of(row)}
		for i := range solution.Extras {
			solution.Extras[i].Cell = solution.Extras[i].Cell.Clone()
		}
		l.solutions = append(l.solutions, solution)
	}
	if l.variables[name] == "" {
		l.variables[name], l.size = name, l.size+len(name)
	}
	solution, value := &l.solutions[place], cell.Value{Name: l.variables[name], Number: 1}
	if l.value >= 0 {
		if value.Number = numberOf(&row.Cells[l.value]); math.IsNaN(value.Number) && solution.Fault == nil {
			solution.Line, solution.Fault = row.Line, fmt.Errorf("variable %.60q: %v is not a number", name, row.Cells[l.value])
		}
	}
	solution.Values, l.rows, l.size = append(solution.Values, value), l.rows+1, l.size+bytesForValue
	return checkHeld(l.size)
}

// describe tells the user how the table is read.
func (l *long) describe(asOneSolution bool) {
	nameOf := func(column int) string { return cmp.Or(l.table.Fields[column].Path(), "the index") }
	note := fmt.Sprintf("read as one solution, with variables in %.60q", nameOf(l.variable))
	if !asOneSolution {
		note = fmt.Sprintf("read as a long table, with solutions in %.60q and variables in %.60q", nameOf(l.id), nameOf(l.variable))
	}
	if l.value >= 0 {
		note += fmt.Sprintf(", and values in %.60q", nameOf(l.value))
	}
	if !l.asked {
		note += "; an --input-format such as text reads each row as a solution"
	}
	l.sink.Note(note)
}

func (l *long) finish() error {
	isOneSolution := l.id < 0 || l.mayBeOneSolution && len(l.variables) == l.rows
	if l.describe(isOneSolution); isOneSolution {
		l.solutions = joined(l.solutions)
	}
	for i := range l.solutions {
		if l.value < 0 {
			l.solutions[i].Unordered = true
			l.solutions[i].TidyItems()
		}
		if err := l.sink.Solution(&l.solutions[i]); err != nil {
			return err
		}
	}
	return nil
}

// joined makes one solution of parts that a column such as the variables' type has told apart.
func joined(parts []cell.Solution) []cell.Solution {
	if parts == nil {
		return nil
	}
	whole := &parts[0]
	whole.ID, whole.IsRow = "", false
	for _, part := range parts[1:] {
		whole.Values, whole.Fault = append(whole.Values, part.Values...), cmp.Or(whole.Fault, part.Fault)
	}
	return parts[:1]
}
