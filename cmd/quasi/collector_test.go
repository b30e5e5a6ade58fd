package main

import "testing"

func TestGarbageGrowsWithPointersAndNotWithMatrices(t *testing.T) {
	const mb = 1 << 20
	for _, test := range []struct {
		live, withPointers uint64
		want               int
	}{{0, 0, 100}, {64 * mb, mb, 50}, {1000 * mb, mb, 5}, {1000 * mb, 600 * mb, 60}, {1000 * mb, 2000 * mb, 100}} {
		if got := garbagePercent(test.live, test.withPointers); got != test.want {
			t.Errorf("%+v: got %d", test, got)
		}
	}
}
