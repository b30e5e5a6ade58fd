package schemas

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/quasi/quasi/kernel"
)

// Provenance says which input a result reflects, and how it follows on the population's earlier results.
// Its fields are those of Result.
type Provenance struct {
	Population string
	Step       Step
	RowsSeen   int64
	Offsets    map[int32]int64
	// Lineages has an entry for each family of the analysis. If it is nil, they are called f1, f2, ... and are born now.
	Lineages []Lineage
	Ended    []string
}

// A Lineage has the fields of a Family that last from one result to the next.
type Lineage struct {
	Name   string
	Born   Step
	Parent string
}

// Moment returns what the families that first appear in the result are born at: its step, or else its rows seen.
func (p Provenance) Moment() Step {
	if p.Step != "" {
		return p.Step
	}
	return Step(strconv.FormatInt(p.RowsSeen, 10))
}

// NewResult describes an analysis that was made of set with options. The result shares no memory with the set.
func NewResult(set *kernel.ReferenceSet, analysis *kernel.Analysis, options kernel.Options, from Provenance) (*Result, error) {
	result := &Result{
		Version:    ResultVersion,
		Population: from.Population,
		Step:       from.Step,
		RowsSeen:   from.RowsSeen,
		Rows:       set.Len(),
		Variables:  set.Variables(),
		Mode:       options.Mode.String(),
		Symmetric:  options.Symmetric,
		Names:      slices.Clone(set.Names()),
		Clusters:   make([]Cluster, len(analysis.Clusters)),
		Uncovered:  analysis.Uncovered,
		Backbone:   analysis.Backbone,
		Determined: make([]Determined, len(analysis.Determined)),
		Offsets:    maps.Clone(from.Offsets),
	}
	for i, cluster := range analysis.Clusters {
		result.Clusters[i] = NewCluster(set, cluster)
	}
	for i, a := range analysis.Determined {
		result.Determined[i] = Determined{Variable: a.Variable, Name: set.Name(a.Variable), Value: a.Value, Clusters: a.Clusters, Against: a.Against}
	}
	if options.Blocks {
		result.Blocks = make([]Block, len(analysis.Blocks))
		for i, b := range analysis.Blocks {
			result.Blocks[i] = Block{Variables: b.Variables, Opposite: orEmpty(b.Opposite), Agreeing: b.Agreeing}
		}
	}
	withFamilies := options.Families != kernel.FamiliesOff
	result.addTotals(set, withFamilies)
	if withFamilies {
		result.addFamilies(set, analysis, from)
	}
	var err error
	if result.ID, err = result.digest(); err != nil {
		return nil, err
	}
	return result, nil
}

// addTotals adds the weight and the objective values of the whole set.
func (r *Result) addTotals(set *kernel.ReferenceSet, withMean bool) {
	goal := set.Retention().Goal
	if set.Len() == 0 || goal == kernel.NoObjective && !set.Weighted() {
		return
	}
	rows := set.ByArrival()
	if set.Weighted() {
		r.Weight = weightOf(set, rows)
	}
	if goal != kernel.NoObjective {
		best, mean := bestAndMean(set, rows)
		r.Goal, r.Best = goal.String(), &best
		if withMean {
			r.Mean = &mean
		}
	}
}

func (r *Result) addFamilies(set *kernel.ReferenceSet, analysis *kernel.Analysis, from Provenance) {
	r.Outliers, r.Diversity, r.Limited = new(analysis.Outliers), new(analysis.Diversity), analysis.Limited
	r.Ended = orEmpty(from.Ended)
	r.Common = make([]Common, len(analysis.Common))
	for i, a := range analysis.Common {
		r.Common[i] = Common{Variable: a.Variable, Name: set.Name(a.Variable), Value: a.Value, Families: a.Families, Against: a.Against}
	}

	familyOf := make([]int32, set.Len()) // 1 more than the index
	r.Families = make([]Family, len(analysis.Families))
	for i, family := range analysis.Families {
		lineage := Lineage{Name: "f" + strconv.Itoa(i+1), Born: from.Moment()}
		if i < len(from.Lineages) {
			lineage = from.Lineages[i]
		}
		r.Families[i] = newFamily(set, family, lineage)
		for _, row := range family.Members {
			familyOf[row] = int32(i + 1)
		}
	}
	for i, cluster := range analysis.Clusters {
		if family := familyOf[cluster.Members[0]]; family > 0 {
			r.Clusters[i].Family = r.Families[family-1].Name
		}
	}
}

