package family

import (
	"cmp"
	"math"
	"slices"
)

// cut returns the groups of the best cut through the sample's tree, and its clarity: the mean silhouette, from 0 for
// groups that overlap to 1 for tight ones far apart. Of two cuts that are about as clear, the coarser wins.
// Where no cut has two large groups, all rows are outliers. If most is not 0, no cut has more groups.
func (s *sample) cut(most int) (labels []int32, clarity float64) {
	sums := make([]float32, len(s.distances))
	joins := s.link(sums)
	worthScoring := cutsWorthScoring(joins, s.size, most)

	// From here on, sums has the total distance from each group to each row.
	copy(sums, s.distances)
	f, nearest := newForest(s.size), make([]float32, s.size)
	labels, best := labelsOf(nil, s.size), nats(math.MinInt64)
	for i, j := range joins {
		if worthScoring[i] {
			// The score is the silhouette over the number of groups to the power of 0.12.
			if silhouette := s.silhouette(f, sums, nearest); silhouette > 0 {
				if score := ln(silhouette) - ln(float64(f.large))*12/100; score > best {
					labels, clarity, best = f.labels(), silhouette, score
				}
			}
		}
		kept, gone := f.add(j)
		addTo(sums[int(kept)*s.size:][:s.size], sums[int(gone)*s.size:])
	}
	return labels, clarity
}

func addTo(sums, more []float32) {
	for i, value := range more[:len(sums)] {
		sums[i] += value
	}
}

// cutsWorthScoring marks the joins just below which the tree may best be cut. Of the joins of two large
// groups these are the last few and ever fewer further down. So are the joins at which the height jumps most.
func cutsWorthScoring(joins []join, size, most int) []bool {
	const lastFew, jumps = 16, 4
	type candidate struct {
		join int
		jump float32
	}
	var steps, ofLargeGroups []candidate
	f, below := newForest(size), float32(0)
	for i, j := range joins {
		ofLarge := f.isLarge(j.a) && f.isLarge(j.b)
		if f.large >= 2 && (most == 0 || f.large <= most) {
			steps = append(steps, candidate{i, (j.height + 1) / (joins[i-1].height + 1)})
			if ofLarge {
				ofLargeGroups = append(ofLargeGroups, candidate{i, (j.height + 1) / (below + 1)})
			}
		}
		if ofLarge {
			below = j.height
		}
		f.add(j)
	}

	marked := make([]bool, len(joins))
	for back := 1; back <= len(ofLargeGroups); back += 1 + back/lastFew*2 {
		marked[ofLargeGroups[len(ofLargeGroups)-back].join] = true
	}
	for _, candidates := range [][]candidate{steps, ofLargeGroups} {
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.jump, a.jump) })
		for _, c := range candidates[:min(jumps, len(candidates))] {
			marked[c.join] = true
		}
	}
	return marked
}

// silhouette returns the mean over all rows of (b - a) / max(a, b), where a is a row's mean distance to its own group
// and b that to the nearest other large one. Rows of small groups score 0. Nearest is scratch.
func (s *sample) silhouette(f *forest, sums, nearest []float32) float64 {
	for row := range nearest {
		nearest[row] = math.MaxFloat32
	}
	for group, members := range f.members {
		if len(members) < leastSize {
			continue
		}
		perMember := 1 / float32(len(members))
		for row, sum := range sums[group*s.size:][:s.size] {
			if mean := sum * perMember; mean < nearest[row] && int(f.groupOf[row]) != group {
				nearest[row] = mean
			}
		}
	}
	var total float64
	for row, group := range f.groupOf {
		if size := len(f.members[group]); size >= leastSize {
			own, other := sums[int(group)*s.size+row]/float32(size-1), nearest[row]
			total += float64((other - own) / max(own, other, 1))
		}
	}
	return total / float64(s.size)
}
