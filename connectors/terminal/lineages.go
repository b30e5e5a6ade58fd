package terminal

import (
	"fmt"
	"slices"

	"github.com/quasi/quasi/connectors/internal/findings"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// A lineage is one family through the steps of a history.
type lineage struct {
	name, parent string
	// shares has its share of each step from first to last.
	first  int
	shares []float64
	best   *float64
	// led says that it had the best solution of all in the last step that it was part of.
	led bool
}

func (l *lineage) last() int { return l.first + len(l.shares) - 1 }

// importance is the area of its band in a plot of the shares: 1 is the whole population for one step.
func (l *lineage) importance() (sum float64) {
	for _, share := range l.shares {
		sum += share
	}
	return sum
}

// follow adds the families of the next step to their lineages.
func (h *History) follow(result *schemas.Result) {
	for _, f := range result.Families {
		l := h.byName[f.Name]
		if l == nil {
			l = &lineage{name: harmless(f.Name, idWidth), parent: harmless(f.Parent, idWidth), first: len(h.steps)}
			h.byName[f.Name], h.lineages = l, append(h.lineages, l)
		}
		absent := len(h.steps) - 1 - l.last()
		l.shares = append(append(l.shares, make([]float64, absent)...), findings.Share(&f, result))
		l.led = f.Best != nil && *f.Best == valueOf(result.Best)
		if h.isBetter(f.Best, l.best) {
			l.best = f.Best
		}
	}
}

// isBetter ranks any value above a missing one.
func (h *History) isBetter(a, b *float64) bool {
	return a != nil && (b == nil || *a != *b && (*a > *b) == (h.goal == kernel.Maximize.String()))
}

// story says in words how the search ended, when it converged, and whether a good family was lost.
func (h *History) story(s *screen) {
	first, last := h.steps[0], h.steps[len(h.steps)-1]
	title := fmt.Sprintf("%s, from %s to %s", counted(len(h.steps), "step"), first.name, last.name)
	if !h.withFamilies {
		s.paragraph(bold, title)
		return
	}
	s.paragraph(bold, fmt.Sprintf("%s: %s in all, %s at the end", title, countedFamilies(len(h.lineages)), count(last.families)))
	since := len(h.steps)
	for since > 0 && h.steps[since-1].families == 1 {
		since--
	}
	switch {
	case len(h.lineages) == 0:
		s.paragraph(plain, "No step has a family: its rows are no nearer to each other than chance would have them.")
	case since == len(h.steps)-1:
		s.paragraph(plain, "The population is one family in the last step.")
	case since < len(h.steps):
		s.paragraph(plain, fmt.Sprintf("The population has been one family since step %s, and its diversity went from %s then to %s.",
			h.steps[since].name, amount(h.steps[since].diversity), amount(last.diversity)))
	}

	var lost *lineage
	var survivors *float64
	for _, l := range h.lineages {
		if l.last() == len(h.steps)-1 {
			if h.isBetter(l.best, survivors) {
				survivors = l.best
			}
		} else if l.importance() >= 0.5 && (lost == nil || h.isBetter(l.best, lost.best)) {
			lost = l
		}
	}
	switch {
	case lost == nil || lost.best == nil:
	case survivors != nil && h.isBetter(lost.best, survivors):
		s.paragraph(yellow, fmt.Sprintf("%s died out after step %s, though it had reached %s. No family that is left did better than %s.",
			lost.name, h.steps[lost.last()].name, objective(lost.best), objective(survivors)))
	case lost.led:
		s.paragraph(plain, fmt.Sprintf("%s died out after step %s, when it still had the best solution.", lost.name, h.steps[lost.last()].name))
	}
}

// lineageTable lists the families that mattered most, in the order of their birth.
func (h *History) lineageTable(s *screen) {
	const most, leastForShares = 12, 16
	if len(h.lineages) == 0 {
		return
	}
	var shown []lineage
	for _, i := range greatest(h.lineages, most, (*lineage).importance) {
		shown = append(shown, *h.lineages[i])
	}
	of := columnsOf(shown)
	columns := s.fitted(leastForShares,
		of("family", func(l *lineage) string { return l.name }).leftAligned(),
		of("born", func(l *lineage) string { return h.steps[l.first].name }),
		of("last seen", func(l *lineage) string { return h.steps[l.last()].name }),
		of("from", func(l *lineage) string { return l.parent }).leftAligned().optional(),
		of("best", func(l *lineage) string { return objective(l.best) }).pointAligned().optional(),
		of("peak", func(l *lineage) string { return percent(slices.Max(l.shares)) }).optional(),
	)
	width := min(s.width-spanOf(columns), len(h.steps), 50)
	s.blank()
	s.table(append(columns, of("share over time", func(l *lineage) string { return l.drawn(len(h.steps), width) }).leftAligned()))
	if hidden := len(h.lineages) - len(shown); hidden > 0 {
		s.paragraph(faint, "and "+count(hidden)+" more, each smaller or shorter-lived")
	}
}

// drawn returns the lineage's shares of so many steps as bars. Each stands for the highest share in several steps.
func (l *lineage) drawn(steps, width int) string {
	drawn := slices.Repeat([]rune{bars[0]}, max(width, 1))
	for i, share := range l.shares {
		if cell := (l.first + i) * len(drawn) / steps; share > 0 {
			bar := bars[1+min(int(share*float64(len(bars)-1)), len(bars)-2)]
			if drawn[cell] == bars[0] || bar > drawn[cell] {
				drawn[cell] = bar
			}
		}
	}
	return string(drawn)
}
