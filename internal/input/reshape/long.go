package reshape

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// The stems of the names that the columns of a long table usually have, the likeliest first.
var (
	solutionNames = strings.Fields(`solution solution_id solution_number sol sol_id individual individual_id ind sample sample_id
		basket basket_id transaction transaction_id order_id plan plan_id id run run_id scenario index`)
	variableNames = strings.Fields(`variable variable_name var var_name varname variable_id gene locus feature item item_id product
		site planning_unit puid name key`)
	valueNames = strings.Fields("value val x level selected chosen present bit allele solution")
	// groupNames tell solutions apart that have one label.
	groupNames = names.Set("run trial seed island deme worker chain")
)

// A long table has a row for each value of each solution, in any order.
type long struct {
	companions
	sink cell.Sink
	// keys are the columns that tell solutions apart, of which the first has the ids.
	// value is -1 if the table lists only the variables that are 1.
	keys            []int
	variable, value int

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
	id, variable, value, named := s.longColumns(t)
	switch {
	case asked && (id < 0 || variable < 0):
		return nil, errors.New(`a long table needs columns for the solution and the variable: call them "solution", "variable" and "value"`)
	case id < 0 || variable < 0:
		return nil, nil
	}
	l := &long{sink: s.Sink, variable: variable, value: value, places: map[string]int{}, variables: map[string]string{}}
	l.keys = append([]int{id}, t.where(func(column int) bool {
		stem, _ := names.Stem(t.Fields[column].Name)
		return column != id && (names.Steps[stem] || groupNames[stem] || s.Selection.Step != "" && t.Fields[column].Path() == s.Selection.Step)
	})...)
	if !asked && !l.fits(t, named) {
		return nil, nil
	}
	used, note := []int{id, variable}, fmt.Sprintf("read as a long table, with solutions in %.60q and variables in %.60q", t.Fields[id].Path(), t.Fields[variable].Path())
	if value >= 0 {
		used, note = append(used, value), note+fmt.Sprintf(", and values in %.60q", t.Fields[value].Path())
	}
	if !asked {
		note += "; an --input-format such as text reads each row as a solution"
	}
	if s.Selection.ID != "" {
		used = used[1:] // so that --id finds its column again
	}
	s.Note(note)
	l.companions = s.companionsOf(t, used...)
	return l, nil
}

// longColumns goes by the names of the columns, and else by their values and their order.
// named says that the column of the variables has a name that says so.
func (s *Stage) longColumns(t *sample) (id, variable, value int, named bool) {
	free := t.where(func(column int) bool {
		name := t.Fields[column].Path()
		return name == s.Selection.ID && name != "" || !slices.Contains(s.Selection.Named(), name)
	})
	take := func(test func(column int) bool) int {
		i := slices.IndexFunc(free, test)
		if i < 0 {
			return -1
		}
		column := free[i]
		free = slices.Delete(free, i, i+1)
		return column
	}
	byName := func(stems []string, test func(column int) bool) int {
		for _, wanted := range stems {
			if column := take(func(c int) bool { stem, _ := names.Stem(t.Fields[c].Name); return stem == wanted && test(c) }); column >= 0 {
				return column
			}
		}
		return -1
	}
	holdsBits := func(column int) bool { return t.mostly(column, isBit) }
	holdsLabels := func(column int) bool {
		return t.Fields[column].Name != "" && t.mostly(column, func(c *cell.Cell) bool { _, isWhole := c.Whole(); return isWhole || isWord(c) })
	}
	variable = byName(variableNames, holdsLabels)
	named = variable >= 0
	if id = take(func(c int) bool { return s.Selection.ID != "" && t.Fields[c].Path() == s.Selection.ID }); id < 0 {
		id = byName(solutionNames, holdsLabels)
	}
	if id < 0 {
		id = take(func(c int) bool { return holdsLabels(c) && !strings.EqualFold(t.Fields[c].Name, "value") })
	}
	if variable < 0 {
		variable = take(func(c int) bool {
			name := t.Fields[c].Name // pandas' stack calls the variables level_1
			return holdsLabels(c) && !holdsBits(c) && (!names.IsBookkeeping(name) || name == "level_1")
		})
	}
	if value = byName(valueNames, func(c int) bool { return t.mostly(c, func(v *cell.Cell) bool { return !math.IsNaN(numberOf(v)) }) }); value < 0 {
		value = take(func(c int) bool {
			return holdsBits(c) && t.Fields[c].Name != "" && !names.IsBookkeeping(t.Fields[c].Name)
		})
	}
	return id, variable, value, named
}

// fits reports whether no other column could hold variables, and the sample repeats solutions or variables but hardly a pair of them.
func (l *long) fits(t *sample, named bool) bool {
	others := t.where(func(c int) bool {
		return c != l.value && c != l.variable && !slices.Contains(l.keys, c) && t.Fields[c].Name != "" &&
			!names.IsBookkeeping(t.Fields[c].Name) && (l.value < 0 || t.mostly(c, isBit))
	})
	if others != nil || !named && (l.value < 0 || len(t.Fields) > 4) {
		return false
	}
	solutions, variables, pairs := map[string]bool{}, map[string]bool{}, map[[2]string]bool{}
	cells, rows := make([]cell.Cell, len(t.Fields)), len(t.column(l.variable))
	for i := range rows {
		for _, column := range l.keys {
			if own := t.column(column); i < len(own) {
				cells[column] = own[i]
			}
		}
		name, _ := t.column(l.variable)[i].Label()
		key := string(l.keyOf(cells))
		solutions[key], variables[name], pairs[[2]string{key, name}] = true, true, true
	}
	if l.value < 0 && len(variables) == rows && t.mostly(l.keys[0], isBit) {
		return false // these are the names and the values of one solution
	}
	// A table that goes variable by variable may show each solution only once in its sample.
	return 4*len(pairs) >= 3*rows && (len(solutions) < rows || named && l.value >= 0 && len(variables) < rows && rows == sampleRows)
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
	if column == l.variable || column == l.keys[0] {
		return cell.AsLabel
	}
	return l.companions.use(column)
}

func (l *long) write(row cell.Row) error {
	const bytesForValue, bytesForSolution = 48, 512
	id, _ := row.Cells[l.keys[0]].Label()
	name, _ := row.Cells[l.variable].Label()
	if row.Fault != nil || id == "" || name == "" {
		return rowFault(row, l.rows, cmp.Or(row.Fault, errors.New("the row names no solution or no variable")))
	}
	place, known := l.places[string(l.keyOf(row.Cells))]
	if !known {
		place, l.places[string(l.key)], l.size = len(l.solutions), len(l.solutions), l.size+bytesForSolution+2*len(l.key)
		solution := cell.Solution{ID: id, IsRow: true, Line: row.Line, Sparse: l.value < 0, Spins: true, Extras: l.of(row)}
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

func (l *long) finish() error {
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
