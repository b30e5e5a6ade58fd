package pack

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/quasi/quasi/internal/bitvec"
)

// A table of parallelBits is worth several goroutines, which take its columns or rows in shares.
const parallelBits, columnsInShare, rowsInShare = 1 << 22, 16, 2 * bitvec.BlockBits

// inParallel calls work for shares of the numbers below count, on several goroutines if that is allowed.
// It returns the error of the first share that fails.
func inParallel(allowed bool, count, share int, work func(from, to int) error) error {
	workers := min(runtime.GOMAXPROCS(0), (count+share-1)/share)
	if !allowed || workers == 1 {
		return work(0, count)
	}
	var group sync.WaitGroup
	var next atomic.Int64
	failures := make([]error, (count+share-1)/share)
	worker := func() {
		for i := int(next.Add(1) - 1); i < len(failures); i = int(next.Add(1) - 1) {
			failures[i] = work(i*share, min((i+1)*share, count))
		}
	}
	for range workers - 1 {
		group.Go(worker)
	}
	worker()
	group.Wait()
	return cmp.Or(failures...)
}
