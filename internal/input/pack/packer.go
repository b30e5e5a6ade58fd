// Package pack turns the cells of tables into batches of bits, by the plan that package roles makes for each table.
package pack

import (
	"cmp"
	"fmt"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/kernel"
)

// batchWords is the size at which a batch is handed over: large enough to pay for a call, and within the cache.
const batchWords = 1 << 17

// A Packer is the [cell.TableSink] at the end of the path. All its tables must have the same variables.
type Packer struct {
	Selection roles.Selection
	// Take receives the batches. Each holds until the next call returns. If it is nil, the tables are those of
	// a message, and the rows wait for Collect.
	Take func(*kernel.Batch) error
	// Planned, if set, is told the plan of each table, and Noted the notes.
	Planned func(*roles.Plan)
	Noted   func(string)
	// SkipBadRows leaves out and counts the rows that would be errors.
	SkipBadRows bool
	// KeepPositions gives rows that have no id their position among all rows, once a row has been skipped.
	KeepPositions bool
	// Stepwise makes one batch of each message, or of each file that has no messages.
	Stepwise bool
	// ByColumns allows the first table to be one batch with Columns.
	ByColumns bool
	// LookAhead reads a little past a bad row that is an error, to tell whether it is an exception or the rule.
	LookAhead bool

	// Count counts the rows of all tables, and Skipped those that were left out. FirstSkipped says why the first was.
	Count, Skipped int64
	FirstSkipped   error

	plan *roles.Plan
	// earlier is the plan that later tables must agree with.
	earlier *roles.Plan
	// firstRow is the value of Count when the current table or file began.
	firstRow int64
	reader   bitReader
	fields   spellings
	// batch has the waiting rows, and taken those that Take was last given.
	batch, taken kernel.Batch
	// recycled is the memory that Collect starts on after Recycle. collected counts the words since then.
	recycled  []uint64
	collected int
	// labelBytes is the length of all ids and steps since Reset.
	labelBytes int64

	row row
	// failure is the bad row that will end the reading, once the look ahead is over.
	failure *RowError
}

// Rows begins a table that is stored row by row.
func (p *Packer) Rows(table *cell.Table, sample cell.Sample) (cell.RowSink, error) {
	return p, p.start(roles.SampleOfRows(table, sample))
}

func (p *Packer) start(sample *roles.Sample) error {
	if p.failure != nil {
		return p.stop()
	}
	if err := p.Pause(); err != nil {
		return err
	}
	plan, err := roles.Decide(sample, roles.Context{Selection: p.Selection, Earlier: p.earlier, InFile: p.Take != nil})
	if err != nil {
		return err
	}
	if p.earlier == nil || p.earlier.Names == nil {
		p.earlier = plan
	}
	if p.begin(plan, plan.Low); p.Planned != nil {
		p.Planned(plan)
	}
	return nil
}

func (p *Packer) begin(plan *roles.Plan, low cell.Symbol) {
	p.plan, p.firstRow, p.reader.low, p.reader.letters = plan, p.Count, low, plan.Letters
	p.batch.Variables, p.batch.Names = plan.Variables, plan.Names
	p.reader.items.forget()
	p.fields.forget()
}

// Note passes a note on.
func (p *Packer) Note(text string) {
	if p.Noted != nil {
		p.Noted(text)
	}
}

// Pause hands the waiting rows to Take, unless they are part of a step.
func (p *Packer) Pause() error {
	if p.Stepwise || len(p.batch.Bits) == 0 {
		return nil
	}
	return p.handOver()
}

// EndMessage hands the rows of a step to Take, even if there are none.
func (p *Packer) EndMessage() error {
	switch {
	case !p.Stepwise:
		return nil
	case p.failure != nil:
		return p.stop()
	}
	return p.handOver()
}

// EndFile hands the last rows of a file to Take. It gets the error with which the file's format ended, if any,
// and returns the one to report: a bad row that came before it has precedence.
func (p *Packer) EndFile(err error) error {
	switch p.firstRow = p.Count; {
	case p.failure != nil:
		return p.stop()
	case err != nil:
		return cmp.Or(p.Pause(), err)
	case len(p.batch.Bits) == 0:
		return nil
	}
	return p.handOver()
}

func (p *Packer) handOver() error {
	if p.Take == nil {
		return nil
	}
	batch := p.batch
	p.batch, p.taken = emptied(&p.taken), batch
	p.batch.Variables, p.batch.Names = batch.Variables, batch.Names
	batch.IDs, batch.Objective, batch.Weights, batch.Steps = orNil(batch.IDs), orNil(batch.Objective), orNil(batch.Weights), orNil(batch.Steps)
	return p.Take(&batch)
}

// emptied returns a batch without rows that has the memory of another.
func emptied(b *kernel.Batch) kernel.Batch {
	return kernel.Batch{Bits: b.Bits[:0], IDs: b.IDs[:0], Objective: b.Objective[:0], Weights: b.Weights[:0], Steps: b.Steps[:0]}
}

func orNil[T any](slice []T) []T {
	if len(slice) == 0 {
		return nil
	}
	return slice
}

// flushIfFull also bounds the rows that wait for Collect, since a few bytes can stand for very many of them.
func (p *Packer) flushIfFull() error {
	const bytesForRow = 32
	if p.Take == nil && 8*int64(len(p.batch.Bits))+bytesForRow*p.Count+p.labelBytes > cell.MaxPiece {
		return fmt.Errorf("the rows take more than the limit of %d MiB when decoded: send them in several messages", cell.MaxPiece>>20)
	}
	return p.Pause()
}
