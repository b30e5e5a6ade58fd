package kernel_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/quasi/quasi/kernel"
)

// plain is the method as the paper writes it, with a byte for each bit and one pick at a time.
// Its rows are in the order of their arrival.
type plain struct {
	rows  [][]byte
	merit []float64 // higher is better; all 0 without an objective
	kernel.Options
}

// seenFrom returns the rows, and if they are symmetric each on the side nearer the seed.
func (p plain) seenFrom(seed int) (rows [][]byte, turned []bool) {
	for _, row := range p.rows {
		differ := 0
		for j := range row {
			differ += int(row[j] ^ p.rows[seed][j])
		}
		turn := p.Symmetric && (2*differ > len(row) || 2*differ == len(row) && row[0] != p.rows[seed][0])
		if turn {
			row = complement(row)
		}
		rows, turned = append(rows, row), append(turned, turn)
	}
	return rows, turned
}

func complement(row []byte) []byte {
	other := slices.Clone(row)
	for j := range other {
		other[j] ^= 1
	}
	return other
}

// agreeing returns those of the columns in which two rows agree.
func agreeing(columns []int, a, b []byte) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return a[j] != b[j] })
}

func (p plain) columnsOf(row []byte) (columns []int) {
	for j, bit := range row {
		if p.Mode == kernel.Mode01 || p.Mode == kernel.Mode1 == (bit == 1) {
			columns = append(columns, j)
		}
	}
	return columns
}

func (p plain) backboneOf(rows [][]byte, seed int) []int {
	columns := p.columnsOf(rows[seed])
	for _, row := range rows {
		columns = agreeing(columns, row, rows[seed])
	}
	return columns
}

func patternOf(row []byte, columns []int) string {
	pattern := slices.Repeat([]byte{'#'}, len(row))
	for _, j := range columns {
		pattern[j] = '0' + row[j]
	}
	return string(pattern)
}

// runOut returns the rows in the order picked, and the consistent columns after each, until done says to stop.
func (p plain) runOut(rows [][]byte, seed int, done func(size, kept int) bool) (picks []int, kept [][]int) {
	picks, kept = []int{seed}, [][]int{p.columnsOf(rows[seed])}
	taken := map[int]bool{seed: true}
	for len(picks) < len(rows) {
		best, most := -1, -1
		for i, row := range rows {
			if taken[i] {
				continue
			}
			keeps := 0
			for _, j := range kept[len(kept)-1] {
				keeps += int(row[j] ^ rows[seed][j] ^ 1)
			}
			if keeps > most || keeps == most && p.merit[i] > p.merit[best] {
				best, most = i, keeps
			}
		}
		if done(len(picks), most) {
			break
		}
		taken[best] = true
		picks, kept = append(picks, best), append(kept, agreeing(kept[len(kept)-1], rows[best], rows[seed]))
	}
	return picks, kept
}

func floor(x float64) int { return int(x + 1e-9) }

func (p plain) construct(seed int) (kernel.Cluster, bool) {
	rows, turned := p.seenFrom(seed)
	fixed, own := len(p.backboneOf(rows, seed)), len(p.columnsOf(rows[seed]))
	least := p.MinConsistent
	if p.Alpha != 0 {
		least = fixed + floor(p.Alpha*float64(own-fixed))
	}
	picks, kept := p.runOut(rows, seed, func(size, keeps int) bool { return size == p.Size || keeps < least })
	var curve []kernel.CurvePoint
	if p.MinConsistent == 0 && p.Alpha == 0 && p.Size == 0 {
		for i := range kept {
			if i+1 == len(kept) || len(kept[i+1]) < len(kept[i]) {
				curve = append(curve, kernel.CurvePoint{Size: i + 1, Consistent: len(kept[i])})
			}
		}
		least = max(1, fixed+(own-fixed)/2)
		picks = picks[:p.adaptiveSize(kept, fixed, least)]
	}
	if own < least || len(picks) < max(1, p.MinSize) {
		return kernel.Cluster{}, false
	}

	columns := kept[len(picks)-1]
	c := kernel.Cluster{Members: picks, Pattern: patternOf(rows[seed], columns), Consistent: len(columns), Curve: curve}
	for i, row := range rows {
		broken := len(columns) - len(agreeing(columns, row, rows[seed]))
		if p.Tolerance > 0 && !slices.Contains(picks, i) && broken <= floor(p.Tolerance*float64(len(columns))) {
			c.Near = append(c.Near, i)
		}
	}
	for _, i := range slices.Concat(c.Members, c.Near) {
		if turned[i] {
			c.Flipped = append(c.Flipped, i)
		}
	}
	return c, true
}

