package roles

import "github.com/quasi/quasi/internal/input/cell"

// A Sample is a table with what its first rows show of each column.
type Sample struct {
	*cell.Table
	profiles []profile
	// fill, if set, makes a profile when it is first needed, and filled marks those that it made.
	fill   func(column int, p *profile) error
	filled []bool
	// damage is the first error of fill.
	damage error
}

// SampleOfRows looks at the first rows of a table that is stored row by row.
func SampleOfRows(table *cell.Table, rows cell.Sample) *Sample {
	t := &Sample{Table: table, profiles: make([]profile, len(table.Fields))}
	rows(func(column int, value *cell.Cell) { t.profiles[column].observe(value) })
	return t
}

// SampleOfColumns looks at the first rows of those columns of the segments whose values come to matter.
func SampleOfColumns(table *cell.Table, segments []cell.Segment) *Sample {
	t := &Sample{Table: table, profiles: make([]profile, len(table.Fields)), filled: make([]bool, len(table.Fields))}
	t.fill = func(column int, p *profile) error {
		var value cell.Cell
		rows := cell.SampleRows(len(table.Fields))
		for _, segment := range segments {
			if rows == 0 {
				break
			}
			cursor := cell.Cursor{Column: segment.Open(column)}
			for i := min(rows, segment.Rows); i > 0 && !p.isSettled(); i-- {
				if err := cursor.Read(&value); err != nil {
					return err
				}
				p.observe(&value)
				rows--
			}
			cursor.Release()
		}
		return nil
	}
	return t
}

func (t *Sample) profile(column int) *profile {
	p := &t.profiles[column]
	switch {
	case t.Fields[column].Boolean:
		p.symbols[cell.True], p.symbols[cell.False], p.changes = 1, 1, 2
	case t.fill != nil && !t.filled[column]:
		t.filled[column] = true
		if err := t.fill(column, p); err != nil && t.damage == nil {
			t.damage = t.InColumn(column, err)
		}
	}
	return p
}
