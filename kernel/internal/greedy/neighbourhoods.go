package greedy

import (
	"math/bits"
	"sync"

	"github.com/quasi/quasi/kernel/internal/store"
)

// A neighbourhood is the rows near one seed. It serves later seeds of the same family too,
// and spares them their pass over the whole matrix.
type neighbourhood struct {
	center  int
	rows    []int32 // by rank
	farLoss int     // the least loss of the other rows, seen from the center
}

// neighbourhoods are shared by the builders of one plan. A nil pointer remembers nothing.
type neighbourhoods struct {
	lock  sync.RWMutex
	found []neighbourhood
	rows  int
}

// around returns a known neighbourhood that has the seed well inside it, or nil if there is none.
// Seen from this seed, every row outside it loses at least farLoss.
func (n *neighbourhoods) around(v *store.Matrix, seed int) (near []int32, farLoss int) {
	if n == nil {
		return nil, 0
	}
	n.lock.RLock()
	defer n.lock.RUnlock()
	for _, known := range n.found {
		distance, center := 0, v.Bits(known.center)
		for w, word := range v.Bits(seed) {
			distance += bits.OnesCount64(word ^ center[w])
		}
		if 4*distance < known.farLoss {
			return known.rows, known.farLoss - distance
		}
	}
	return nil, 0
}

// add remembers a neighbourhood, as long as searching them all stays far cheaper than a pass over that many rows.
func (n *neighbourhoods) add(found neighbourhood, rows int) {
	if n == nil {
		return
	}
	n.lock.Lock()
	defer n.lock.Unlock()
	if len(n.found) <= rows/64 && n.rows < 2*rows {
		n.found, n.rows = append(n.found, found), n.rows+len(found.rows)
	}
}
