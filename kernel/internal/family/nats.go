package family

import (
	"math"
	"sync"

	"github.com/quasi/quasi/kernel/internal/portable"
)

// nats is a length of description, or minus the logarithm of a chance, in fixed point.
// Sums of integers are the same in any order and on any processor.
type nats int64

const nat nats = 1 << 20

// ln returns the natural logarithm of a positive number.
func ln(x float64) nats { return nats(math.Round(portable.Log(x) * float64(nat))) }

var ln2 = ln(2)

// A prior is the belief that a variable's share of ones in a group follows the distribution Beta(a, a).
// A small a expects the group to agree, and a large one expects an even split.
type prior struct {
	// single[k] is ln(a·(a+1)···(a+k-1)), and double[k] the same for 2a.
	single, double [largeSample + 2]nats
}

// priors are ordered by rising a.
var priors = sync.OnceValue(func() []prior {
	strengths := []float64{0.02, 0.1, 0.3, 1, 4}
	all := make([]prior, len(strengths))
	for i, a := range strengths {
		p := &all[i]
		for k := range largeSample + 1 {
			p.single[k+1] = p.single[k] + ln(a+float64(k))
			p.double[k+1] = p.double[k] + ln(a+a+float64(k))
		}
	}
	return all
})

// column returns the length of the values that a group of that size has in one variable, of which so many are 1.
func (p *prior) column(ones, size int) nats {
	return p.double[size] - p.single[ones] - p.single[size-ones]
}

// next returns the length of one more value, which so many of the group have had.
func (p *prior) next(alike, size int) nats {
	return p.double[size+1] - p.double[size] - (p.single[alike+1] - p.single[alike])
}
