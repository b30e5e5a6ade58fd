package terminal

import (
	"fmt"
	"io"

	"github.com/quasi/quasi/schemas"
)

// WriteSolution prints the one set that a solver found.
func WriteSolution(w io.Writer, solution *schemas.Solution) error {
	s := newScreen(w)
	title := counted(solution.Size, "row") + " with " + counted(solution.Consistent, "consistent variable")
	if solution.Optimal {
		title += ", proved optimal"
	}
	s.paragraph(bold, title)
	s.sets([]schemas.Cluster{solution.Cluster})
	s.list("members:", len(solution.Members), func(i int) string { return harmless(solution.Members[i], nameWidth) })
	if !solution.Optimal {
		s.paragraph(yellow, fmt.Sprintf("Not proved optimal: the bound is %s.", count(solution.Bound)))
	}
	return s.writeTo(w)
}

// WriteFront prints the points of a Pareto front. In a low window it prints evenly spaced ones.
func WriteFront(w io.Writer, front *schemas.Front) error {
	s := newScreen(w)
	points := front.Points
	s.paragraph(bold, counted(len(points), "point")+" on the front")
	if len(points) == 0 {
		return s.writeTo(w)
	}
	s.paragraph(plain, fmt.Sprintf("ideal: size %s, consistent %s; nadir: size %s, consistent %s",
		count(front.Ideal.Size), count(front.Ideal.Consistent), count(front.Nadir.Size), count(front.Nadir.Consistent)))

	shown := make([]schemas.Cluster, s.room(len(points)))
	pointAt := func(row int) *schemas.Solution { return &points[row*(len(points)-1)/max(len(shown)-1, 1)] }
	for row := range shown {
		shown[row] = pointAt(row).Cluster
	}
	s.sets(shown, newColumn("proved", len(shown), func(row int) string {
		if pointAt(row).Optimal {
			return "yes"
		}
		return "no"
	}).leftAligned())
	s.unlisted(len(points)-len(shown), " between these")

	unproved := 0
	for _, point := range points {
		if !point.Optimal {
			unproved++
		}
	}
	if unproved > 0 {
		s.paragraph(yellow, fmt.Sprintf("Not proved optimal: %s.", counted(unproved, "point")))
	}
	return s.writeTo(w)
}
