package web

import (
	"cmp"
	"math"
	"slices"

	"github.com/quasi/quasi/kernel"
)

const (
	// leastRows must lie on each side of a difference, so that one odd row does not make a finding of all its variables.
	leastRows = 3
	// falseAlarms is the chance that any assignment counts as beyond luck when the objective values are shuffled.
	falseAlarms = 0.05
	// runnersUp is the number of assignments that are listed when none is beyond luck.
	runnersUp = 5
)

type associationsView struct {
	Strongest  []association `json:"strongest"`
	BeyondLuck int           `json:"beyondLuck"`
}

// An association is an assignment whose rows have a better mean objective than the other rows.
type association struct {
	Name  string  `json:"name"`
	Value int     `json:"value"`
	Share float64 `json:"share"`
	// Difference is by how much the mean is better. WithinFamilies is the same among rows of one family, and may be
	// negative. It is nil for a variable that hardly varies within any.
	Difference     float64  `json:"difference"`
	WithinFamilies *float64 `json:"withinFamilies"`
}

// associations ranks the variables by their correlation with the objective. Unlike the plain difference of the means,
// that does not favour a value that few rows have.
func (s *snapshot) associations() *associationsView {
	t := s.tally
	if t == nil || s.result.Goal == "" || s.result.Symmetric {
		return nil
	}
	var candidates []int
	strengths := make([]float64, len(t.variables))
	for j := range t.variables {
		if strengths[j] = math.Abs(t.correlation(j)); strengths[j] > 0 {
			candidates = append(candidates, j)
		}
	}
	slices.SortFunc(candidates, func(a, b int) int { return cmp.Or(cmp.Compare(strengths[b], strengths[a]), a-b) })

	v := &associationsView{Strongest: []association{}}
	for luck := t.correlationByLuck(len(candidates)); v.BeyondLuck < len(candidates) && strengths[candidates[v.BeyondLuck]] > luck; {
		v.BeyondLuck++
	}
	for _, j := range candidates[:min(cmp.Or(v.BeyondLuck, runnersUp), maxAssociations, len(candidates))] {
		v.Strongest = append(v.Strongest, s.association(j))
	}
	return v
}

// correlation is Pearson's, between a variable and the objective. It is 0 where too little varies to tell.
func (t *tally) correlation(variable int) float64 {
	ones := t.variables[variable].sums
	zeros := t.all.without(ones)
	scatter := t.squares - t.all.objective*t.all.mean()
	if min(ones.rows, zeros.rows) < leastRows || min(ones.weight, zeros.weight, scatter) <= 0 {
		return 0
	}
	return (ones.mean() - zeros.mean()) * math.Sqrt(ones.weight*zeros.weight/t.all.weight/scatter)
}

// correlationByLuck returns what the strongest of so many variables seldom passes when the objective values are shuffled.
// Over n rows one such correlation is about normal with the variance 1/(n-1), and Bonferroni's rule shares out the false alarms.
// Unequal weights count as fewer rows, by Kish's effective sample size.
func (t *tally) correlationByLuck(variables int) float64 {
	rows := t.all.weight * t.all.weight / t.squaredWeights
	return math.Sqrt2 * math.Erfinv(1-falseAlarms/float64(variables)) / math.Sqrt(rows-1)
}

func (s *snapshot) association(variable int) association {
	t, counted := s.tally, s.tally.variables[variable]
	with, others := counted.sums, t.all.without(counted.sums)
	a := association{Name: s.name(variable), Value: 1}
	higher := with.mean() > others.mean()
	if higher != (s.result.Goal == kernel.Maximize.String()) {
		a.Value, with, others = 0, others, with
	}
	a.Share, a.Difference = with.weight/t.all.weight, t.inObjectiveUnits(math.Abs(with.mean()-others.mean()))

	meanWeight := t.all.weight / t.all.rows
	if len(s.families) > 0 && counted.variation >= (leastRows-1)*meanWeight {
		slope := counted.covariation / counted.variation
		if !higher {
			slope = -slope
		}
		a.WithinFamilies = new(t.inObjectiveUnits(slope))
	}
	return a
}

// inObjectiveUnits stays finite, as JSON demands.
func (t *tally) inObjectiveUnits(difference float64) float64 {
	return max(-math.MaxFloat64, min(difference*t.objectiveUnit, math.MaxFloat64))
}
