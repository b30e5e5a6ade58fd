package kernel

import (
	"testing"

	"github.com/quasi/quasi/kernel/internal/greedy"
)

// ShortcutsAlways makes even tiny constructions try the near rows and sparse picks, until the test ends.
// Near rows are copied if they are at most one in so many, and otherwise masked.
func ShortcutsAlways(t *testing.T, leastAlive, oneIn, mostSparseLoss int) {
	usual := greedy.Shortcuts
	t.Cleanup(func() { greedy.Shortcuts = usual })
	greedy.Shortcuts.LeastRows, greedy.Shortcuts.LeastSize, greedy.Shortcuts.LeastAlive = 0, 0, leastAlive
	greedy.Shortcuts.OneIn, greedy.Shortcuts.OneInRunningOut = oneIn, oneIn
	greedy.Shortcuts.MostSparseLoss, greedy.Shortcuts.LeastSparseWords = mostSparseLoss, 0
}
