package roles

import (
	"cmp"
	"errors"
	"slices"

	"github.com/quasi/quasi/internal/input/names"
)

// Genes returns a plan whose parts are the columns of a genome with any values, for --one-hot.
// A whole part is a list or a string with an item for each gene. Only Parts and the named columns are set.
func Genes(table *Sample, context Context) (*Plan, error) {
	p := &Plan{Table: table}
	if err := p.findNamedColumns(context); err != nil {
		return nil, err
	}
	columns, err := p.openColumns(context.Columns)
	if err = cmp.Or(err, table.checkNotShortened()); err != nil {
		return nil, err
	}
	whole := len(columns) == 1
	if p.detected {
		columns, whole = newDetector(table, columns).genes()
	}
	if columns == nil {
		return nil, cmp.Or(table.damage, errors.New("found no columns of whole numbers or words for --one-hot; --columns names them"))
	}
	table.sortNumbered(columns)
	for _, column := range columns {
		p.Parts = append(p.Parts, Part{Column: column, Whole: whole || table.profile(column).lists > 0})
	}
	return p, table.damage
}

// genes returns the columns that would be a genome of any values, and whether one holds all of it.
func (d *detector) genes() (columns []int, whole bool) {
	isGene := func(c int) bool { return d.profile(c).holdsCategories() }
	lone := where(d.lone, isGene)
	for _, holdsAll := range []func(c int) bool{
		func(c int) bool { return names.Solutions[d.stems[c]] && d.profile(c).width() > 1 },
		func(c int) bool { return d.profile(c).lists > 0 },
	} {
		if columns = where(lone, holdsAll); len(columns) == 1 {
			return columns, true
		}
	}
	columns = nil
	for _, f := range d.sequences {
		if !names.IsMeasure(f.stem) && 2*len(where(f.columns, isGene)) > len(f.columns) {
			columns = append(columns, f.columns...)
		}
	}
	if len(columns) < 3*len(lone) {
		columns = append(columns, lone...)
	}
	slices.Sort(columns)
	return columns, len(columns) == 1
}
