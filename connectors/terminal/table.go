package terminal

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quasi/quasi/schemas"
)

const (
	gap         = "  "
	idWidth     = 16
	leastSketch = 12
)

// A column is a heading followed by a cell for each row.
type column struct {
	cells []string
	left  bool
	// expendable columns give way, last first, when the window is narrow.
	expendable bool
}

func newColumn(heading string, rows int, cell func(row int) string) column {
	c := column{cells: []string{heading}}
	for row := range rows {
		c.cells = append(c.cells, cell(row))
	}
	return c
}

// columnsOf returns a function that makes columns with a row for each item.
func columnsOf[T any](items []T) func(heading string, cell func(*T) string) column {
	return func(heading string, cell func(*T) string) column {
		return newColumn(heading, len(items), func(row int) string { return cell(&items[row]) })
	}
}

func (c column) leftAligned() column { c.left = true; return c }

func (c column) optional() column { c.expendable = true; return c }

// pointAligned pads numbers on the right, so that their units stand in one line.
func (c column) pointAligned() column {
	tail := func(cell string) int { return len(strings.TrimLeft(cell, "-,0123456789")) }
	longest := 0
	for _, cell := range c.cells[1:] {
		longest = max(longest, tail(cell))
	}
	for row := 1; row < len(c.cells); row++ {
		c.cells[row] += strings.Repeat(" ", longest-tail(c.cells[row]))
	}
	return c
}

func (c column) width() int {
	widest := 0
	for _, cell := range c.cells {
		widest = max(widest, cells(cell))
	}
	return widest
}

func (c column) empty() bool {
	return !slices.ContainsFunc(c.cells[1:], func(cell string) bool { return cell != "" })
}

// spanOf returns the cells that the columns take, with a gap after each.
func spanOf(columns []column) int {
	span := 0
	for _, c := range columns {
		span += c.width() + len(gap)
	}
	return span
}

// fitted returns the columns that have something to show, less the expendable ones that must go to leave so much room.
func (s *screen) fitted(room int, columns ...column) []column {
	columns = slices.DeleteFunc(columns, column.empty)
	for i := len(columns) - 1; i >= 0; i-- {
		if columns[i].expendable && s.width-spanOf(columns) < room {
			columns = slices.Delete(columns, i, i+1)
		}
	}
	return columns
}

// sets adds a table with a row for each set: the leading columns, what all sets have, and the pattern.
func (s *screen) sets(sets []schemas.Cluster, leading ...column) {
	of := columnsOf(sets)
	variables := len(sets[0].Pattern)
	columns := s.fitted(min(variables, leastSketch), append(leading,
		of("size", func(c *schemas.Cluster) string { return count(c.Size) }),
		of("consistent", func(c *schemas.Cluster) string { return count(c.Consistent) }),
		of("near", nearCount).optional(),
		of("best", func(c *schemas.Cluster) string { return objective(c.Best) }).pointAligned().optional(),
		of("mean", func(c *schemas.Cluster) string { return objective(c.Mean) }).pointAligned().optional(),
		of("seed", func(c *schemas.Cluster) string { return harmless(c.Seed, idWidth) }).leftAligned().optional(),
	)...)

	room := s.width - spanOf(columns)
	switch {
	case room >= max(variables, len("pattern")):
		s.table(append(columns, of("pattern", func(c *schemas.Cluster) string { return c.Pattern }).leftAligned()))
	case room >= leastSketch:
		ones := of("1s", func(c *schemas.Cluster) string { return count(strings.Count(c.Pattern, "1")) })
		if span := ones.width() + len(gap); room-span >= leastSketch {
			columns, room = append(columns, ones), room-span
		}
		headings := []string{"share consistent, variables 0 to " + count(variables-1), "where it is consistent", "sketch"}
		heading := headings[slices.IndexFunc(headings, func(text string) bool { return len(text) <= room })]
		s.table(append(columns, of(heading, func(c *schemas.Cluster) string { return sketch(c.Pattern, room) }).leftAligned()))
	default:
		s.table(columns)
	}
}

func nearCount(c *schemas.Cluster) string {
	if len(c.Near) == 0 {
		return ""
	}
	return count(len(c.Near))
}

// greatest returns, in rising order, the indexes of at most so many items with the greatest keys. Ties go to the earlier item.
func greatest[T any, K cmp.Ordered](items []T, most int, key func(T) K) []int {
	indexes := make([]int, len(items))
	for i := range indexes {
		indexes[i] = i
	}
	slices.SortStableFunc(indexes, func(a, b int) int { return cmp.Compare(key(items[b]), key(items[a])) })
	indexes = indexes[:min(most, len(items))]
	slices.Sort(indexes)
	return indexes
}

// unlisted counts the items that a table or list has left out, if there are any. remark says which they are.
func (s *screen) unlisted(n int, remark string) {
	if n > 0 {
		s.paragraph(faint, "and "+count(n)+" more"+remark+"; --format json lists them all")
	}
}

func (s *screen) table(columns []column) {
	lines := make([]string, len(columns[0].cells))
	for _, c := range columns {
		width := c.width()
		for row, cell := range c.cells {
			lines[row] += padded(cell, width, c.left) + gap
		}
	}
	s.line(faint, lines[0])
	for _, line := range lines[1:] {
		s.line(plain, line)
	}
}
