package parquet

import (
	"errors"
	"io"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
)

// A flatColumn has one value, or null, for each row.
type flatColumn struct {
	pages pageReader
	last  *page
}

// Next reads ahead only between pages that are not released. Otherwise thousands of columns would each hold a window.
func (c *flatColumn) Next() (_ cell.Array, err error) {
	if c.last != nil {
		spentPages.Put(c.last)
		if c.pages.window == nil && c.pages.entriesLeft > 0 {
			c.pages.window = newWindow()
		}
	}
	if c.last, err = c.pages.next(); err != nil {
		return nil, err
	}
	return c.last.entries(), nil
}

func (c *flatColumn) Release() {
	if c.last != nil {
		spentPages.Put(c.last)
		c.last = nil
	}
	if c.pages.window != nil {
		spentWindows.Put(c.pages.window)
		c.pages.window = nil
	}
}

// A listColumn has a list for each row. A list may run on into the next page,
// so the last row of each page is held back until the next page has been seen.
type listColumn struct {
	pages pageReader
	// open has the pieces of that row, held the pages they lie in, and spent those that were last handed out.
	open        []cell.Cell
	held, spent []*page
}

func (c *listColumn) Next() (cell.Array, error) {
	c.Release()
	for {
		p, err := c.pages.next()
		if errors.Is(err, io.EOF) && c.open != nil {
			last := c.closeRow()
			return &cell.Computed{Count: 1, At: func(int) cell.Cell { return last }}, nil
		}
		if err != nil {
			return nil, err
		}
		starts := append(p.starts, p.count)
		if p.starts = starts; starts[0] > 0 {
			if c.open == nil {
				return nil, cell.Damaged("a column starts inside a list")
			}
			c.open = append(c.open, p.list(0, starts[0]))
		}
		if len(starts) == 1 {
			c.held = append(c.held, p)
			continue
		}

		var first cell.Cell
		carried := min(len(c.open), 1)
		if carried > 0 {
			first = c.closeRow()
		}
		whole := len(starts) - 2
		c.open, c.held = []cell.Cell{p.list(starts[whole], p.count)}, []*page{p}
		return &cell.Computed{Count: carried + whole, At: func(i int) cell.Cell {
			if i -= carried; i < 0 {
				return first
			}
			return p.list(starts[i], starts[i+1])
		}}, nil
	}
}

func (c *listColumn) closeRow() cell.Cell {
	row := c.open[0]
	if len(c.open) > 1 {
		row = cell.OfList(cell.Joined(c.open))
	}
	c.open, c.held, c.spent = nil, nil, c.held
	return row
}

func (c *listColumn) Release() {
	for _, p := range c.spent {
		spentPages.Put(p)
	}
	c.spent = nil
}

// gapsBefore returns how many of the entries before the given one have no value, and whether it has none itself.
func (p *page) gapsBefore(entry int) (int, bool) { return slices.BinarySearch(p.gaps, int32(entry)) }

// entries returns the values with their nulls in place.
func (p *page) entries() cell.Array {
	if len(p.gaps) == 0 {
		return p.values
	}
	return &cell.Computed{Count: int(p.count), At: func(i int) cell.Cell {
		before, isGap := p.gapsBefore(i)
		if isGap {
			return cell.Cell{}
		}
		return p.values.Cell(i - before)
	}}
}

// list returns the row that has the given entries. An empty list and a null each take one entry without a value.
func (p *page) list(start, end int32) cell.Cell {
	from, to := int(start), int(end)
	if len(p.gaps) == 0 {
		return cell.Cell{Kind: cell.List, Items: p.values, From: from, To: to}
	}
	before, startsWithGap := p.gapsBefore(from)
	switch upTo, _ := p.gapsBefore(to); {
	case upTo == before:
		return cell.Cell{Kind: cell.List, Items: p.values, From: from - before, To: to - before}
	case !startsWithGap || int(p.gapLevels[before]) >= p.inList:
		return cell.Cell{Kind: cell.List, Items: p.entries(), From: from, To: to}
	case int(p.gapLevels[before]) == p.inList-1:
		return cell.Cell{Kind: cell.List, Items: p.values}
	}
	return cell.Cell{}
}

// A constantColumn has the same cell in each row, and yields a modest number at a time.
type constantColumn struct {
	value cell.Cell
	rows  int
}

func (c *constantColumn) Release() {}

func (c *constantColumn) Next() (cell.Array, error) {
	count := min(c.rows, 1<<12)
	if c.rows -= count; count == 0 {
		return nil, io.EOF
	}
	return &cell.Computed{Count: count, At: func(int) cell.Cell { return c.value }}, nil
}
