package kernel_test

import (
	"fmt"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// These benchmarks are for profiling. integration/bench has the targets.

func BenchmarkConstruct(b *testing.B) {
	for _, shape := range [][3]int{{200, 2000, 200}, {10_000, 2000, 20}, {10_000, 2000, 1}, {100_000, 2000, 20}, {1_000_000, 256, 20}, {1000, 100_000, 20}} {
		b.Run(fmt.Sprintf("%dx%d/%d", shape[0], shape[1], shape[2]), func(b *testing.B) {
			set := setOf(b, kernel.Retention{}, planted.Families(1, shape[0], shape[1], shape[2], 0.01))
			set.Frequencies() // builds the columns
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := set.Construct(0, kernel.Options{MinConsistent: shape[1] / 2}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkMaster(b *testing.B) {
	for _, rows := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			set := setOf(b, kernel.Retention{}, planted.Families(1, rows, 2000, 20, 0.01))
			set.Frequencies()
			for b.Loop() {
				masterOf(b, set, kernel.DefaultOptions())
			}
		})
	}
}
