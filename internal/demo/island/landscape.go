package island

import (
	"math/rand/v2"
)

// neighbours is K of the landscape: how many following bits each bit's contribution depends on.
const neighbours = 4

// A landscape is one of Kauffman's NK landscapes, on a ring: a rugged function with many local optima.
// It has a table for each variable, which gives a contribution for each value of that bit and the K after it.
type landscape [][2 << neighbours]int16

func newLandscape(random *rand.Rand, variables int) landscape {
	l := make(landscape, variables)
	for j := range l {
		for k := range l[j] {
			l[j][k] = int16(random.IntN(100))
		}
	}
	return l
}

// sum adds the contributions of count variables, going round the ring from first.
func (l landscape) sum(genes []bool, first, count int) (total int) {
	window := 0
	for k := range count + neighbours {
		window = window << 1 & (2<<neighbours - 1)
		if genes[(first+k)%len(l)] {
			window |= 1
		}
		if k >= neighbours {
			total += int(l[(first+k-neighbours)%len(l)][window])
		}
	}
	return total
}

func (l landscape) fitness(genes []bool) int { return l.sum(genes, 0, len(l)) }

// climb flips single variables among the free ones while that gains.
func (l landscape) climb(genes []bool, free []int) {
	around := func(j int) int { return l.sum(genes, j+len(l)-neighbours, neighbours+1) }
	gainsByFlip := func(j int) bool {
		before := around(j)
		genes[j] = !genes[j]
		if around(j) > before {
			return true
		}
		genes[j] = !genes[j]
		return false
	}
	for gained := true; gained; {
		gained = false
		for _, j := range free {
			gained = gainsByFlip(j) || gained
		}
	}
}
