package memory

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/natural"
	"github.com/quasi/quasi/internal/varnames"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// A Table holds all rows of an input, so that they can be given to a pipeline step by step, however they were ordered.
// The zero value is empty.
type Table struct {
	// KeepOrder takes the steps in the order in which they first occur. Otherwise they go by value if all are numbers,
	// and else by their text, with gen2 before gen10.
	KeepOrder bool

	// rows has an id for every row, and no steps: rowsOf has the rows of each, and steps their names.
	rows   kernel.Batch
	steps  []string
	rowsOf map[string][]int
	// found has an entry for each row, once a result has come.
	found []finding
}

// Add appends a copy of some rows. A row without an id gets its position in the table.
// Variables are matched as by a reference set. Either all rows have steps, or none. After an error the table is as it was.
func (t *Table) Add(rows *kernel.Batch) error {
	first, count := t.rows.Len(), rows.Len()
	err := rows.CheckLengths()
	switch {
	case err != nil || count == 0:
		return err
	case slices.Contains(rows.Steps, ""):
		return errors.New("the step of a row is empty")
	case first == 0:
		t.rows.Variables, t.rowsOf = rows.Variables, map[string][]int{}
	case rows.Variables != t.rows.Variables:
		return varnames.OtherCount(rows.Variables, t.rows.Variables)
	case (rows.Steps == nil) != (t.steps == nil), (rows.Objective == nil) != (t.rows.Objective == nil):
		return errors.New("some rows have a step or an objective value, and others none")
	}
	if t.rows.Names == nil {
		t.rows.Names = slices.Clone(rows.Names)
	} else if rows.Names != nil {
		if rows, err = rows.Select(t.rows.Names); err != nil {
			return err
		}
	}

	t.rows.Bits, t.rows.Objective = append(t.rows.Bits, rows.Bits...), append(t.rows.Objective, rows.Objective...)
	if rows.Weights != nil {
		t.rows.Weights = append(padded(t.rows.Weights, first), rows.Weights...)
	} else if t.rows.Weights != nil {
		t.rows.Weights = padded(t.rows.Weights, first+count)
	}
	for i := range count {
		if rows.IDs != nil && rows.IDs[i] != "" {
			t.rows.IDs = append(t.rows.IDs, strings.Clone(rows.IDs[i]))
		} else {
			t.rows.IDs = append(t.rows.IDs, strconv.Itoa(first+i))
		}
	}
	for i, step := range rows.Steps {
		known, found := t.rowsOf[step]
		if step = strings.Clone(step); !found {
			t.steps = append(t.steps, step)
		}
		t.rowsOf[step] = append(known, first+i)
	}
	return nil
}

// padded gives the rows that came without a weight that of one copy.
func padded(weights []float64, rows int) []float64 {
	return append(weights, slices.Repeat([]float64{1}, rows-len(weights))...)
}

// Steps returns the number of different steps.
func (t *Table) Steps() int { return len(t.steps) }

// Source returns a source with one message for each step, which needs a stepwise pipeline. Rows without steps are one message.
// No rows may be added afterwards.
func (t *Table) Source() pipeline.Source {
	if !t.KeepOrder {
		sortSteps(t.steps)
	}
	return NewSource(func(yield func(pipeline.Message) bool) {
		if t.steps == nil {
			yield(pipeline.Message{Rows: t.rows})
		}
		for _, step := range t.steps {
			if !yield(pipeline.Message{Step: step, Rows: t.gather(t.rowsOf[step])}) {
				return
			}
		}
	})
}

func sortSteps(steps []string) {
	values := make(map[string]float64, len(steps))
	for _, step := range steps {
		value, err := strconv.ParseFloat(strings.TrimSpace(step), 64)
		if err != nil {
			clear(values)
			break
		}
		values[step] = value
	}
	slices.SortStableFunc(steps, func(a, b string) int { return cmp.Or(cmp.Compare(values[a], values[b]), natural.Compare(a, b)) })
}

// gather returns some rows, given in rising order, as a batch.
func (t *Table) gather(rows []int) kernel.Batch {
	if first, last := rows[0], rows[len(rows)-1]; last-first == len(rows)-1 {
		return t.rows.Slice(first, last+1)
	}
	batch := kernel.Batch{Variables: t.rows.Variables, Names: t.rows.Names}
	for _, row := range rows {
		one := t.rows.Slice(row, row+1)
		batch.Bits, batch.IDs = append(batch.Bits, one.Bits...), append(batch.IDs, one.IDs...)
		batch.Objective, batch.Weights = append(batch.Objective, one.Objective...), append(batch.Weights, one.Weights...)
	}
	return batch
}
