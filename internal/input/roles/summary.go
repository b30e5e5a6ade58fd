package roles

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// Summary says in one line what was taken and what was ignored, and names the flag for each guess that may be wrong.
func (p *Plan) Summary() string {
	clauses := []string{p.describeVariables()}
	if p.Low == cell.MinusOne {
		clauses[0] += ", as spins with -1 for 0"
	}
	clauses = append(clauses, p.DescribeNamed()...)
	var ignored []int
	for column := range p.Table.Fields {
		if !p.Uses(column) {
			ignored = append(ignored, column)
		}
	}
	if ignored != nil {
		clauses = append(clauses, "ignored "+p.list(ignored, 8))
	}
	if p.Objective < 0 && p.Table.declaresVariables() && slices.ContainsFunc(ignored, func(c int) bool { return p.Table.Fields[c].Name == "objective" }) {
		clauses = append(clauses, "--minimize objective or --maximize objective would use it")
	}
	if p.detected && !p.Table.declaresVariables() {
		clauses = append(clauses, p.doubts(ignored)...)
	}
	return strings.Join(append(clauses, p.Table.Remarks...), "; ")
}

// DescribeNamed says where the ids, the objective, the weights and the steps come from.
func (p *Plan) DescribeNamed() (clauses []string) {
	for i, column := range []int{p.ID, p.Objective, p.Weight, p.Step} {
		if column >= 0 && p.Table.Fields[column].Declared != cell.Identifier {
			clauses = append(clauses, []string{"ids", "objective", "weights", "steps"}[i]+" from "+p.nameOf(column))
		}
	}
	return clauses
}

// doubts returns a clause for each way in which the detected variables may be too few or too many.
func (p *Plan) doubts(ignored []int) (clauses []string) {
	if likeBits := where(ignored, p.couldBeVariable); likeBits != nil {
		clauses = append(clauses, fmt.Sprintf("if the bits in %s are variables, name all variables with --columns", p.list(likeBits, 16)))
	}
	if doubtful := p.doubtfulVariables(); doubtful != nil {
		clauses = append(clauses, fmt.Sprintf("took the bits in %s for variables too, which --columns '!%.60s' would undo for one",
			p.list(doubtful, 8), p.Table.Fields[doubtful[0]].Path()))
	}
	genes := where(ignored, func(c int) bool {
		return p.Table.profile(c).symbols[cell.Stray] > 0 && p.Table.profile(c).holdsCategories() && !names.IsBookkeeping(p.Table.Fields[c].Name)
	})
	if len(genes) > 1 && 2*len(genes) >= p.Variables {
		clauses = append(clauses, "if the whole numbers in the ignored columns are genes, give --one-hot")
	}
	return clauses
}

// couldBeVariable reports whether only its name, or its rivals, kept a column from being taken.
func (p *Plan) couldBeVariable(column int) bool {
	field, sample := p.Table.Fields[column], p.Table.profile(column)
	if !names.IsBookkeeping(field.Name) && field.Name != "" && field.Declared == cell.Undeclared {
		return sample.bits() > sample.others() || sample.holdsLetters() || sample.holdsRows() && sample.noNumber
	}
	// An index or a generation that starts with 0 and then 1 only looks like bits.
	stem, _ := names.Stem(field.Name)
	counts := field.Name == "" || field.Declared != cell.Undeclared || names.Steps[stem]
	return sample.others() == 0 && sample.bits() > 0 && (sample.changes > 1 || !counts && (field.Boolean || sample.bits() > 2))
}

// doubtfulVariables returns the variables that may be bookkeeping: those of a doubtful name, and the few that other columns
// part from the rest.
func (p *Plan) doubtfulVariables() (columns []int) {
	if p.Table.Headerless || p.Parts[0].Whole {
		return nil
	}
	mostTogether := slices.ContainsFunc(p.Parts, func(part Part) bool { return 2*part.Run > len(p.Parts) })
	for i := 0; i < len(p.Parts); i += max(p.Parts[i].Run, 1) {
		run := p.Parts[i:][:max(p.Parts[i].Run, 1)]
		atEdge := i == 0 || i+len(run) == len(p.Parts)
		for _, part := range run {
			stem, numbered := names.Stem(p.Table.Fields[part.Column].Name)
			if !numbered && (names.Doubtful[stem] || atEdge && 3*len(run) <= len(p.Parts) && mostTogether) {
				columns = append(columns, part.Column)
			}
		}
	}
	return columns
}

// UnusedStep returns the name of an ignored column that counts generations, or "".
// If the table is alone, one that is seen to have a single value does not count.
func (p *Plan) UnusedStep(alone bool) string {
	for column, field := range p.Table.Fields {
		if p.Step < 0 && !p.Uses(column) && !p.Table.Headerless {
			if stem, numbered := names.Stem(field.Name); names.Steps[stem] && !numbered {
				sample := p.Table.profile(column)
				if !alone || sample.varies() || int(sample.bits()+sample.others()) >= cell.SampleRows(len(p.Table.Fields)) {
					return field.Path()
				}
			}
		}
	}
	return ""
}

func (p *Plan) describeVariables() string {
	count, first, last := names.Plural(p.Variables, "variable"), p.Parts[0].Column, p.Parts[len(p.Parts)-1].Column
	switch {
	case p.Table.declaresVariables() && len(p.Names) > 1:
		return fmt.Sprintf("%s, %.60q to %.60q", count, p.Names[0], p.Names[len(p.Names)-1])
	case p.Table.HasOnlySolutions(), p.Table.declaresVariables() && p.Table.Fields[first].Name == cell.SolutionName:
		return count
	case first == last:
		return fmt.Sprintf("%s in %s", count, p.nameOf(first))
	}
	return fmt.Sprintf("%s in %s to %s", count, p.nameOf(first), p.nameOf(last))
}

func (p *Plan) list(columns []int, most int) string {
	return names.Listed(len(columns), most, func(i int) string {
		if sample := p.Table.profile(columns[i]); sample.symbols[cell.Missing] > 0 && sample.bits()+sample.others() == 0 {
			return p.nameOf(columns[i]) + " (empty)"
		}
		return p.nameOf(columns[i])
	})
}

func (p *Plan) nameOf(column int) string {
	name := p.Table.Fields[column].Path()
	if p.Table.Headerless || name == "" {
		return "column " + strconv.Itoa(column)
	}
	return fmt.Sprintf("%.60q", name)
}
