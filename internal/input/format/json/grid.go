package json

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
)

// An entry is a member of an object, or an item of a list, by the place of its value in the text.
type entry struct {
	key []byte
	at  int
}

// A grid is a table inside an object.
type grid struct {
	rows, next int
	// row returns the entries of a row.
	row func(i int) []entry
	// start returns where a row starts. It is nil if the text goes column by column, so that a row has no line.
	start func(i int) int
	// labels, if set, are the ids of the rows.
	labels [][]byte
	// flat says that the rows are lists or strings, so that an empty list is a row too.
	flat bool
}

// nextInGrid scans the next row of the innermost grid. It finds none if that has ended, or if the row holds a population itself.
func (r *reader) nextInGrid() (line int, found bool, err error) {
	g := &r.grids[len(r.grids)-1]
	if g.next == g.rows {
		r.grids = r.grids[:len(r.grids)-1]
		return 0, false, nil
	}
	i, after := g.next, r.at
	if g.next++; g.start != nil {
		line = r.lineAt(g.start(i))
	}
	r.members, r.bare = r.members[:0], false
	if g.labels != nil {
		r.members = append(r.members, member{key: []byte("id"), kind: cell.Text, text: g.labels[i]})
	}
	entries := g.row(i)
	for _, e := range entries {
		if r.at = e.at; err == nil {
			err = r.member("", e.key, 1)
		}
	}
	if r.at = after; err != nil {
		return line, false, fmt.Errorf("row %d of its table: %w", i, err)
	}
	return line, g.flat || len(r.grids) >= cell.MaxDepth || !r.mayHoldPopulation() || !r.enter(r.population(entries, true)), nil
}

func (r *reader) enter(g *grid) bool {
	if g != nil {
		r.grids = append(r.grids, *g)
	}
	return g != nil
}

// entriesAt returns the entries of an object or a list that is known to be valid, and nil for any other value.
func (r *reader) entriesAt(at int) (entries []entry) {
	s := scanner{text: r.text, at: at}
	add := func(key []byte) error {
		s.peek()
		entries = append(entries, entry{key, s.at})
		return s.skip(1)
	}
	var err error
	switch s.peek() {
	case '{':
		err = s.eachMember(0, add)
	case '[':
		err = s.each(']', 0, func() error { return add(nil) })
	}
	if err != nil {
		return nil // a flat list is only checked when it is read as bits
	}
	return entries
}

// cellAt returns the value at a place.
func (r *reader) cellAt(at int) (value cell.Cell) {
	var m member
	if s := (scanner{text: r.text, at: at}); s.value(&m, 1) == nil {
		m.fill(&value)
	}
	return value
}

func find(entries []entry, key string) int {
	return slices.IndexFunc(entries, func(e entry) bool { return bytes.EqualFold(e.key, []byte(key)) })
}
