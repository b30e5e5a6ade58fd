package pack

import (
	"errors"
	"io"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/kernel"
)

// errIrregular ends the short cut of this file. What caused it shows again when the table is read row by row.
var errIrregular = errors.New("the table is not all plain bits and good rows")

// readWhole is a short cut for a table with a column for each variable. It makes one batch of Columns of all the segments,
// each column in one go, and reports whether it did. It leaves the packer as it was if anything is unusual or wrong.
func (p *Packer) readWhole(segments []cell.Segment, fileBytes int64) bool {
	// A damaged file may claim any number of rows. And no progress shows while the table is read, so that must be brief.
	const bestRatio, mostBytes = 64, 512 << 20
	rows := 0
	for _, segment := range segments {
		rows += segment.Rows
	}
	hasLists := slices.ContainsFunc(p.plan.Parts, func(part roles.Part) bool { return part.Whole })
	if hasLists || int64(rows) > 8*min(bestRatio*fileBytes, mostBytes)/int64(max(p.plan.Variables, 64)) {
		return false
	}
	columns := kernel.NewColumns(rows, p.plan.Variables)
	err := inParallel(rows >= parallelBits/p.plan.Variables, len(p.plan.Parts), columnsInShare, func(from, to int) error {
		for _, part := range p.plan.Parts[from:to] {
			if err := packColumn(columns.Column(part.At), segments, part.Column, p.reader.low); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil || p.readLabels(segments) != nil {
		p.batch.IDs, p.batch.Objective, p.batch.Weights, p.batch.Steps = nil, nil, nil, nil
		return false
	}
	p.batch.Columns, p.Count = columns, p.Count+int64(rows)
	return true
}

func packColumn(dst []uint64, segments []cell.Segment, column int, low cell.Symbol) error {
	at := 0
	for _, segment := range segments {
		source, end := segment.Open(column), at+segment.Rows
		for {
			array, err := source.Next()
			if errors.Is(err, io.EOF) && at == end {
				break
			}
			if err != nil || array.Len() > end-at || array.Len() > 0 && !packArray(dst, at, array, 0, array.Len(), low) {
				return errIrregular
			}
			at += array.Len()
		}
		source.Release()
	}
	return nil
}

// readLabels gives the batch all that its rows have beside their bits.
func (p *Packer) readLabels(segments []cell.Segment) error {
	columns, done := p.withLabels(nil), 0
	if len(columns) == 0 {
		return nil
	}
	var value cell.Cell
	for _, segment := range segments {
		cursors := openCursors(nil, segment, columns)
		for range segment.Rows {
			p.row.id, p.row.fault = "", nil
			for i, column := range columns {
				if err := cursors[i].Read(&value); err != nil {
					return err
				}
				p.Set(column, &value)
			}
			if p.row.fault != nil {
				return errIrregular
			}
			p.acceptLabels(func() int { return done })
			done++
		}
		for i := range cursors {
			if err := cursors[i].Close(); err != nil {
				return err
			}
		}
	}
	return nil
}
