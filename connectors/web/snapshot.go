package web

import (
	"cmp"
	"slices"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// A snapshot is what a page needs of one analysis. It outlives the reference set, and never changes once shared.
type snapshot struct {
	result  *schemas.Result
	options kernel.Options
	limited bool
	// front is set when the sets are points of a front. The result then only describes the matrix.
	front *kernel.Front

	families []shownFamily
	sets     []shownSet
	// rows and variables are the sample that the heat map draws.
	rows      []shownRow
	variables []int
	// ones has, for each variable, the weight of the rows in which it is 1.
	ones []float64
	// tally is nil unless the rows have an objective or weights.
	tally *tally
}

// A group has the rows of a family or a set, as slots of the reference set.
type group struct {
	members, near, flipped bitset
}

type shownFamily struct {
	*schemas.Family
	group
}

// A shownSet is a cluster, or a point of a front.
type shownSet struct {
	*schemas.Cluster
	group
	index int // in the result or front
	curve []kernel.CurvePoint
}

func newShownSet(index int, described *schemas.Cluster, cluster kernel.Cluster, rows int) shownSet {
	return shownSet{
		Cluster: described,
		group:   group{bitsetOf(rows, cluster.Members), bitsetOf(rows, cluster.Near), bitsetOf(rows, cluster.Flipped)},
		index:   index,
		curve:   thin(withPlateaus(cluster.Curve), described.Size),
	}
}

// capture takes all of a snapshot but the curves that the analysis did not make.
func capture(outcome pipeline.Outcome) *snapshot {
	result, analysis, rows := outcome.Result, outcome.Analysis, outcome.Set.Len()
	s := &snapshot{result: result, options: outcome.Options, limited: analysis.Limited}
	for i := range min(len(result.Families), maxGroups) {
		members, flipped := bitsetOf(rows, analysis.Families[i].Members), bitsetOf(rows, analysis.Families[i].Flipped)
		s.families = append(s.families, shownFamily{&result.Families[i], group{members: members, flipped: flipped}})
	}
	for _, i := range largest(result.Clusters) {
		s.sets = append(s.sets, newShownSet(i, &result.Clusters[i], analysis.Clusters[i], rows))
	}
	s.readMatrix(outcome.Set)
	return s
}

// largest returns the indexes of the maxGroups largest clusters, in rising order.
func largest(clusters []schemas.Cluster) []int {
	indexes := upTo(len(clusters))
	if len(indexes) > maxGroups {
		slices.SortStableFunc(indexes, func(a, b int) int { return cmp.Compare(clusters[b].Size, clusters[a].Size) })
		indexes = indexes[:maxGroups]
		slices.Sort(indexes)
	}
	return indexes
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// readMatrix takes the sample, and the totals over all rows.
func (s *snapshot) readMatrix(set *kernel.ReferenceSet) {
	bands := s.bands(set.Len())
	s.variables = s.sampleVariables()
	s.sampleRows(set, bands)
	if s.front == nil && (set.Weighted() || s.result.Goal != "") {
		s.tally = newTally(set, bands)
	}
	s.ones = make([]float64, set.Variables())
	if s.tally != nil {
		for j := range s.ones {
			s.ones[j] = s.tally.variables[j].weight * s.tally.weightUnit
		}
		return
	}
	for j, ones := range set.Frequencies() {
		s.ones[j] = float64(ones)
	}
}

// hasCores reports whether the clusters are the families' exact cores, and not the paper's sets.
func (s *snapshot) hasCores() bool { return s.options.BuildsCores() && len(s.families) > 0 }

// bytes estimates the memory that the snapshot and its result hold.
func (s *snapshot) bytes() int {
	const perString, perRow, perGroup, perAssignment, perTally = 24, 80, 1024, 64, 40
	result := s.result
	total := 9*result.Variables + len(result.Names)*perString + (len(result.Determined)+len(result.Common))*perAssignment +
		len(s.variables)*8 + len(s.rows)*(perRow+len(s.variables)/8)
	if s.tally != nil {
		total += perTally * result.Variables
	}
	for _, family := range result.Families {
		total += perGroup + 3*result.Variables + (len(family.Members)+len(family.Flipped))*(perString+len(family.Exemplar))
	}
	for _, cluster := range result.Clusters {
		ids := len(cluster.Members) + len(cluster.Near) + len(cluster.Flipped)
		total += perGroup + result.Variables + ids*(perString+len(cluster.Seed))
	}
	for _, block := range result.Blocks {
		total += 8 * (len(block.Variables) + len(block.Opposite))
	}
	for _, family := range s.families {
		total += family.bytes()
	}
	for _, set := range s.sets {
		total += set.bytes() + 16*len(set.curve)
	}
	return total
}

func (g group) bytes() int { return 8 * (len(g.members) + len(g.near) + len(g.flipped)) }
