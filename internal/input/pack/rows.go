package pack

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/roles"
)

// A row is the one that is being built. Its bits lie just past the end of the batch.
type row struct {
	bits              []uint64
	id, step          string
	objective, weight float64
	fault             *RowError
}

// Use says what the plan wants of a column.
func (p *Packer) Use(column int) cell.Use {
	switch plan := p.plan; {
	case plan.PartOf[column] >= 0, column == plan.Objective, column == plan.Weight:
		return cell.AsValue
	case column == plan.ID, column == plan.Step:
		return cell.AsLabel
	}
	return cell.Unused
}

// BeginRow starts a row of zeros.
func (p *Packer) BeginRow() {
	p.row.bits, p.row.id, p.row.fault = p.room(1), "", nil
	clear(p.row.bits)
}

// room returns the words for more rows, just past the end of the batch.
func (p *Packer) room(rows int) []uint64 {
	used, words := len(p.batch.Bits), rows*bitvec.Words(p.plan.Variables)
	p.batch.Bits = reserve(p.batch.Bits, words, 1<<10)
	return p.batch.Bits[used : used+words]
}

// Set gives the current row a cell, and keeps no part of it.
func (p *Packer) Set(column int, value *cell.Cell) {
	var err error
	plan, row := p.plan, &p.row
	if column == plan.ID {
		row.id, err = p.label(value, "an id; --id names another column")
	}
	if column == plan.Objective && err == nil {
		row.objective, err = objectiveOf(value)
	}
	if column == plan.Weight && err == nil {
		row.weight, err = weightOf(value)
	}
	if column == plan.Step && err == nil {
		if row.step, err = p.label(value, "a step of --by"); row.step == "" && err == nil {
			err = fmt.Errorf("%v cannot be a step of --by", *value)
		}
	}
	if i := plan.PartOf[column]; i >= 0 && err == nil {
		err = p.put(&plan.Parts[i], value)
	}
	if err != nil && row.fault == nil {
		row.fault = p.faultIn(column, err)
	}
}

// SetSpelt is Set for a field of delimited text, whose spelling Scan then knows.
func (p *Packer) SetSpelt(column int, value *cell.Cell, token []byte) {
	p.Set(column, value)
	if i := p.plan.PartOf[column]; i >= 0 && p.row.fault == nil && p.plan.Parts[i].Run > 0 {
		p.fields.learn(bitmap.Bit(bitmap.Has(p.row.bits, p.plan.Parts[i].At)), token)
	}
}

// Scan sets the variables, from the given column on, whose tokens it has seen in SetSpelt.
func (p *Packer) Scan(column int, text []byte) (int, []byte) {
	if column >= len(p.plan.PartOf) || p.plan.PartOf[column] < 0 {
		return 0, text
	}
	first := &p.plan.Parts[p.plan.PartOf[column]]
	return p.fields.scan(p.row.bits, first.At, first.Run, text)
}

// SetLate takes an id that the first rows did not have, and refuses such a variable.
func (p *Packer) SetLate(field cell.Field, value *cell.Cell) {
	if strings.EqualFold(field.Path(), "id") && p.plan.ID < 0 {
		var err error
		if p.row.id, err = p.label(value, "an id; --id names another column"); err != nil {
			p.Fail(err)
		}
	} else if p.plan.WouldTake(field, value, p.Selection.Columns) {
		p.Fail(fmt.Errorf("%.60q looks like a variable, but the first rows do not have it", field.Path()))
	}
}

// Fail marks the current row as bad.
func (p *Packer) Fail(reason error) { p.row.fault = &RowError{Err: reason} }

// EndRow finishes the row. It returns a [RowError] for a bad row, unless those are skipped; with LookAhead, a little later.
func (p *Packer) EndRow(line int) error {
	if p.row.fault != nil || p.failure != nil {
		return p.reject(line)
	}
	if p.accept(); len(p.batch.Bits) < batchWords {
		return nil
	}
	return p.flushIfFull()
}

// accept makes the row a part of the batch.
func (p *Packer) accept() {
	if p.row.id == "" && p.Skipped > 0 && p.KeepPositions {
		p.row.id = strconv.FormatInt(p.Count, 10)
	}
	p.acceptLabels(p.batch.Len)
	p.batch.Bits = p.batch.Bits[:len(p.batch.Bits)+bitvec.Words(p.plan.Variables)]
	p.Count++
}

// acceptLabels is accept for all but the bits. earlier counts the rows of the batch, which is seldom needed.
func (p *Packer) acceptLabels(earlier func() int) {
	batch, id := &p.batch, p.row.id
	if id != "" && len(batch.IDs) == 0 {
		batch.IDs = append(batch.IDs, make([]string, earlier())...)
	}
	if id != "" || len(batch.IDs) > 0 {
		batch.IDs = append(reserve(batch.IDs, 1, 64), id)
		p.labelBytes += int64(len(id))
	}
	if p.plan.Objective >= 0 {
		batch.Objective = append(reserve(batch.Objective, 1, 64), p.row.objective)
	}
	if p.plan.Weight >= 0 {
		batch.Weights = append(reserve(batch.Weights, 1, 64), p.row.weight)
	}
	if p.plan.Step >= 0 {
		batch.Steps = append(reserve(batch.Steps, 1, 64), p.row.step)
		p.labelBytes += int64(len(p.row.step))
	}
}

// put ORs the variables of one cell into the row.
func (p *Packer) put(part *roles.Part, value *cell.Cell) error {
	switch layout := p.Selection.Layout; {
	case !part.Whole:
		bit, err := p.reader.bit(value)
		bitmap.Or(p.row.bits, part.At, bit)
		return err
	case layout == roles.Indices:
		return readIndices(p.row.bits, part.Width, *value)
	case layout != "":
		return readPacked(p.row.bits, part.Width, value, layout == roles.PackedBig)
	}
	err := p.reader.row(p.row.bits, part.At, part.Width, value)
	if err != nil && p.plan.MayNeedLayout(part.Column) {
		return fmt.Errorf("%w; packed bytes and lists of positions need --layout and --variables", err)
	}
	return err
}

// label returns an id or a step as it is written.
func (p *Packer) label(value *cell.Cell, purpose string) (string, error) {
	const longest = 1024
	text, ok := value.Label()
	switch {
	case !ok:
		return "", fmt.Errorf("%v cannot be %s", *value, purpose)
	case len(text) > longest:
		return "", fmt.Errorf("the text is longer than the limit of %d bytes for %s", longest, purpose)
	case !utf8.ValidString(text):
		p.Note(cell.CharsetNote)
		return cell.ToUTF8(text), nil
	}
	return text, nil
}

func objectiveOf(value *cell.Cell) (float64, error) {
	number, ok := value.Number()
	if !ok || math.IsNaN(number) || math.IsInf(number, 0) {
		return 0, fmt.Errorf("%v is not a finite number, which an objective must be", *value)
	}
	return number, nil
}

func weightOf(value *cell.Cell) (float64, error) {
	number, ok := value.Number()
	if !ok || math.IsNaN(number) || math.IsInf(number, 0) || number < 0 {
		return 0, fmt.Errorf("%v is not a finite number of 0 or more, which a weight must be", *value)
	}
	return math.Abs(number), nil // -0 becomes 0
}