// adaptiveSize applies the adaptive stop of docs/method.md. Pick t takes the set from t rows to t+1.
func (p plain) adaptiveSize(kept [][]int, fixed, least int) int {
	pooled := func(from, to int) (lost, exposed float64) {
		for t := from; t < to; t++ {
			lost, exposed = lost+float64(len(kept[t-1])-len(kept[t])), exposed+float64(len(kept[t-1])-fixed)
		}
		return lost, exposed
	}
	share := func(t int) float64 { lost, exposed := pooled(t, t+1); return lost / exposed }
	usual := func(from, to int) float64 { lost, exposed := pooled(from, to); return (lost + 0.5) / (exposed + 1) }
	evidence := func(t int, usual float64) float64 {
		lost, exposed := pooled(t, t+1)
		if lost == 0 || share(t) <= 3*usual {
			return 0
		}
		if lost == exposed {
			return lost * math.Log(1/usual)
		}
		return lost*math.Log(share(t)/usual) + (exposed-lost)*math.Log((1-share(t))/(1-usual))
	}

	jump, highest := 0, 12.0
	for t := 2; t < len(kept); t++ {
		if e := evidence(t, usual(max(1, t-8), t)); e > highest {
			jump, highest = t, e
		}
	}
	switch {
	case jump > 0 && share(1) <= share(jump)/3:
		return jump
	case jump > 2 && evidence(1, usual(max(2, jump-8), jump)) > 12:
		return 0
	case len(kept) > 1 && share(1) > 0.5/3 && evidence(1, p.usualFirstShare()) > 12:
		return 0
	case jump > 0:
		return jump
	}
	size := 0
	for size < len(kept) && len(kept[size]) >= least {
		size++
	}
	return size
}

func (p plain) usualFirstShare() float64 {
	ranked := p.sorted(func(int) int { return 0 })
	shares := make([]float64, min(16, len(ranked)))
	for i := range shares {
		seed := ranked[(2*i+1)*len(ranked)/(2*len(shares))]
		rows, _ := p.seenFrom(seed)
		_, kept := p.runOut(rows, seed, func(size, _ int) bool { return size == 2 })
		shares[i] = (float64(len(kept[0])-len(kept[1])) + 0.5) / float64(len(kept[0])-len(p.backboneOf(rows, seed))+1)
	}
	slices.Sort(shares)
	return shares[len(shares)/4]
}

// sorted returns the rows by falling score, then by merit, then by arrival.
func (p plain) sorted(score func(row int) int) []int {
	order, scores := make([]int, len(p.rows)), make([]int, len(p.rows))
	for i := range order {
		order[i], scores[i] = i, score(i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Or(scores[b]-scores[a], cmp.Compare(p.merit[b], p.merit[a])) })
	return order
}

func (p plain) seedScore(row int) int {
	ones := 0
	for _, bit := range p.rows[row] {
		ones += int(bit)
	}
	zeros := len(p.rows[row]) - ones
	switch {
	case p.SeedRule == kernel.SeedBest:
		return 0
	case p.SeedRule == kernel.SeedBalanced:
		return -max(ones-zeros, zeros-ones)
	case p.Mode == kernel.Mode01:
		return max(ones-zeros, zeros-ones)
	}
	return len(p.columnsOf(p.rows[row]))
}

func (p plain) master() *kernel.Analysis {
	a := &kernel.Analysis{}
	covered, seen := map[int]bool{}, map[string]bool{}
	full := func() bool { return p.MaxClusters > 0 && len(a.Clusters) == p.MaxClusters }
	for _, seed := range p.sorted(p.seedScore) {
		if covered[seed] {
			continue
		}
		if a.Limited = full(); a.Limited {
			break
		}
		c, found := p.construct(seed)
		if !found && p.StopAtSmall {
			break
		}
		for ; found; c, found = p.construct(c.Members[len(c.Members)-1]) {
			key := fmt.Sprint(slices.Sorted(slices.Values(c.Members)))
			if seen[key] {
				break
			}
			seen[key], a.Clusters = true, append(a.Clusters, c)
			for _, row := range slices.Concat(c.Members, c.Near) {
				covered[row] = true
			}
			if !p.Restart || full() {
				break
			}
		}
	}
	a.Uncovered = len(p.rows) - len(covered)
	if len(p.rows) > 0 {
		p.summarize(a)
	}
	return a
}

func (p plain) summarize(a *kernel.Analysis) {
	top := p.sorted(func(int) int { return 0 })[0]
	rows, turned := p.seenFrom(top)
	a.Backbone = patternOf(rows[top], p.backboneOf(rows, top))
	for j := range rows[top] {
		var counts [2]int
		for _, c := range a.Clusters {
			if c.Pattern[j] != '#' {
				value := c.Pattern[j] - '0'
				if turned[c.Members[0]] {
					value ^= 1
				}
				counts[value]++
			}
		}
		for value, count := range counts {
			if float64(count) > p.DeterminedShare*float64(len(a.Clusters))+1e-9 {
				a.Determined = append(a.Determined, kernel.Assignment{Variable: j, Value: value, Clusters: count, Against: counts[1-value]})
			}
		}
	}
}
