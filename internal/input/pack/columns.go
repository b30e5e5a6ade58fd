package pack

import (
	"errors"
	"io"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/roles"
)

// Columns reads a table that is stored column by column.
func (p *Packer) Columns(table *cell.Table, segments cell.Segments) error {
	end := func() error {
		if segments.Messages {
			return p.EndMessage()
		}
		return nil
	}
	var ahead []cell.Segment
	var ending error
	eager := segments.Live || p.Stepwise && segments.Messages
	whole := p.ByColumns && segments.FileBytes > 0 && p.Count == 0 && !p.Stepwise
	for rows := 0; ending == nil && (whole || rows < cell.SampleRows(len(table.Fields)) && (rows == 0 || !eager)); {
		var segment cell.Segment
		switch segment, ending = segments.Next(); {
		case ending == nil && segment.Rows > 0:
			ahead, rows = append(ahead, segment), rows+segment.Rows
		case ending == nil:
			ending = end()
		}
	}
	if len(ahead) > 0 {
		if err := p.start(roles.SampleOfColumns(table, ahead)); err != nil {
			return err
		}
		if whole && errors.Is(ending, io.EOF) && p.readWhole(ahead, segments.FileBytes) {
			return p.handOver()
		}
	}
	reader := blockReader{Packer: p}
	read := func(segment cell.Segment) error {
		if err := reader.read(segment); err != nil {
			return err
		}
		return end()
	}
	for _, segment := range ahead {
		if err := read(segment); err != nil {
			return err
		}
	}
	for ending == nil {
		var segment cell.Segment
		if segment, ending = segments.Next(); ending == nil {
			ending = read(segment)
		}
	}
	if errors.Is(ending, io.EOF) {
		return nil
	}
	return ending
}

// A blockReader turns segments into rows, a block of them at a time.
type blockReader struct {
	*Packer
	// singles are the parts of the plan that have one variable, and bits has a column for each part.
	singles []int
	bits    []bitColumn
	// others are the columns that are read cell by cell: whole solutions, ids, objectives, weights and steps.
	others  []int
	cursors []cell.Cursor
	// matrix holds a block by columns, and bad marks its rows that have a fault in a single variable.
	matrix, bad []uint64
	value       cell.Cell
}

func (b *blockReader) open(segment cell.Segment) {
	plan := b.plan
	b.singles, b.others = b.singles[:0], b.others[:0]
	b.bits = slices.Grow(b.bits[:0], len(plan.Parts))[:len(plan.Parts)]
	for i, part := range plan.Parts {
		if part.Whole {
			b.others = append(b.others, part.Column)
		} else {
			b.singles, b.bits[i] = append(b.singles, i), bitColumn{source: segment.Open(part.Column), room: b.bits[i].room}
		}
	}
	b.others = b.withLabels(b.others)
	b.cursors = openCursors(b.cursors[:0], segment, b.others)
}

