package roles

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
	"github.com/quasi/quasi/internal/varnames"
)

// A Part is a column that holds one variable, or a whole row of them.
type Part struct {
	Column int
	// At is the first of its Width variables.
	At, Width int
	Whole     bool
	// Run counts the parts, from this one on, that are single variables of neighbouring columns.
	Run int
}

// A Plan says what each column of one table is.
type Plan struct {
	Table     *Sample
	Variables int
	// Names is nil unless each variable has one.
	Names []string
	Parts []Part
	// PartOf has the index in Parts of each column, or -1.
	PartOf []int32
	// ID, Objective, Weight and Step are columns, or -1.
	ID, Objective, Weight, Step int
	// Low is how the sample writes its zeros: as cell.Zero or cell.MinusOne, or cell.Missing if it has none.
	Low cell.Symbol
	// Letters says that Y and N, or T and F, are bits.
	Letters bool
	// Reusable says that any table with these names whose rows fit this plan would get this plan.
	Reusable bool

	// detected says that no flag chose the columns.
	detected bool
}

// A Context is what a plan depends on besides its table.
type Context struct {
	Selection
	// Earlier, if set, is the plan of an earlier file. It sets the number of variables, and their order if they have names.
	Earlier *Plan
	// InFile lets a sampler's counts be weights unasked. In a message, they would be so for some rows of a stream only.
	InFile bool
}

// Decide returns an error if the table has no variables, or other ones than the earlier plan.
func Decide(table *Sample, context Context) (*Plan, error) {
	if len(table.Fields) > cell.MaxColumns {
		return nil, fmt.Errorf("%d columns are more than the limit of %d: put each solution into one list or string",
			len(table.Fields), cell.MaxColumns)
	}
	p := &Plan{Table: table}
	if err := p.decide(context); err != nil || table.damage != nil {
		return nil, cmp.Or(table.damage, err)
	}
	return p, nil
}

func (p *Plan) decide(context Context) error {
	if err := p.findNamedColumns(context); err != nil {
		return err
	}
	earlier, err := context.Earlier, p.choose(context.Selection)
	if earlier != nil && earlier.Names != nil && !p.Table.Headerless {
		err = p.follow(earlier, err)
	}
	if err == nil {
		err = p.place()
	}
	switch {
	case err != nil:
		return err
	case context.Variables != 0 && p.Variables != context.Variables:
		return fmt.Errorf("found %s, but --variables is %d", p.describeVariables(), context.Variables)
	case earlier != nil && p.Variables != earlier.Variables:
		return fmt.Errorf("found %s, but the earlier files have %d", p.describeVariables(), earlier.Variables)
	}
	p.findSpelling()
	return nil
}

// findNamedColumns finds the id, the objective, the weight and the step.
func (p *Plan) findNamedColumns(context Context) (err error) {
	t := p.Table
	declared := func(as cell.Declaration) int {
		return slices.IndexFunc(t.Fields, func(f cell.Field) bool { return f.Declared == as })
	}
	p.ID, p.Objective, p.Weight, p.Step = declared(cell.Identifier), -1, declared(cell.Weight), -1
	if context.ID == "" && p.ID < 0 {
		p.ID, err = t.find("id")
	}
	if context.InFile && p.Weight < 0 {
		p.Weight = slices.IndexFunc(t.Fields, func(f cell.Field) bool {
			return f.Declared != cell.Variable && f.Group == "" && names.Counts[strings.TrimSuffix(f.Name, ".")]
		})
	}
	weight := context.Weight
	switch given, _ := t.find(weight); {
	case weight == "" || given >= 0:
	case weight == NoWeight:
		weight, p.Weight = "", -1
	case !context.InFile:
		// Our own messages call the weight by one name, whatever it was called in the file that they came from.
		if own, _ := t.find(WeightName); own >= 0 && slices.ContainsFunc(t.Fields, isSolution) {
			weight = WeightName
		}
	}
	for _, role := range []struct {
		column        *int
		name, purpose string
	}{{&p.ID, context.ID, "--id"}, {&p.Objective, context.Objective, "the objective"}, {&p.Weight, weight, "--weight"}, {&p.Step, context.Step, "--by"}} {
		if role.name != "" && err == nil {
			*role.column, err = t.require(role.name, role.purpose)
		}
	}
	return err
}

