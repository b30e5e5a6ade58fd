package roles

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/names"
)

// checkSingles refuses a table without variables, and one where a flag or two would pass for the solution
// while the real one stands beside them in a form that needs --layout.
func (d *detector) checkSingles(singles []int) error {
	for _, column := range d.lone {
		p, name := d.profile(column), d.Fields[column].Path()
		named := names.Solutions[d.stems[column]]
		outnumbered := len(singles) > 2 && (!named || len(singles) >= p.width())
		switch {
		case outnumbered, !named && slices.Contains(singles, column):
		case p.blobs > 0:
			return fmt.Errorf("column %.60q holds bytes, which tell neither their bit order nor their length: "+
				"give --layout packed-big or packed-little, and --variables N", name)
		case p.lists > 0 && strings.HasPrefix(p.example, `"{`) && strings.Contains(p.example, ":"):
			return fmt.Errorf("column %.60q holds dictionaries as text: save a column for each variable, or the table as JSON or Parquet", name)
		case p.lists > 0:
			return CategoricalError{fmt.Errorf("column %.60q holds lists, but not of bits: for positions give --layout indices, for bytes "+
				"--layout packed-big or packed-little, each with --variables N; or choose other columns with --columns", name)}
		case len(singles) < 2 && (named || p.nested > 0) && p.bits() == 0:
			return d.refusal(fmt.Errorf("column %.60q holds %s, which is not a string or a flat list of bits; --columns names others", name, p.example))
		}
	}
	if len(singles) > 0 {
		return nil
	}
	if len(d.open) == 0 {
		return errors.New("there is no column left for the variables")
	}
	return d.refusal(fmt.Errorf("found no variables: %s; --columns names them", names.Listed(len(d.open), 4, func(i int) string {
		column := d.open[i]
		if example := d.profile(column).example; example != "" {
			return fmt.Sprintf("column %.60q holds %s", d.Fields[column].Path(), example)
		}
		return fmt.Sprintf("column %.60q has the name of something else", d.Fields[column].Path())
	})))
}

// refusal marks an error about a table without bits, if the table could be one of genes with more values.
func (d *detector) refusal(err error) error {
	if genes, _ := d.genes(); genes != nil {
		return CategoricalError{err}
	}
	return err
}

func (d *detector) ambiguous(columns []int) error {
	return fmt.Errorf("the solution could be in any of the columns %s: choose with --columns",
		names.Listed(len(columns), 4, func(i int) string { return fmt.Sprintf("%.60q", d.Fields[columns[i]].Path()) }))
}
