package family

import (
	"math"

	"github.com/quasi/quasi/internal/bitvec"
)

// An Outline is all that it takes to tell whether a row belongs to a family. A stored result has it too.
type Outline struct {
	Profile string
	Spread  float64
	Radius  int
	Weight  float64
}

// A Classifier assigns rows to families. A row goes to the family that makes it likeliest, among those whose radius
// reaches it. It is an outlier if there is none, or if random bits are likelier still. It serves one call at a time.
type Classifier struct {
	space
	centres *bitvec.Table
	models  []model
	radii   []int
	// random describes an outlier, after the length of saying that the row is one.
	random     chance
	forOutlier nats
	differing  []int32
}

// NewClassifier takes profiles of that many digits, and the weight of the rows that were in no family.
func NewClassifier(families []Outline, outliers float64, variables int, symmetric bool) *Classifier {
	const leastOutliers, leastDensity, mostDensity = 0.001, 0.02, 0.8
	c := &Classifier{space: space{variables, symmetric}, centres: bitvec.NewTable(bitvec.Words(variables), len(families)), differing: make([]int32, len(families))}
	heaviest := outliers
	for _, f := range families {
		heaviest = max(heaviest, f.Weight)
	}
	var grouped, ninths float64
	for _, f := range families {
		grouped += f.Weight / heaviest
	}
	total := grouped + outliers/heaviest
	for _, f := range families {
		share := max(f.Weight/heaviest, minWeight)
		m, digits := f.model()
		m.base += c.sideCost() - ln(share/total)
		c.centres.Append(m.consensus)
		c.models, c.radii = append(c.models, m), append(c.radii, f.Radius)
		ninths += float64(digits) * share / grouped
	}
	if len(families) == 0 {
		return c
	}
	density := min(max(ninths/float64(9*variables), leastDensity), mostDensity)
	if symmetric {
		density = 0.5
	}
	c.random, c.forOutlier = chanceOf(density), -ln(max(1-grouped/total, leastOutliers))
	return c
}

// model returns the model of the profile, and the sum of its digits. A class is a share of the minority, in ninths.
func (o Outline) model() (m model, digits int) {
	m = model{consensus: make([]uint64, bitvec.Words(len(o.Profile))), class: make([]uint16, len(o.Profile)), penalties: make([]nats, 5)}
	var variablesWith [5]int
	for j := range len(o.Profile) {
		digit := int(o.Profile[j] - '0')
		class := min(digit, 9-digit)
		m.class[j], digits = uint16(class), digits+digit
		m.consensus[j/64] |= uint64(digit/5) << (j % 64)
		variablesWith[class]++
	}
	// The digits 0 and 9 do not say how rare the other value is. It makes up the spread that the other digits leave.
	const rarest, commonest = 0.002, 1.0 / 18
	explained := float64(variablesWith[1]+2*variablesWith[2]+3*variablesWith[3]+4*variablesWith[4]) / 9
	for class, variables := range variablesWith {
		minority := float64(class) / 9
		if class == 0 {
			minority = min(max((o.Spread-explained)/float64(max(variables, 1)), rarest), commonest)
		}
		lengths := chanceOf(minority)
		m.base += nats(variables) * lengths.zero
		m.penalties[class] = lengths.one - lengths.zero
	}
	return m, digits
}

// Assign returns the index of a row's family, or -1, and its distance to that family's consensus or else to the nearest.
func (c *Classifier) Assign(row []uint64) (family, distance int) {
	if len(c.models) == 0 {
		return outlier, 0
	}
	c.centres.Distances(c.differing, row)
	first, reached, firstDistance, nearest := outlier, 0, math.MaxInt, math.MaxInt
	for i, differing := range c.differing {
		distance, _ := c.fold(int(differing))
		if nearest = min(nearest, distance); distance <= c.radii[i] {
			if reached++; distance < firstDistance {
				first, firstDistance = i, distance
			}
		}
	}
	if reached == 0 {
		return outlier, nearest
	}
	least := c.forOutlier + c.random.cost(bitvec.Count(row), c.variables)
	if m := &c.models[first]; reached == 1 && m.base+nats(firstDistance)*m.penalties[0] < least {
		return first, firstDistance // even the highest penalty for each difference could not make it an outlier
	}

	family, distance = outlier, nearest
	try := func(i int) {
		if apart, complement := c.fold(int(c.differing[i])); apart <= c.radii[i] {
			if cost := c.models[i].cost(row, complement, least); cost < least {
				family, distance, least = i, apart, cost
			}
		}
	}
	try(first)
	for i := range c.models {
		if i != first {
			try(i)
		}
	}
	return family, distance
}
