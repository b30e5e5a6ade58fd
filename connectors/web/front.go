package web

import (
	"strings"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// WriteFrontReport writes a report that plots a Pareto front of the set. The file appears whole or not at all.
func WriteFrontReport(path string, set *kernel.ReferenceSet, mode kernel.Mode, front *kernel.Front) error {
	return Subject{}.WriteFrontReport(path, set, mode, front)
}

// WriteFrontReport is the function [WriteFrontReport], for a page that names its subject.
func (subject Subject) WriteFrontReport(path string, set *kernel.ReferenceSet, mode kernel.Mode, front *kernel.Front) error {
	s := captureFront(set, front)
	s.options.Mode = mode
	only := &population{summary: summarize(s.result), history: history{added: 1, pictures: []*picture{{snapshot: s}}}}
	return writeReport(path, subject.listing([]summary{only.summary}, false), []*population{only})
}

func captureFront(set *kernel.ReferenceSet, front *kernel.Front) *snapshot {
	s := &snapshot{front: front, result: &schemas.Result{
		RowsSeen: int64(set.Len()), Rows: set.Len(), Variables: set.Variables(), Names: set.Names(),
		Backbone: strings.Repeat("#", set.Variables()),
	}}
	if goal := set.Retention().Goal; goal != kernel.NoObjective {
		s.result.Goal = goal.String()
	}
	for _, i := range evenly(len(front.Points), maxGroups) {
		point := front.Points[i].Cluster
		shown := newShownSet(i, new(schemas.NewCluster(set, point)), point, set.Len())
		s.sets = append(s.sets, shown)
		if shown.Size == set.Len() {
			s.result.Backbone = shown.Pattern
		}
	}
	s.readMatrix(set)
	return s
}

// evenly returns at most limit evenly spaced numbers below n, with the first and the last.
func evenly(n, limit int) []int {
	numbers := upTo(min(n, limit))
	for i := range numbers {
		numbers[i] = i * (n - 1) / max(len(numbers)-1, 1)
	}
	return numbers
}

type frontView struct {
	Points int           `json:"points"`
	Proved int           `json:"proved"`
	Ideal  schemas.Point `json:"ideal"`
	Nadir  schemas.Point `json:"nadir"`
	// Line has more points than the view has sets.
	Line [][2]int `json:"line"`
}

func (v *view) addFront(front *kernel.Front) {
	v.Front = &frontView{Points: len(front.Points), Ideal: schemas.Point(front.Ideal), Nadir: schemas.Point(front.Nadir), Line: [][2]int{}}
	for _, point := range front.Points {
		if point.Optimal {
			v.Front.Proved++
		}
	}
	for _, i := range evenly(len(front.Points), 10*maxGroups) {
		v.Front.Line = append(v.Front.Line, [2]int{len(front.Points[i].Members), front.Points[i].Consistent})
	}
	for k := range v.Sets {
		v.Sets[k].Optimal = front.Points[v.Sets[k].Index].Optimal
	}
}
