package web

import (
	"cmp"
	"slices"
)

// An overlap is what one set has in common with another, over the whole matrix.
type overlap struct {
	Index int `json:"index"`
	Rows  int `json:"rows"`
	// Same and Opposite count the variables that are consistent in both sets, at one value or at different ones.
	Same     int `json:"same"`
	Opposite int `json:"opposite"`
}

// overlaps returns, for each set, the sets that share the most members with it, and then the most assignments.
func (s *snapshot) overlaps() [][]overlap {
	zeros, ones := make([]bitset, len(s.sets)), make([]bitset, len(s.sets))
	for k, set := range s.sets {
		zeros[k], ones[k] = where(set.Pattern, '0'), where(set.Pattern, '1')
	}
	lists := make([][]overlap, len(s.sets))
	for a := range s.sets {
		for b := a + 1; b < len(s.sets); b++ {
			common := overlap{
				Rows:     s.sets[a].members.shared(s.sets[b].members),
				Same:     zeros[a].shared(zeros[b]) + ones[a].shared(ones[b]),
				Opposite: zeros[a].shared(ones[b]) + ones[a].shared(zeros[b]),
			}
			if common.Rows+common.Same > 0 {
				lists[a] = append(lists[a], common.with(s.sets[b].index))
				lists[b] = append(lists[b], common.with(s.sets[a].index))
			}
		}
		slices.SortStableFunc(lists[a], func(x, y overlap) int {
			return cmp.Or(cmp.Compare(y.Rows, x.Rows), cmp.Compare(y.Same, x.Same))
		})
		lists[a] = lists[a][:min(len(lists[a]), maxOverlaps)]
	}
	return lists
}

func (o overlap) with(index int) overlap {
	o.Index = index
	return o
}
