package reshape

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/internal/varnames"
)

// oneHot returns the shape of a table of genes with any values. Each value of each gene becomes the variable gene=value.
func (s *Stage) oneHot(t *sample) (shape, error) {
	plan, err := roles.Genes(roles.SampleOfRows(t.Table, t.rows), roles.Context{Selection: s.Selection, InFile: true})
	if err != nil {
		return nil, err
	}
	s.UsedColumns = true
	var columns []int
	widths := make([]int, len(plan.Parts))
	for i, part := range plan.Parts {
		if columns = append(columns, part.Column); part.Whole {
			widths[i] = t.width(part.Column)
		}
	}
	return &rowwise{companions: s.companionsOf(t, columns...), sink: s.Sink, fill: func(cells []cell.Cell, genome *cell.Solution) error {
		genome.Unordered = false
		for i, part := range plan.Parts {
			name := t.Fields[part.Column].Path()
			if t.Headerless {
				name = "x" + name
			}
			var err error
			switch {
			case !part.Whole:
				err = addGene(genome, name, &cells[part.Column])
			case len(plan.Parts) == 1:
				err = addGenes(genome, "x", &cells[part.Column], widths[i])
			default:
				err = addGenes(genome, name, &cells[part.Column], widths[i])
			}
			if err != nil {
				return err
			}
		}
		return nil
	}}, nil
}

func addGenes(genome *cell.Solution, prefix string, list *cell.Cell, width int) error {
	count := 0
	for item := range items(list) {
		if err := addGene(genome, prefix+strconv.Itoa(count), &item); err != nil {
			return err
		}
		count++
	}
	return checkWidth(count, width, "gene")
}

// addGene spells a whole number in one way, so that 2 and 2.0 are one value.
func addGene(genome *cell.Solution, gene string, value *cell.Cell) error {
	text, ok := value.Label()
	if whole, isWhole := value.Whole(); isWhole && (value.Symbol() < cell.True || value.Symbol() > cell.False) {
		text = strconv.Itoa(whole)
	}
	if !ok || text == "" || cell.IsEllipsis(value.Text) {
		return fmt.Errorf("gene %.60q: %v is not a whole number or a word", gene, *value)
	}
	genome.Values = append(genome.Values, cell.Value{Name: gene + "=" + text, Number: 1})
	return nil
}

// oneHotOf does the same for a solver's solution. A variable with a fraction keeps its value, and so is left out.
func oneHotOf(solution *cell.Solution) *cell.Solution {
	genome := *solution
	genome.Values, genome.Unnamed, genome.Complete, genome.Sparse = slices.Clone(solution.Values), false, false, true
	genome.IsItems = solution.Complete || slices.ContainsFunc(solution.Values, func(v cell.Value) bool { return v.Number == 0 })
	for i := range genome.Values {
		v := &genome.Values[i]
		if solution.Unnamed {
			v.Name = varnames.Default(i)
		}
		if whole := math.Round(v.Number); cell.NumberSymbol(v.Number-whole) == cell.Zero {
			*v = cell.Value{Name: v.Name + "=" + strconv.FormatFloat(whole+0, 'f', -1, 64), Number: 1, Array: cmp.Or(v.Array, v.Name)}
		} else {
			v.Array = cmp.Or(v.Array, v.Name)
		}
	}
	return &genome
}
