package kernel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/varnames"
)

// A Batch is some solutions of one width, in the order of their arrival.
type Batch struct {
	// Variables is the number of bits in each row.
	Variables int
	// Names has a name for each variable. Nil stands for x0, x1, ...
	Names []string
	// Bits holds the rows one after another, each in (Variables+63)/64 words.
	// Variable j is bit j%64 of word j/64. Bits past the last variable are 0.
	Bits []uint64
	// Columns, if set, has the bits in place of Bits. Such a batch is for [ReferenceSet.Add] and for a pipeline,
	// and all else needs it [Batch.ByRows].
	Columns *Columns
	// IDs has an id for each row. Nil, or an empty id, stands for the row's position.
	IDs []string
	// Objective has a finite value for each row, or is nil.
	Objective []float64
	// Weights says for how many copies each row stands, as samplers report it, or is nil for one each.
	// A weight is finite and not negative. A row of weight 0 enters no reference set.
	Weights []float64
	// Steps names the step of a search, such as the generation, that each row belongs to, or is nil.
	// It is for callers that divide rows by step: a reference set ignores it.
	Steps []string
}

// Len returns the number of rows.
func (b *Batch) Len() int {
	switch words := bitvec.Words(b.Variables); {
	case b.Columns != nil:
		return b.Columns.rows
	case b.Variables <= 0:
		return 0
	case len(b.Bits) == words: // a division is slow, and there may be millions of such messages a second
		return 1
	default:
		return len(b.Bits) / words
	}
}

// Row returns the words of row i, without a copy.
func (b *Batch) Row(i int) []uint64 {
	words := bitvec.Words(b.Variables)
	return b.Bits[i*words : (i+1)*words : (i+1)*words]
}

// Slice returns rows from up to but not including to, without a copy. Appending to it leaves b as it is.
func (b *Batch) Slice(from, to int) Batch {
	words := bitvec.Words(b.Variables)
	return Batch{
		Variables: b.Variables, Names: b.Names, Bits: part(b.Bits, from*words, to*words),
		IDs: part(b.IDs, from, to), Objective: part(b.Objective, from, to),
		Weights: part(b.Weights, from, to), Steps: part(b.Steps, from, to),
	}
}

func part[T any](column []T, from, to int) []T {
	if column == nil {
		return nil
	}
	return column[from:to:to]
}

// Append adds a row given as one truth value for each variable.
// The first row of a batch without a width sets it.
func (b *Batch) Append(row []bool) error {
	if b.Variables == 0 {
		b.Variables = len(row)
	}
	if len(row) != b.Variables {
		return fmt.Errorf("row %d has %d variables, but the batch has %d", b.Len(), len(row), b.Variables)
	}
	start := len(b.Bits)
	b.Bits = append(b.Bits, make([]uint64, bitvec.Words(b.Variables))...)
	for j, bit := range row {
		if bit {
			b.Bits[start+j/64] |= 1 << (j % 64)
		}
	}
	return nil
}

// CheckLengths reports a batch in which a list is too long or too short. Any other batch can be sliced and indexed safely.
func (b *Batch) CheckLengths() error {
	switch {
	case b.Columns != nil:
		return errors.New("the batch has Columns, but is needed ByRows")
	case len(b.Bits) != b.Len()*bitvec.Words(b.Variables):
		return fmt.Errorf("%d words are no whole number of rows of %d variables", len(b.Bits), b.Variables)
	}
	return b.checkLists()
}

func (b *Batch) checkLists() error {
	switch rows := b.Len(); {
	case b.Names != nil && len(b.Names) != b.Variables:
		return fmt.Errorf("%d names for %d variables", len(b.Names), b.Variables)
	case b.IDs != nil && len(b.IDs) != rows:
		return fmt.Errorf("%d ids for %d rows", len(b.IDs), rows)
	case b.Objective != nil && len(b.Objective) != rows:
		return fmt.Errorf("%d objective values for %d rows", len(b.Objective), rows)
	case b.Weights != nil && len(b.Weights) != rows:
		return fmt.Errorf("%d weights for %d rows", len(b.Weights), rows)
	case b.Steps != nil && len(b.Steps) != rows:
		return fmt.Errorf("%d steps for %d rows", len(b.Steps), rows)
	}
	return nil
}

// validate checks what the comments on the fields promise.
func (b *Batch) validate() error {
	if b.Variables <= 0 {
		return fmt.Errorf("a batch needs at least one variable, not %d", b.Variables)
	}
	if b.Columns != nil {
		if err := b.validateColumns(); err != nil {
			return err
		}
	} else if err := b.CheckLengths(); err != nil {
		return err
	}
	words := bitvec.Words(b.Variables)
	if padding := ^bitvec.LastWordMask(b.Variables); padding != 0 {
		for last := words - 1; last < len(b.Bits); last += words {
			if b.Bits[last]&padding != 0 {
				return fmt.Errorf("row %d has a bit set past its %d variables", last/words, b.Variables)
			}
		}
	}
	for i, value := range b.Objective {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("row %d has the objective value %v, which cannot be ranked", i, value)
		}
	}
	for i, weight := range b.Weights {
		if !(weight >= 0) || math.IsInf(weight, 0) {
			return fmt.Errorf("row %d has the weight %v, which is no count of copies", i, weight)
		}
	}
	return nil
}

// Select returns the batch with the named variables alone, in that order. The batch must have names.
// If they are the wanted ones already it is returned as it is, and otherwise its bits are copied.
func (b *Batch) Select(names []string) (*Batch, error) {
	if slices.Equal(b.Names, names) {
		return b, nil
	}
	places := make(map[string]int, len(b.Names))
	for j, name := range b.Names {
		places[name] = j
	}
	order := make([]int, len(names))
	for j, name := range names {
		place, found := places[name]
		if !found {
			return nil, varnames.Missing(name)
		}
		delete(places, name)
		order[j] = place
	}

	selected := *b
	selected.Variables, selected.Names, selected.Bits = len(names), names, make([]uint64, b.Len()*bitvec.Words(len(names)))
	for i := range b.Len() {
		from, to := b.Row(i), selected.Row(i)
		for j, place := range order {
			to[j/64] |= bitvec.Bit(from, place) << (j % 64)
		}
	}
	return &selected, nil
}
