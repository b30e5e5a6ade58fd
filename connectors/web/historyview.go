package web

import (
	"math"

	"github.com/quasi/quasi/kernel"
)

// A historyView is a history as the script draws it.
type historyView struct {
	Moments []moment `json:"moments"`
	// Stride is the number of results from one moment to the next.
	Stride int `json:"stride"`
	// Lineages are in the order in which they first appear.
	Lineages []lineageView `json:"lineages"`
	// Pictured has the numbers of the results at which the slider stops.
	Pictured []int `json:"pictured"`
}

// A lineageView is one family over time.
type lineageView struct {
	Name   string `json:"name"`
	Born   string `json:"born"`
	Parent string `json:"parent"`
	// Best is the best objective value that it had at any moment.
	Best *float64 `json:"best"`
	// Indexes has the places of the moments that have the family, and Shares its share of the weight at each.
	Indexes []int     `json:"indexes"`
	Shares  []float64 `json:"shares"`
}

func (h *history) view(earlier []*picture) *historyView {
	v := &historyView{Moments: h.moments, Stride: 1 << h.momentLevel, Lineages: []lineageView{}}
	for _, p := range earlier {
		v.Pictured = append(v.Pictured, p.number)
	}
	v.Pictured = append(v.Pictured, h.added-1)

	places := map[string]int{}
	for index, m := range h.moments {
		for _, family := range m.present {
			place, known := places[family.Name]
			if !known {
				place, places[family.Name] = len(v.Lineages), len(v.Lineages)
				v.Lineages = append(v.Lineages, lineageView{Name: family.Name, Born: shorten(string(family.Born)), Parent: family.Parent})
			}
			lineage := &v.Lineages[place]
			lineage.Indexes, lineage.Shares = append(lineage.Indexes, index), append(lineage.Shares, roundedShare(family.share))
			lineage.Best = better(lineage.Best, family.best, h.goal)
		}
	}
	return v
}

// roundedShare keeps more digits than a chart can show, and few enough to compress well.
func roundedShare(share float64) float64 { return math.Round(share*1e5) / 1e5 }

func better(a, b *float64, goal string) *float64 {
	if a == nil || b != nil && (*b > *a) == (goal == kernel.Maximize.String()) {
		return b
	}
	return a
}
