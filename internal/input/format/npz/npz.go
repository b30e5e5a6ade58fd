// Package npz reads the archives of numpy.savez, numpy.savez_compressed and scipy.sparse.save_npz.
package npz

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/archive"
)

// Format is such an archive. One matrix has the solutions, and the arrays of its length are further columns.
var Format = format.Format{Name: "npz", Suffixes: []string{".npz"}, Detect: detect, Read: read}

func detect(file *format.File) bool {
	return file.StartsWith(archive.Magic) && (file.Suffix() == ".npz" || strings.HasSuffix(archive.FirstName(file), arraySuffix))
}

func read(file *format.File, sink cell.Sink) error {
	var c contents
	defer c.close()
	if err := c.open(file); err != nil {
		return err
	}
	if c.isSparse() {
		return (&sparseReader{contents: &c}).write(sink)
	}
	arrays := slices.DeleteFunc(slices.Clone(c.members), func(m *member) bool { return m.fault != nil })
	candidates := arrays
	if asked := slices.DeleteFunc(slices.Clone(arrays), func(m *member) bool { return !slices.Contains(file.Columns, m.name) }); len(asked) > 0 {
		candidates = asked
	}
	if len(candidates) == 0 {
		if len(c.members) == 0 {
			return errors.New("the archive has no NumPy array")
		}
		return fmt.Errorf("%.60q: %w", c.members[0].name, c.members[0].fault)
	}
	main := slices.MaxFunc(candidates, compareAsPopulations)
	if !main.isMatrix() && main.holdsBits && len(candidates) > 1 {
		return c.writeVectors(sink, main, candidates)
	}
	if i := slices.IndexFunc(c.members, func(m *member) bool { return m.fault != nil && m.bytes.Size() > main.bytes.Size() }); i >= 0 && !main.holdsBits {
		return fmt.Errorf("%.60q: %w", c.members[i].name, c.members[i].fault) // that is likely the population
	}
	return c.writeTable(sink, main)
}

// compareAsPopulations prefers a matrix to a vector, then one of bits, and then the larger one.
func compareAsPopulations(a, b *member) int {
	rank := func(m *member) (rank int) {
		if m.isMatrix() {
			rank += 2
		}
		if m.holdsBits {
			rank++
		}
		return rank
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.length(), b.length()))
}

// A column is an array, or one of the few columns of a matrix such as pymoo's F.
type column struct {
	*member
	// item is the place in the array's rows, or -1 for whole rows.
	item int
}

func (c *contents) writeTable(sink cell.Sink, main *member) error {
	const mostItems = 16
	table := &cell.Table{Fields: []cell.Field{{Name: main.name, Declared: cell.Variable}}}
	columns, step := []column{{main, -1}}, main.SegmentRows()
	var others []*member
	for _, m := range c.members {
		if m == main {
			continue
		}
		if m.fault == nil && m.Rows == 1 && m.Columns == main.Rows {
			m.Rows, m.Columns = m.Columns, 1
		}
		if m.fault != nil || m.Rows != main.Rows || m.Columns > mostItems || m.holdsBits && m.Columns >= main.Columns {
			others = append(others, m)
			continue
		}
		for item := range m.Columns {
			name := m.name
			if m.Columns > 1 {
				name += "_" + strconv.Itoa(item)
			}
			table.Fields, columns = append(table.Fields, cell.Field{Name: name}), append(columns, column{m, item})
		}
		step = min(step, max(1, m.SegmentRows()/len(c.members)))
	}
	notePassedOver(sink, fmt.Sprintf("the array %.60q", main.name), others)
	first := 0
	return sink.Columns(table, cell.Segments{Next: func() (cell.Segment, error) {
		from, rows := first, min(step, main.Rows-first)
		if first += rows; rows == 0 {
			return cell.Segment{}, io.EOF
		}
		return cell.Segment{Rows: rows, Open: func(i int) cell.Column {
			return cell.OneArray(func() (cell.Array, error) { return columns[i].cells(from, rows) })
		}}, nil
	}})
}

func (c column) cells(first, count int) (cell.Array, error) {
	rows, err := c.Cells(first, count)
	if err != nil || c.item < 0 {
		return rows, err
	}
	return &cell.Computed{Count: count, At: func(i int) cell.Cell {
		row := rows.Cell(i)
		if row.Kind != cell.List { // a string
			return row
		}
		return row.Items.Cell(row.From + c.item)
	}}, nil
}

// writeVectors reads an archive without a matrix, as savez(file, *solutions) writes it.
func (c *contents) writeVectors(sink cell.Sink, longest *member, candidates []*member) error {
	var others []*member
	solution := cell.Solution{Complete: true, Unnamed: true, Spins: true}
	for _, m := range c.members {
		if !slices.Contains(candidates, m) || !m.holdsBits || m.Columns != longest.Columns {
			others = append(others, m)
			continue
		}
		row, err := m.firstRow()
		if err != nil {
			return err
		}
		solution.ID, solution.Values = m.name, solution.Values[:0]
		for item := range row.ListItems() {
			number, ok := item.Number()
			if !ok {
				number = math.NaN()
			}
			solution.Values = append(solution.Values, cell.Value{Number: number})
		}
		if err := sink.Solution(&solution); err != nil {
			return err
		}
	}
	sink.Note("the archive has no matrix, so took each vector of bits for a solution")
	notePassedOver(sink, "those", others)
	return nil
}

func notePassedOver(sink cell.Sink, taken string, others []*member) {
	const most = 8
	if len(others) == 0 {
		return
	}
	var names []string
	for _, m := range others[:min(len(others), most)] {
		name := fmt.Sprintf("%.60q", m.name)
		if m.fault != nil && m.bytes.Size() > scalarBytes {
			name += fmt.Sprintf(" (%v)", m.fault)
		}
		names = append(names, name)
	}
	if len(others) > most {
		names = append(names, fmt.Sprintf("and %d more", len(others)-most))
	}
	sink.Note(fmt.Sprintf("read %s and passed over %s; --columns names another array", taken, strings.Join(names, ", ")))
}
