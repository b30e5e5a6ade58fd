package kernel

import (
	"context"

	"github.com/quasi/quasi/kernel/internal/blocks"
)

// findBlocks returns the groups of variables that move together, or nil unless the options ask for them.
// Every row counts once, whatever its weight.
func (s *ReferenceSet) findBlocks(ctx context.Context, o Options) []Block {
	if !o.Blocks {
		return nil
	}
	m := s.rows.Matrix()
	found := blocks.Find(ctx, blocks.Matrix{Columns: m.Columns, Variables: m.Variables, Order: m.ByRank, Symmetric: o.Symmetric})
	return converted(found, func(b blocks.Block) Block { return Block(b) })
}