// withLabels adds to some columns those of the ids, objectives, weights and steps.
func (p *Packer) withLabels(columns []int) []int {
	for _, column := range []int{p.plan.ID, p.plan.Objective, p.plan.Weight, p.plan.Step} {
		if column >= 0 && !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

func openCursors(cursors []cell.Cursor, segment cell.Segment, columns []int) []cell.Cursor {
	for _, column := range columns {
		cursors = append(cursors, cell.Cursor{Column: segment.Open(column)})
	}
	return cursors
}

func (b *blockReader) read(segment cell.Segment) error {
	if segment.Rows == 0 {
		return nil
	}
	b.open(segment)
	block := max(batchWords/bitvec.Words(b.plan.Variables), 1)
	if len(b.singles) > 0 {
		block = (block + bitvec.BlockBits - 1) &^ (bitvec.BlockBits - 1)
	}
	for first := 0; first < segment.Rows; first += block {
		rows := min(block, segment.Rows-first)
		words := b.room(rows)
		err := b.readSingles(words, rows, segment.Rows)
		if err == nil {
			err = b.readRows(words, first, rows)
		}
		if err == nil && first+rows == segment.Rows {
			err = b.close()
		}
		if err != nil && b.failure == nil {
			b.batch = emptied(&b.batch) // damage puts the whole block in doubt
		}
		if err == nil {
			err = b.flushIfFull()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readSingles overwrites the words of a block with the variables that have a column each.
func (b *blockReader) readSingles(words []uint64, rows, segmentRows int) error {
	plan, stride := b.plan, bitvec.Words(rows)
	b.bad = append(b.bad[:0], make([]uint64, stride)...)
	if len(b.singles) == 0 {
		clear(words)
		return nil
	}
	b.matrix = slices.Grow(b.matrix[:0], plan.Variables*stride)[:plan.Variables*stride]
	if len(b.singles) < len(plan.Parts) {
		clear(b.matrix)
	}
	// While zeros are undecided, the order of reading decides them.
	parallel := b.reader.low != undecided && segmentRows >= parallelBits/len(b.singles)
	err := inParallel(parallel, len(b.singles), columnsInShare, func(from, to int) error {
		reader := &b.reader
		if parallel {
			reader = &bitReader{low: reader.low, letters: reader.letters}
		}
		for _, i := range b.singles[from:to] {
			c := &b.bits[i]
			if err := c.packAhead(rows, segmentRows, len(b.singles), reader); err != nil {
				return plan.Table.InColumn(plan.Parts[i].Column, err)
			}
			copy(b.matrix[plan.Parts[i].At*stride:][:stride], c.bits)
			c.bits, c.count = c.bits[stride:], c.count-rows
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, i := range b.singles {
		c := &b.bits[i]
		marked := min(stride, len(c.bad))
		for w, word := range c.bad[:marked] {
			b.bad[w] |= word
		}
		c.bad = c.bad[marked:]
	}
	width := bitvec.Words(plan.Variables)
	return inParallel(parallel, rows, rowsInShare, func(from, to int) error {
		bitvec.Transpose(words[from*width:], width, b.matrix[from/64:], stride, plan.Variables, to-from)
		return nil
	})
}

// readRows completes the rows of a block, and accepts or rejects each.
func (b *blockReader) readRows(words []uint64, first, rows int) error {
	width, kept := bitvec.Words(b.plan.Variables), b.readPlainRows(words, rows)
	b.batch.Bits, b.Count = b.batch.Bits[:len(b.batch.Bits)+kept*width], b.Count+int64(kept)
	for i := kept; i < rows; i++ {
		b.row.bits, b.row.id, b.row.fault = words[kept*width:][:width], "", nil
		if kept < i {
			copy(b.row.bits, words[i*width:])
		}
		if bitmap.Has(b.bad, i) {
			b.row.fault = b.faultAt(first + i)
		}
		for j, column := range b.others {
			if err := b.cursors[j].Read(&b.value); err != nil {
				return b.plan.Table.InColumn(column, err)
			}
			b.Set(column, &b.value)
		}
		if b.row.fault == nil && b.failure == nil {
			b.accept()
			kept++
		} else if err := b.reject(0); err != nil {
			return err
		}
	}
	return nil
}

// readPlainRows is a short cut for rows that have nothing but their bits. It returns how many of the first rows
// of a block it completed, and leaves any that is unusual or wrong to readRows.
func (b *blockReader) readPlainRows(words []uint64, rows int) (done int) {
	layout, width := b.Selection.Layout, bitvec.Words(b.plan.Variables)
	switch {
	case b.failure != nil || b.Skipped > 0 || len(b.batch.IDs) > 0:
		return 0
	case len(b.others) == 0 && !slices.ContainsFunc(b.bad, func(word uint64) bool { return word != 0 }):
		return rows
	case len(b.others) != 1 || b.plan.IsNamed(b.others[0]) || layout != roles.PackedBig && layout != roles.PackedLittle:
		return 0
	}
	for done < rows {
		array, place, err := b.cursors[0].Ahead()
		blobs, areBlobs := array.(*cell.Blobs)
		if err != nil || !areBlobs {
			break
		}
		wanted := min(rows-done, blobs.Count-place)
		count := copyPacked(words[done*width:][:wanted*width], b.plan.Variables, blobs, place, layout == roles.PackedBig)
		b.cursors[0].Skip(count)
		if done += count; count < wanted {
			break
		}
	}
	return done
}

var errNotBit = errors.New("a value is not a bit")

// faultAt explains a bad row of the segment. Only the first has to be explained, and for that a column knows why.
func (b *blockReader) faultAt(row int) *RowError {
	if b.Skipped == 0 && b.failure == nil {
		for _, i := range b.singles {
			if c := &b.bits[i]; c.fault != nil && c.faultRow == row {
				return b.faultIn(b.plan.Parts[i].Column, c.fault)
			}
		}
	}
	return &RowError{Err: errNotBit}
}

// close checks that each column ends with the segment.
func (b *blockReader) close() error {
	for _, i := range b.singles {
		rest := cell.Cursor{Column: b.bits[i].source}
		if err := rest.Close(); err != nil {
			return b.plan.Table.InColumn(b.plan.Parts[i].Column, err)
		}
	}
	for j, column := range b.others {
		if err := b.cursors[j].Close(); err != nil {
			return b.plan.Table.InColumn(column, err)
		}
	}
	return nil
}
