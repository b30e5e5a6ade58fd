package greedy

import (
	"math"
	"sync"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/store"
)

// A Mode says which values count as consistent. Its values are those of kernel.Mode.
type Mode uint8

// The modes.
const (
	Mode01 Mode = iota
	Mode0
	Mode1
)

// A Rule says how sets are built. Its fields are those of kernel.Options.
type Rule struct {
	Mode          Mode
	MinConsistent int
	Alpha         float64
	Size          int
	Tolerance     float64
	Symmetric     bool
}

// A Plan is one rule applied to one matrix. It has what their constructions share, and serves several builders at once.
type Plan struct {
	*store.Matrix
	Rule
	known           neighbourhoods
	usualFirstShare func() float64
}

// NewPlan returns the plan of a rule.
func NewPlan(m *store.Matrix, rule Rule) *Plan {
	p := &Plan{Matrix: m, Rule: rule}
	p.usualFirstShare = sync.OnceValue(func() float64 { return usualFirstShare(m, &p.Rule) })
	return p
}

// Construct grows a set from the seed until the stop rule ends it, and reports whether the seed yields one.
// It returns the bound of G¹ that the rule came to, counted in breakable variables.
func (p *Plan) Construct(b *Builder, seed int) (leastAlive int, found bool) {
	b.Begin(p.Matrix, seed, &p.Rule)
	b.known = &p.known
	return p.grow(b)
}

// Curve runs the construction from a seed out to all rows, whatever the stop rule.
func (p *Plan) Curve(seed int) []Point {
	b := NewBuilder()
	defer b.Release()
	b.Begin(p.Matrix, seed, &p.Rule)
	b.runOut()
	return b.curve()
}

func (b *Builder) curve() []Point {
	fixed := bitvec.Count(b.Fixed)
	curve := make([]Point, len(b.steps))
	for i, step := range b.steps {
		curve[i] = Point{Size: step.size, Consistent: fixed + step.alive}
	}
	return curve
}

func (p *Plan) grow(b *Builder) (leastAlive int, found bool) {
	o, fixed, breakable := &p.Rule, bitvec.Count(b.Fixed), b.steps[0].alive
	switch {
	case o.Size != 0:
		b.grow(0, o.Size)
		b.finish(o.Size)
		return 0, true
	case o.MinConsistent != 0:
		leastAlive = max(0, o.MinConsistent-fixed)
	case o.Alpha != 0:
		leastAlive = ShareOf(o.Alpha, breakable)
	default:
		leastAlive = max(1-fixed, ShareOf(fallbackAlpha, breakable)) // a pattern of nothing says nothing
	}
	if leastAlive > breakable {
		return 0, false
	}

	if o.MinConsistent != 0 || o.Alpha != 0 {
		b.grow(leastAlive, math.MaxInt)
	} else {
		b.runOut()
		steps := adaptiveStop(b.steps, leastAlive, p.usualFirstShare)
		if steps == 0 {
			return 0, false
		}
		b.runOutCurve = b.curve()
		b.keepSteps(steps)
		leastAlive = b.steps[steps-1].alive
	}
	b.finish(math.MaxInt)
	return leastAlive, true
}

// ShareOf returns ⌊share·n⌋ for the decimal that the user wrote, which binary fractions can fall just short of.
func ShareOf(share float64, n int) int {
	return int(float64(share*float64(n)) * (1 + 1e-12))
}