func newFamily(set *kernel.ReferenceSet, family kernel.Family, lineage Lineage) Family {
	described := Family{
		Name: lineage.Name, Born: lineage.Born, Parent: lineage.Parent,
		Size: len(family.Members), Members: idsOf(set, family.Members), Flipped: idsOf(set, family.Flipped),
		Spread: family.Spread, Radius: family.Radius, Exemplar: set.ID(family.Exemplar),
		Consensus: family.Consensus, Profile: family.Profile, Pattern: family.Pattern, Consistent: family.Consistent,
		Marks: make([]Mark, len(family.Marks)),
	}
	for i, m := range family.Marks {
		described.Marks[i] = Mark{Variable: m.Variable, Name: set.Name(m.Variable), Value: m.Value, Inside: m.Inside, Outside: m.Outside}
	}
	if set.Weighted() {
		described.Weight = family.Weight
	}
	if set.Retention().Goal != kernel.NoObjective {
		best, mean := bestAndMean(set, family.Members)
		first := slices.IndexFunc(family.Members, func(row int) bool { return set.Objective(row) == best })
		described.Best, described.BestMember, described.Mean = &best, described.Members[first], &mean
	}
	return described
}

// NewCluster describes a cluster of set, which has at least one member, by the ids of its rows.
func NewCluster(set *kernel.ReferenceSet, cluster kernel.Cluster) Cluster {
	described := Cluster{
		Members:    idsOf(set, cluster.Members),
		Size:       len(cluster.Members),
		Consistent: cluster.Consistent,
		Pattern:    cluster.Pattern,
		Near:       idsOf(set, cluster.Near),
		Flipped:    idsOf(set, cluster.Flipped),
	}
	described.Seed = described.Members[0]
	if set.Retention().Goal != kernel.NoObjective {
		best, mean := bestAndMean(set, cluster.Members)
		described.Best, described.Mean = &best, &mean
	}
	return described
}

func idsOf(set *kernel.ReferenceSet, rows []int) []string {
	if len(rows) == 0 {
		return nil
	}
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = set.ID(row)
	}
	return ids
}

func weightOf(set *kernel.ReferenceSet, rows []int) (sum float64) {
	for _, row := range rows {
		sum += set.Weight(row)
	}
	return min(sum, math.MaxFloat64)
}

// bestAndMean gives a finite mean even where the sum is not, and the value itself where all values are equal.
func bestAndMean(set *kernel.ReferenceSet, rows []int) (best, mean float64) {
	least, most, total := math.Inf(1), math.Inf(-1), weightOf(set, rows)
	var sum, sumOfShares float64
	for _, row := range rows {
		value, weight := set.Objective(row), set.Weight(row)
		least, most = min(least, value), max(most, value)
		sum += float64(value * weight) // the conversion forbids a fused operation, which only some processors have
		sumOfShares += value / (total / weight)
	}
	if mean = sum / total; math.IsInf(sum, 0) || math.IsNaN(sum) {
		mean = sumOfShares
	}
	return better(set.Retention().Goal, least, most), min(max(mean, least), most)
}

// better ranks 0 above -0, so that the order of the rows cannot show.
func better(goal kernel.Goal, a, b float64) float64 {
	if goal == kernel.Maximize {
		return max(a, b)
	}
	return min(a, b)
}
