package kernel

import (
	"testing"

	"github.com/quasi/quasi/kernel/internal/greedy"
)

// ShortlistAlways makes even tiny constructions try the shortlist, until the test ends.
func ShortlistAlways(t *testing.T, leastAlive int) {
	usual := greedy.Shortlisting
	t.Cleanup(func() { greedy.Shortlisting = usual })
	greedy.Shortlisting.LeastRows, greedy.Shortlisting.LeastSize, greedy.Shortlisting.LeastAlive = 0, 0, leastAlive
	greedy.Shortlisting.OneIn, greedy.Shortlisting.OneInRunningOut = 1, 1
}
