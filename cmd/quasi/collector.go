package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const leastGarbage = 32 << 20

// ballast counts as live, but is never touched and so takes no memory. It gives a small heap room for its garbage without
// a GOGC above 100. An adjustment can come late, and a heap that had grown meanwhile would overshoot by such a factor.
var ballast []byte

// paceCollector fits the garbage collector to a heap that is mostly bit matrices, unless GOGC is set.
//
// Go lets garbage grow as large as the live heap, which would double the memory of a large reference set.
// But a collection costs only as much as the heap has pointers, and a matrix has none.
func paceCollector() {
	if os.Getenv("GOGC") == "" {
		ballast = make([]byte, leastGarbage)
		adjustCollector(uint64(len(ballast)))
	}
}

// adjustCollector goes by a slowly fading peak of the live heap. The next cycle begins with this cycle's percentage,
// and one that was fitted to a dip would let the heap overshoot.
func adjustCollector(recentPeak uint64) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(samples)
	recentPeak = max(samples[0].Value.Uint64(), recentPeak-recentPeak/32)
	debug.SetGCPercent(garbagePercent(recentPeak, samples[1].Value.Uint64()))
	// The next collection frees this object, and so calls for the next adjustment.
	runtime.AddCleanup(new(*byte), adjustCollector, recentPeak)
}

// garbagePercent returns the GOGC for a heap with so many bytes live, of which so many hold pointers.
func garbagePercent(live, withPointers uint64) int {
	live = max(live, leastGarbage)
	return int(100 * max(leastGarbage, live/20, min(withPointers, live)) / live)
}