func isSolution(f cell.Field) bool {
	return f.Path() == cell.SolutionName || f.Group == cell.SolutionName
}

// IsNamed reports whether a column is the id, the objective, the weight or the step.
func (p *Plan) IsNamed(column int) bool {
	return column == p.ID || column == p.Objective || column == p.Weight || column == p.Step
}

// Uses reports whether a column has any role.
func (p *Plan) Uses(column int) bool { return p.PartOf[column] >= 0 || p.IsNamed(column) }

// place lays the parts side by side and names the variables.
func (p *Plan) place() error {
	fields := p.Table.Fields
	p.PartOf = slices.Repeat([]int32{-1}, len(fields))
	named, oneGroup := !p.Table.Headerless, true
	for i := range p.Parts {
		next := &p.Parts[i]
		next.At, p.PartOf[next.Column] = p.Variables, int32(i)
		if p.Variables += next.Width; p.Variables > cell.MaxVariables {
			return fmt.Errorf("a row has %d variables or more, and the limit is %d", p.Variables, cell.MaxVariables)
		}
		named = named && !next.Whole
		oneGroup = oneGroup && fields[next.Column].Group == fields[p.Parts[0].Column].Group
	}
	for i := len(p.Parts) - 1; i >= 0; i-- {
		if this := &p.Parts[i]; !this.Whole && !p.IsNamed(this.Column) {
			if this.Run = 1; i+1 < len(p.Parts) && p.Parts[i+1].Column == this.Column+1 {
				this.Run += p.Parts[i+1].Run
			}
		}
	}
	if len(p.Parts) == 1 && p.Parts[0].Whole && p.Table.ItemNames != nil {
		if p.Names = p.Table.ItemNames; len(p.Names) != p.Variables {
			return fmt.Errorf("the metadata %s has %s for %s", varnames.MetadataKey, names.Plural(len(p.Names), "name"), names.Plural(p.Variables, "variable"))
		}
	}
	for i := 0; named && i < len(p.Parts); i++ {
		field := fields[p.Parts[i].Column]
		if oneGroup {
			field.Group = ""
		}
		p.Names = append(p.Names, field.Path())
	}
	seen := make(map[string]bool, len(p.Names))
	for _, name := range p.Names {
		if seen[name] {
			return fmt.Errorf("two variables have the name %.60q", name)
		}
		seen[name] = true
	}
	return nil
}

// findSpelling lets the majority decide how zeros are written, so that a lone -1 is the one that is blamed.
func (p *Plan) findSpelling() {
	var zeros, minusOnes, falsehoods int
	for _, next := range p.Parts {
		sample := p.Table.profile(next.Column)
		zeros += int(sample.symbols[cell.Zero] + sample.zeros)
		minusOnes += int(sample.symbols[cell.MinusOne] + sample.minusOnes)
		falsehoods += int(sample.symbols[cell.False])
		p.Letters = p.Letters || sample.letterItems > 0
	}
	lettered := 0
	for _, next := range p.Parts {
		lettered += int(count(p.Table.profile(next.Column).holdsLetters()))
	}
	// A flag chose a column of letters on purpose. Among detected bits, a lone one is damage.
	p.Letters = p.Letters || 2*lettered > len(p.Parts) || lettered > 0 && !p.detected
	switch p.Low = cell.Missing; {
	case minusOnes > zeros:
		p.Low = cell.MinusOne
	case zeros+falsehoods > 0:
		p.Low = cell.Zero
	}
}
