package roles

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// choose fills in the columns and widths of the parts.
func (p *Plan) choose(selection Selection) error {
	open, err := p.openColumns(selection.Columns)
	if err != nil {
		return err
	}
	if err := p.Table.checkNotShortened(); err != nil {
		return err
	}
	d := newDetector(p.Table, open)
	columns, whole := open, false
	switch {
	case selection.Layout != "" && p.detected:
		column, err := d.detectLayout()
		p.Parts = []Part{{Column: column, Width: selection.Variables, Whole: true}}
		return err
	case selection.Layout != "" && len(open) != 1:
		return fmt.Errorf("--layout reads one column, but --columns matches %d", len(open))
	case selection.Layout != "":
		p.Parts, p.Reusable = []Part{{Column: open[0], Width: selection.Variables, Whole: true}}, true
		return nil
	case p.detected && (open == nil || !p.Table.declaresVariables()):
		if columns, whole, err = d.detect(); err != nil {
			return err
		}
	}

	p.Table.sortNumbered(columns)
	for _, column := range columns {
		next := Part{Column: column, Width: 1, Whole: whole}
		if !p.detected || p.Table.Fields[column].Declared == cell.Variable {
			sample := p.Table.profile(column)
			next.Whole = sample.lists > 0 || sample.holdsRows() && sample.noNumber || len(columns) == 1 && sample.others() > sample.bits() && !sample.holdsLetters()
		}
		if next.Whole {
			next.Width = max(p.Table.profile(column).width(), 1)
		}
		p.Parts = append(p.Parts, next)
	}
	if only := &p.Parts[0]; len(p.Parts) == 1 && only.Whole {
		only.Width = cmp.Or(selection.Variables, only.Width)
		alone := !p.detected || len(d.lone) == 1 && len(d.sequences) == 0
		p.Reusable = only.Width > 1 && (alone || p.Table.Fields[only.Column].Path() == cell.SolutionName)
	}
	return nil
}

// openColumns applies --columns. If that has no pattern but those that leave columns out, detection does the rest.
func (p *Plan) openColumns(patterns []string) ([]int, error) {
	p.detected = !slices.ContainsFunc(patterns, func(pattern string) bool { return !strings.HasPrefix(pattern, "!") })
	wanted, unwanted := make([]bool, len(p.Table.Fields)), make([]bool, len(p.Table.Fields))
	for _, pattern := range patterns {
		glob, negated := strings.CutPrefix(pattern, "!")
		columns := p.Table.match(glob)
		if columns == nil && !negated {
			return nil, fmt.Errorf("--columns %.60q matches no column%s", glob, p.Table.hint(glob))
		}
		for _, column := range columns {
			wanted[column], unwanted[column] = true, unwanted[column] || negated
		}
	}
	var open []int
	declares := p.Table.declaresVariables()
	for column := range p.Table.Fields {
		// An id or an objective is a variable as well only where --columns has its very name.
		claimed := (p.IsNamed(column) || declares && p.Table.Fields[column].Declared != cell.Variable) && !slices.Contains(patterns, p.Table.Fields[column].Path())
		if (wanted[column] || p.detected) && !unwanted[column] && !claimed {
			open = append(open, column)
		}
	}
	if open == nil && !p.detected {
		return nil, errors.New("--columns leaves no column for the variables")
	}
	return open, nil
}

// Choose returns the places of the variables that the patterns of --columns take.
func Choose(variables, patterns []string) ([]int, error) {
	p := &Plan{Table: &Sample{Table: &cell.Table{Fields: make([]cell.Field, len(variables))}}, ID: -1, Objective: -1, Weight: -1, Step: -1}
	for i, name := range variables {
		p.Table.Fields[i].Name = name
	}
	places, err := p.openColumns(patterns)
	if places == nil && err == nil {
		err = errors.New("--columns leaves no variable")
	}
	return places, err
}

// follow takes the variables of an earlier file by name, whatever this file's sample made of them.
func (p *Plan) follow(earlier *Plan, chooseErr error) error {
	columnOf := map[string]int{}
	for column, field := range p.Table.Fields {
		if _, taken := columnOf[field.Name]; !taken || field.Group == earlier.Table.Fields[earlier.Parts[0].Column].Group {
			columnOf[field.Name] = column
		}
		columnOf[field.Path()] = column
	}
	var parts []Part
	for _, name := range earlier.Names {
		column, found := columnOf[name]
		if !found && (chooseErr != nil || p.Parts[0].Whole) {
			return chooseErr
		}
		if !found {
			return fmt.Errorf("the variable %.60q of the earlier files is missing", name)
		}
		parts = append(parts, Part{Column: column, Width: 1})
	}
	known := map[string]bool{}
	for _, field := range earlier.Table.Fields {
		known[field.Name] = true
	}
	for _, name := range earlier.Names {
		known[name] = true
	}
	seen := map[cell.Field]bool{}
	for _, own := range p.Parts {
		field := p.Table.Fields[own.Column]
		if !known[field.Name] {
			return fmt.Errorf("the earlier files have no variable %.60q; --columns chooses among the columns", field.Path())
		}
		if seen[field] {
			return fmt.Errorf("two columns have the name %.60q", field.Path())
		}
		seen[field] = true
	}
	p.Parts = parts
	return nil
}

func (t *Sample) declaresVariables() bool {
	return slices.ContainsFunc(t.Fields, func(f cell.Field) bool { return f.Declared == cell.Variable })
}

// checkNotShortened refuses a printed table with a column of dots in place of some of its columns.
func (t *Sample) checkNotShortened() error {
	for column, field := range t.Fields {
		if cell.IsEllipsis([]byte(field.Name)) || t.Headerless && t.profile(column).dots > t.profile(column).bits() {
			return cell.ErrShortened
		}
	}
	return nil
}

// WouldTake reports whether a column that comes late might have been a variable, had it been in the sample.
func (p *Plan) WouldTake(field cell.Field, value *cell.Cell, patterns []string) bool {
	late := &Sample{Table: &cell.Table{Fields: []cell.Field{field}}}
	wanted := false
	for _, pattern := range patterns {
		glob, negated := strings.CutPrefix(pattern, "!")
		matches := late.matchName(glob) != nil
		if matches && negated {
			return false
		}
		wanted = wanted || matches
	}
	if !p.detected || p.Names == nil {
		return wanted
	}
	stem, numbered := names.Stem(field.Name)
	first, firstNumbered := names.Stem(p.Names[0])
	if last, _ := names.Stem(p.Names[len(p.Names)-1]); firstNumbered && first == last {
		return numbered && stem == first
	}
	return value.Symbol().IsBit() && !names.IsBookkeeping(field.Name)
}

// IsDoubtful reports whether a column was taken for a variable only because of its first values.
func (p *Plan) IsDoubtful(column int) bool {
	i, field := int(p.PartOf[column]), p.Table.Fields[column]
	if i < 0 || !p.detected || p.Parts[i].Whole || len(p.Parts) == 1 || field.Boolean {
		return false
	}
	_, numbered := names.Stem(field.Path())
	return !numbered || p.Table.Headerless && (i == 0 || i == len(p.Parts)-1)
}

// MayNeedLayout reports whether most of a column's sample is lists or bytes that are no rows of bits.
func (p *Plan) MayNeedLayout(column int) bool {
	sample := p.Table.profile(column)
	return 2*sample.likeBits < sample.lists+sample.blobs
}
