package pack

import (
	"errors"
	"fmt"

	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
)

// A RowError is a fault in one row, which the rows around it need not share.
type RowError struct {
	// Row counts from 0 within the file. Line counts from 1, and is 0 where there are no lines.
	Row  int64
	Line int
	// Column is empty for a fault of the whole row.
	Column string
	// Doubtful says that the column was taken for a variable only because of its first values.
	Doubtful bool
	Err      error
	// Bad counts the bad ones, with this one, among the first Seen rows.
	Bad, Seen int64
}

func (e *RowError) Error() string {
	text := fmt.Sprintf("row %d", e.Row)
	if e.Line > 0 {
		text += fmt.Sprintf(" (line %d)", e.Line)
	}
	if e.Column != "" {
		text += fmt.Sprintf(", column %.60q", e.Column)
	}
	if text += ": " + e.Err.Error(); e.Doubtful {
		text += fmt.Sprintf("; if the column is not a variable, give --columns '!%.60s'", e.Column)
	}
	return text
}

func (e *RowError) Unwrap() error { return e.Err }

func (p *Packer) faultIn(column int, err error) *RowError {
	if p.plan.Table.HasOnlySolutions() {
		return &RowError{Err: err}
	}
	return &RowError{Column: p.plan.Table.Fields[column].Path(), Err: err, Doubtful: p.plan.IsDoubtful(column) && !errors.Is(err, cell.ErrShortened)}
}

// reject deals with a row that is bad, or that comes after the bad one which ends the reading.
func (p *Packer) reject(line int) error {
	const lookAhead = 200
	fault := p.row.fault
	if p.failure == nil {
		fault.Row, fault.Line = p.Count-p.firstRow, line
		// Leaving out the row of dots would hide that the print has left out many more.
		if p.SkipBadRows && !errors.Is(fault.Err, cell.ErrShortened) {
			if p.Skipped == 0 {
				p.FirstSkipped = fault
			}
			p.Count++
			p.Skipped++
			return nil
		}
		p.failure, fault.Seen = fault, fault.Row
	}
	if fault != nil && errors.Is(fault.Err, cell.ErrShortened) {
		p.failure.Err, p.failure.Doubtful = fault.Err, false // which is what the user must mend first
	}
	p.failure.Seen++
	p.failure.Bad += int64(bitmap.Bit(fault != nil))
	if p.LookAhead && p.failure.Seen < p.failure.Row+lookAhead {
		return nil
	}
	return p.stop()
}

// stop hands over the rows before the failure, and returns it.
func (p *Packer) stop() error {
	if err := p.Pause(); err != nil {
		return err
	}
	return p.failure
}
