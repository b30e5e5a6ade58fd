package kernel

import (
	"context"

	"github.com/quasi/quasi/kernel/internal/blocks"
)

// findBlocks returns the groups of variables that move together, or nil unless the options ask for them.
// Every row counts once, whatever its weight.
func (r *run) findBlocks(ctx context.Context) []Block {
	if !r.options.Blocks {
		return nil
	}
	found := blocks.Find(ctx, blocks.Matrix{
		Columns: r.matrix, Variables: r.variables, Order: r.byRank, Symmetric: r.options.Symmetric,
	})
	list := make([]Block, len(found))
	for i, block := range found {
		list[i] = Block(block)
	}
	return list
}
