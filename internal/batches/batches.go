// Package batches checks the batches that an embedding program has filled, where no reference set sees them first.
package batches

import (
	"errors"

	"github.com/quasi/quasi/kernel"
)

// CheckLengths reports a batch in which a list is too long or too short. Any other batch can be sliced and indexed safely.
func CheckLengths(b *kernel.Batch) error {
	rows := b.Len()
	if fits(b.Names, b.Variables) && fits(b.IDs, rows) && fits(b.Objective, rows) && fits(b.Weights, rows) && fits(b.Steps, rows) {
		return nil
	}
	return errors.New("the names, ids, objective values, weights or steps of the batch do not match its size")
}

func fits[T any](list []T, length int) bool { return list == nil || len(list) == length }
