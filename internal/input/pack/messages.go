package pack

import (
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/kernel"
)

// These methods serve a consumer of messages, which collects the rows of each and has no Take.

// Reset drops the waiting rows, and lets the next table have any variables.
func (p *Packer) Reset() {
	p.batch, p.earlier, p.failure, p.Count, p.labelBytes = emptied(&p.batch), nil, nil, 0, 0
}

// Restart begins a table with the columns of the last one, if their plan can serve again, and else returns nil.
// If a row then fails, the caller must Reset and begin afresh, since the table may just have another width.
func (p *Packer) Restart() cell.RowSink {
	if p.plan == nil || !p.plan.Reusable || p.plan.Letters {
		return nil
	}
	p.begin(p.plan, undecided)
	return p
}

// Collect moves the waiting rows into an empty batch. They are the caller's until it calls Recycle.
func (p *Packer) Collect(rows *kernel.Batch) {
	if batch := &p.batch; len(batch.Bits) > 0 {
		p.collected += len(batch.Bits)
		rows.Variables, rows.Names, rows.Bits = batch.Variables, batch.Names, detach(&batch.Bits)
		rows.IDs, rows.Objective, rows.Weights, rows.Steps = detach(&batch.IDs), detach(&batch.Objective), detach(&batch.Weights), detach(&batch.Steps)
	}
}

// Recycle says that no rows from Collect are in use any more.
func (p *Packer) Recycle() {
	const most = 8 * batchWords
	if wanted := min(p.collected, most); wanted > cap(p.recycled) {
		p.recycled = make([]uint64, 0, wanted+wanted/4)
	}
	p.batch.Bits, p.collected = p.recycled, 0
}

// detach returns the elements of a slice, or nil if it has none, and leaves it the capacity after them.
func detach[T any](slice *[]T) (elements []T) {
	if count := len(*slice); count > 0 {
		elements, *slice = (*slice)[:count:count], (*slice)[count:]
	}
	return elements
}

// reserve makes room for more elements. It allocates enough for many small batches at once.
func reserve[T any](slice []T, more, least int) []T {
	if more <= cap(slice)-len(slice) {
		return slice
	}
	return append(make([]T, 0, max(2*len(slice), len(slice)+more, least)), slice...)
}
