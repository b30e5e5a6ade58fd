package reshape

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/internal/varnames"
)

// solutionColumns returns the columns with names such as solution_1 and solution_2, if there are several.
func solutionColumns(table *cell.Table) (columns []int) {
	for column, field := range table.Fields {
		const prefix = "solution"
		if len(field.Name) > len(prefix) && strings.EqualFold(field.Name[:len(prefix)], prefix) && field.Group == "" {
			if stem, numbered := names.Stem(field.Name); stem == prefix && numbered && !strings.Contains(field.Name, "[") {
				columns = append(columns, column)
			}
		}
	}
	if len(columns) < 2 {
		return nil
	}
	return columns
}

// isPortfolio recognises planning units with a column for each solution, as prioritizr gives them. The items of one
// list called solution may have such names too, but those start at 0, or stand beside what a search says of a solution.
func (s *Stage) isPortfolio(t *sample) bool {
	columns := solutionColumns(t.Table)
	if columns == nil || s.Selection.Columns != nil || s.Selection.Objective+s.Selection.Weight+s.Selection.Step != "" {
		return false
	}
	return !slices.ContainsFunc(columns, func(column int) bool { return !t.mostly(column, isBit) }) &&
		!slices.ContainsFunc(t.Fields, func(f cell.Field) bool {
			stem, _ := names.Stem(f.Name)
			return ofSolutions[stem] || names.Steps[stem] || stem == "solution" && strings.TrimFunc(f.Name, func(r rune) bool { return !unicode.IsDigit(r) }) == "0"
		})
}

var ofSolutions = names.Set("fitness objective energy score loss")

// A transposed table has a variable in each row, and a solution in each of the columns that would be variables.
type transposed struct {
	sink cell.Sink
	plan *roles.Plan
	// label is the column with the names of the variables, or -1.
	label int
	names []string
	// symbols has the cells, row by row, and others the values of those that are no bits.
	symbols []cell.Symbol
	others  map[int]float64
	// faults has the first value of each solution that is no number, although others of its variable are bits.
	faults map[int]error
}

func (s *Stage) transposed(t *sample) (shape, error) {
	selection := roles.Selection{ID: s.Selection.ID, Columns: s.Selection.Columns}
	if selection.Columns == nil {
		for _, column := range solutionColumns(t.Table) {
			selection.Columns = append(selection.Columns, t.Fields[column].Path())
		}
	}
	plan, err := roles.Decide(roles.SampleOfRows(t.Table, t.rows), roles.Context{Selection: selection})
	if err != nil {
		return nil, err
	}
	s.UsedColumns = true
	shape := &transposed{sink: s.Sink, plan: plan, label: plan.ID, others: map[int]float64{}, faults: map[int]error{}}
	var ignored []string
	for column, field := range t.Fields {
		switch {
		case plan.Uses(column):
		case shape.label < 0 && t.holdsLabels(column):
			shape.label = column
		default:
			ignored = append(ignored, fmt.Sprintf("%.60q", field.Path()))
		}
	}
	note := names.Plural(plan.Variables, "column") + " read as solutions"
	if shape.label >= 0 {
		note += fmt.Sprintf("; names of variables from column %.60q (--id names another)", t.Fields[shape.label].Path())
	}
	if ignored != nil {
		note += "; ignored " + names.Listed(len(ignored), 8, func(i int) string { return ignored[i] }) + " (--columns names the solutions)"
	}
	s.Note(note)
	return shape, nil
}

// holdsLabels reports whether a column has words or whole numbers that all differ.
func (t *sample) holdsLabels(column int) bool {
	return !t.repeats(column) && !slices.ContainsFunc(t.column(column), func(value cell.Cell) bool { return !isLabel(&value) })
}

func (t *transposed) use(column int) cell.Use {
	switch {
	case column == t.label:
		return cell.AsLabel
	case t.plan.PartOf[column] >= 0:
		return cell.AsValue
	}
	return cell.Unused
}

func (t *transposed) write(row cell.Row) error {
	const bytesForRow, bytesForOther = 64, 48
	err := row.Fault
	for i := 0; i < len(t.plan.Parts) && err == nil; i++ {
		err = t.add(t.plan.Parts[i], &row.Cells[t.plan.Parts[i].Column])
	}
	if err != nil {
		return rowFault(row, len(t.names), err)
	}
	name := ""
	if t.label >= 0 {
		name, _ = row.Cells[t.label].Label()
	}
	t.names = append(t.names, cmp.Or(name, varnames.Default(len(t.names))))
	if own := t.symbols[len(t.symbols)-t.plan.Variables:]; slices.ContainsFunc(own, cell.Symbol.IsBit) {
		for j, meaning := range own {
			if meaning == cell.Missing && t.faults[j] == nil {
				t.faults[j] = fmt.Errorf("solution %d has no number for the variable %.60q", j, t.names[len(t.names)-1])
			}
		}
	}
	return checkHeld(len(t.symbols) + bytesForRow*len(t.names) + bytesForOther*len(t.others))
}

func (t *transposed) add(part roles.Part, value *cell.Cell) error {
	keep := func(value *cell.Cell) {
		number := numberOf(value)
		meaning := cell.NumberSymbol(number)
		if !meaning.IsBit() {
			t.others[len(t.symbols)] = number
		}
		t.symbols = append(t.symbols, meaning)
	}
	if !part.Whole {
		keep(value)
		return nil
	}
	before := len(t.symbols)
	for item := range items(value) {
		keep(&item)
	}
	return checkWidth(len(t.symbols)-before, part.Width, "value")
}

func (t *transposed) finish() error {
	values, solutions := make([]cell.Value, len(t.names)), t.plan.Variables
	for j := 0; j < solutions && len(values) > 0; j++ {
		for i, name := range t.names {
			values[i] = cell.Value{Name: name, Number: t.others[i*solutions+j]}
			switch t.symbols[i*solutions+j] {
			case cell.One:
				values[i].Number = 1
			case cell.MinusOne:
				values[i].Number = -1
			}
		}
		// A file of one solution names it better than a header such as "value" does.
		solution := cell.Solution{IsRow: solutions > 1, Values: values, Complete: true, Spins: true, Fault: t.faults[j]}
		if t.plan.Names != nil && solution.IsRow {
			solution.ID = t.plan.Names[j]
		}
		if err := t.sink.Solution(&solution); err != nil {
			return err
		}
	}
	return nil
}
