package memory

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// A finding is the part of a row's label that a result decides.
type finding struct {
	step     schemas.Step
	family   string
	distance int
}

// Publish makes the table the sink of the pipeline that reads its Source, and notes the family of each row.
// A row of the reference set has the family that lists it. Any other is assigned as a [schemas.Labeler] would.
func (t *Table) Publish(_ context.Context, outcome pipeline.Outcome) error {
	if t.found == nil {
		t.found = make([]finding, t.rows.Len())
	}
	result, rows, place := outcome.Result, t.rows, func(i int) int { return i }
	if t.steps != nil {
		places := t.rowsOf[string(result.Step)]
		if places == nil {
			return errors.New("the result is of none of the table's steps: a table with steps needs a stepwise pipeline that reads its Source")
		}
		rows, place = t.gather(places), func(i int) int { return places[i] }
	}
	labels, err := label(outcome, &rows)
	for i, l := range labels {
		t.found[place(i)] = finding{result.Step, l.Family, l.Distance}
	}
	return err
}

// label returns the labels of the rows that were the last to be offered to an outcome's set.
func label(outcome pipeline.Outcome, rows *kernel.Batch) ([]schemas.Label, error) {
	result, set := outcome.Result, outcome.Set
	if len(result.Families) == 0 {
		return slices.Repeat([]schemas.Label{{Distance: -1}}, rows.Len()), nil
	}
	labeler, err := schemas.NewLabeler(result)
	if err != nil {
		return nil, err
	}
	labels, err := labeler.Append(nil, rows)
	if err != nil {
		return nil, err
	}

	// Rows are looked up by a hash of their bits, so that one which was left out as a duplicate goes with the one that was kept.
	familyOf := make(map[xxh3.Uint128]int, set.Len())
	key := func(row []uint64) xxh3.Uint128 { return xxh3.Hash128(bitvec.Bytes(row)) }
	for row := range set.Len() {
		familyOf[key(set.Row(row))] = -1
	}
	for i, family := range outcome.Analysis.Families {
		for _, row := range family.Members {
			familyOf[key(set.Row(row))] = i
		}
	}
	for i := range labels {
		switch family, held := familyOf[key(rows.Row(i))]; {
		case !held:
		case family < 0:
			labels[i].Family = ""
		case labels[i].Family != result.Families[family].Name:
			labels[i].Family, labels[i].Distance = result.Families[family].Name, distance(rows.Row(i), result.Families[family].Consensus, result.Symmetric)
		}
	}
	return labels, nil
}

func distance(row []uint64, consensus string, symmetric bool) (differing int) {
	for j := range len(consensus) {
		differing += int(bitvec.Bit(row, j) ^ uint64(consensus[j]-'0'))
	}
	if symmetric {
		return min(differing, len(consensus)-differing)
	}
	return differing
}

// Labels yields all rows with their labels, some at a time and in the order in which they were added.
// The pipeline must have ended well. The labels hold until the next ones are yielded.
func (t *Table) Labels() iter.Seq2[*kernel.Batch, []schemas.Label] {
	const atOnce = 1024
	return func(yield func(*kernel.Batch, []schemas.Label) bool) {
		var labels []schemas.Label
		for first := 0; first < len(t.found); first += atOnce {
			rows := t.rows.Slice(first, min(first+atOnce, len(t.found)))
			labels = labels[:0]
			for i, found := range t.found[first:][:rows.Len()] {
				label := schemas.NewLabel(&rows, i)
				label.Step, label.Family, label.Distance = found.step, found.family, found.distance
				labels = append(labels, label)
			}
			if !yield(&rows, labels) {
				return
			}
		}
	}
}
