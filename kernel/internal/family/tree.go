package family

import (
	"cmp"
	"math"
	"slices"
)

// leastSize is the fewest copies that make a family.
const leastSize = 3

// A join is a node of a tree: the groups of two rows become one, at their mean distance.
type join struct {
	a, b   int32
	height float32
}

// link returns the average-linkage tree of the sample, the lowest join first. It follows chains of nearest
// neighbours until two groups are each other's, which takes quadratic time. The square is scratch.
func (s *sample) link(square []float32) []join {
	const gone = math.MaxFloat32
	copy(square, s.distances)
	row := func(group int32) []float32 { return square[int(group)*s.size:][:s.size] }
	active, sizes := upTo(s.size), slices.Repeat([]float32{1}, s.size)
	for _, group := range active {
		row(group)[group] = gone
	}
	joins := make([]join, 0, s.size)
	var chain []int32
	for len(active) > 1 {
		if len(chain) == 0 {
			chain = append(chain, active[0])
		}
		tip := chain[len(chain)-1]
		from, nearest := row(tip), tip
		if len(chain) > 1 {
			nearest = chain[len(chain)-2] // it wins a tie, so that the chain ends
		}
		least := from[nearest]
		for _, other := range active {
			if from[other] < least {
				nearest, least = other, from[other]
			}
		}
		if len(chain) == 1 || nearest != chain[len(chain)-2] {
			chain = append(chain, nearest)
			continue
		}

		chain, joins = chain[:len(chain)-2], append(joins, join{tip, nearest, least})
		place, _ := slices.BinarySearch(active, nearest)
		active = slices.Delete(active, place, place+1)
		merged, share := row(nearest), sizes[nearest]/(sizes[tip]+sizes[nearest])
		for _, other := range active {
			if other != tip {
				from[other] += float32(share * (merged[other] - from[other]))
				square[int(other)*s.size+int(tip)] = from[other]
			}
		}
		sizes[tip] += sizes[nearest]
	}
	slices.SortStableFunc(joins, func(a, b join) int { return cmp.Compare(a.height, b.height) })
	return joins
}

// A forest is a tree that has been built up to some height.
type forest struct {
	// members has the rows of each group under the index of one of them, which groupOf gives.
	members [][]int32
	groupOf []int32
	// large counts the groups of at least leastSize rows.
	large int
}

func newForest(size int) *forest {
	f, rows := &forest{members: make([][]int32, size), groupOf: upTo(size)}, upTo(size)
	for i := range f.members {
		f.members[i] = rows[i : i+1 : i+1]
	}
	return f
}

func (f *forest) isLarge(row int32) bool { return len(f.members[f.groupOf[row]]) >= leastSize }

// add makes a join. It returns the group that stays, and the one that went into it.
func (f *forest) add(j join) (kept, gone int32) {
	kept, gone = f.groupOf[j.a], f.groupOf[j.b]
	if len(f.members[kept]) < len(f.members[gone]) {
		kept, gone = gone, kept
	}
	switch {
	case f.isLarge(gone):
		f.large--
	case !f.isLarge(kept) && len(f.members[kept])+len(f.members[gone]) >= leastSize:
		f.large++
	}
	for _, row := range f.members[gone] {
		f.groupOf[row] = kept
	}
	f.members[kept], f.members[gone] = append(f.members[kept], f.members[gone]...), nil
	return kept, gone
}

// labels gives the rows of small groups as outliers.
func (f *forest) labels() []int32 {
	labels := slices.Clone(f.groupOf)
	for row := range labels {
		if !f.isLarge(int32(row)) {
			labels[row] = outlier
		}
	}
	return labels
}
