package web

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quasi/quasi/connectors/internal/findings"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// A patternView is a pattern over the sampled variables, with counts over all of them.
type patternView struct {
	Pattern    string `json:"pattern"`
	Consistent int    `json:"consistent"`
	Ones       int    `json:"ones"`
}

func (s *snapshot) patternView(pattern string) patternView {
	return patternView{s.sampled(pattern), len(pattern) - strings.Count(pattern, "#"), strings.Count(pattern, "1")}
}

type familyView struct {
	Name       string   `json:"name"`
	Born       string   `json:"born"`
	Parent     string   `json:"parent"`
	Size       int      `json:"size"`
	Weight     float64  `json:"weight"`
	Share      float64  `json:"share"`
	Spread     float64  `json:"spread"`
	Best       *float64 `json:"best"`
	Mean       *float64 `json:"mean"`
	BestMember string   `json:"bestMember"`
	Exemplar   string   `json:"exemplar"`
	// Core is the family's exact cluster, if it has one.
	Core  *schemas.Point `json:"core,omitempty"`
	Marks []schemas.Mark `json:"marks"`

	patternView
	Consensus string `json:"consensus"`
	Profile   string `json:"profile"`
	Roles     string `json:"roles"`
	// Distances counts, for each family of the view, the variables in which its consensus differs from this one.
	Distances []int `json:"distances"`
}

// A sharedView is what all families have in their patterns, and on how many variables luck would have them agree.
type sharedView struct {
	patternView
	Luck float64 `json:"luck"`
}

func (s *snapshot) addFamilies(v *view) {
	consensus := make([]bitset, len(s.families))
	for k, family := range s.families {
		consensus[k] = where(family.Consensus, '1')
	}
	for k, family := range s.families {
		shown := s.familyView(family)
		for _, other := range consensus {
			shown.Distances = append(shown.Distances, consensus[k].distance(other))
		}
		v.Families = append(v.Families, shown)
	}
	v.Agreement = cmp.Or(s.options.Agreement, kernel.DefaultOptions().Agreement)
	if len(s.families) == 1 {
		v.OneFamily = findings.OneFamily(s.result)
	}
	if len(s.families) < 2 {
		return
	}
	shared := slices.Repeat([]byte{'#'}, s.result.Variables)
	for _, common := range findings.SharedByAll(s.result) {
		shared[common.Variable] = "01"[common.Value]
	}
	v.Shared = &sharedView{s.patternView(string(shared)), findings.SharedByLuck(s.result)}
	v.Common = s.common()
}

func (s *snapshot) familyView(family shownFamily) familyView {
	v := familyView{
		Name: family.Name, Born: shorten(string(family.Born)), Parent: family.Parent,
		Size: family.Size, Weight: family.Weight, Share: findings.Share(family.Family, s.result), Spread: family.Spread,
		Best: family.Best, Mean: family.Mean, BestMember: shorten(family.BestMember), Exemplar: shorten(family.Exemplar),
		Marks:       append([]schemas.Mark{}, family.Marks...),
		patternView: s.patternView(family.Pattern),
		Consensus:   s.sampled(family.Consensus), Profile: s.sampled(family.Profile), Roles: s.roles(family.group),
	}
	for i, mark := range v.Marks {
		v.Marks[i].Name = shorten(mark.Name)
	}
	clusters := s.result.Clusters
	if i := slices.IndexFunc(clusters, func(c schemas.Cluster) bool { return c.Family == family.Name }); i >= 0 && s.hasCores() {
		v.Core = &schemas.Point{Size: clusters[i].Size, Consistent: clusters[i].Consistent}
	}
	return v
}
