package web

import (
	"cmp"
	"slices"

	"github.com/quasi/quasi/connectors/internal/findings"
)

// A held assignment is a value of a variable that most families, or most clusters, have in their patterns.
type held struct {
	variable, value  int
	holders, against int
}

// A heldView lists the strongest held assignments. It has a slice for each field, which compresses well.
type heldView struct {
	Names   []string `json:"names"`
	Values  []int    `json:"values"`
	Holders []int    `json:"holders"`
	Against []int    `json:"against"`
	// Rows has the weight of the rows that have the value: the plain frequency.
	Rows  []float64 `json:"rows"`
	Total int       `json:"total"`
}

// common leaves out what all families share, which the page lists by itself.
func (s *snapshot) common() *heldView {
	var most []held
	for _, one := range s.result.Common {
		if one.Families < len(s.result.Families) {
			most = append(most, held{one.Variable, one.Value, one.Families, one.Against})
		}
	}
	return s.ranked(most)
}

func (s *snapshot) determined() *heldView {
	all := make([]held, len(s.result.Determined))
	for i, one := range s.result.Determined {
		all[i] = held{one.Variable, one.Value, one.Clusters, one.Against}
	}
	return s.ranked(all)
}

// ranked orders assignments by the groups that hold them, and then puts first those that the plain frequency would hide.
// The backbone comes last, because every group holds it anyway.
func (s *snapshot) ranked(all []held) *heldView {
	inBackbone := func(a held) int {
		if s.result.Backbone[a.variable] == '#' {
			return 0
		}
		return 1
	}
	slices.SortFunc(all, func(a, b held) int {
		if order := cmp.Or(inBackbone(a)-inBackbone(b), b.holders-a.holders, b.value-a.value); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(s.rowsWith(a), s.rowsWith(b)), a.variable-b.variable)
	})
	n := min(len(all), maxHeld)
	v := &heldView{make([]string, n), make([]int, n), make([]int, n), make([]int, n), make([]float64, n), len(all)}
	for i, a := range all[:n] {
		v.Names[i], v.Values[i], v.Holders[i], v.Against[i], v.Rows[i] = s.name(a.variable), a.value, a.holders, a.against, s.rowsWith(a)
	}
	return v
}

func (s *snapshot) rowsWith(a held) float64 {
	total := findings.TotalWeight(s.result)
	switch {
	case s.result.Backbone[a.variable] == "01"[a.value] && !s.result.Symmetric:
		return total // exactly, which a sum of weights in another order need not be
	case a.value == 0:
		return total - min(s.ones[a.variable], total)
	}
	return min(s.ones[a.variable], total)
}
