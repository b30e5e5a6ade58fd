package terminal

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/quasi/quasi/connectors/internal/findings"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// A History prints the steps of a search compactly, where a Sink would print a table for each. It must end with Close.
type History struct {
	out  io.Writer
	live bool

	mutex sync.Mutex
	steps []step
	// lineages are in the order of their birth. A live history keeps neither them nor the steps.
	lineages []*lineage
	byName   map[string]*lineage
	goal     string
	// withFamilies is false for results that were made with families off.
	withFamilies, started bool
	// stepWidth is that of a live history's first column, which its first step decides.
	stepWidth int
}

// A step is what a history keeps of one result. With families off, families and outliers count the clusters and the uncovered rows.
type step struct {
	name                     string
	rows, families, outliers int
	diversity                float64
	best, mean               *float64
	largest, events          string
}

// NewHistory returns a history of one population, which prints at Close what happened, some of the steps, and the families.
func NewHistory(w io.Writer) *History { return &History{out: w, byName: map[string]*lineage{}} }

// NewLiveHistory returns a history that prints a line for each step as it comes.
func NewLiveHistory(w io.Writer) *History { return &History{out: w, live: true} }

// Publish takes the result of the next step.
func (h *History) Publish(_ context.Context, outcome pipeline.Outcome) error {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	result := outcome.Result
	h.goal, h.withFamilies = cmp.Or(result.Goal, h.goal), result.Families != nil
	if h.live {
		return h.printLine(stepOf(result))
	}
	h.follow(result)
	h.steps = append(h.steps, stepOf(result))
	return nil
}

func stepOf(result *schemas.Result) step {
	const mostNamed = 3
	s := step{
		name: ofPopulation(result, harmless(string(result.Step), nameWidth)), rows: result.Rows, families: len(result.Families),
		outliers: valueOf(result.Outliers), diversity: valueOf(result.Diversity), best: result.Best, mean: result.Mean, events: eventsOf(result),
	}
	for _, f := range result.Families[:min(len(result.Families), mostNamed)] {
		s.largest += harmless(f.Name, idWidth) + " " + percent(findings.Share(&f, result)) + "  "
	}
	if result.Families == nil {
		s.families, s.outliers = len(result.Clusters), result.Uncovered
	}
	return s
}

// columns returns the table of some steps, without what they say of single families.
func (h *History) columns(steps []step) []column {
	of := columnsOf(steps)
	groups, rest := "clusters", "uncovered"
	if h.withFamilies {
		groups, rest = "families", "outliers"
	}
	columns := []column{
		of("step", func(s *step) string { return s.name }),
		of("rows", func(s *step) string { return count(s.rows) }),
		of(groups, func(s *step) string { return count(s.families) }),
		of(rest, func(s *step) string { return count(s.outliers) }).optional(),
	}
	if h.withFamilies {
		columns = append(columns, of("diversity", func(s *step) string { return amount(s.diversity) }).pointAligned().optional())
	}
	if h.goal != "" {
		columns = append(columns,
			of("best", func(s *step) string { return objective(s.best) }).pointAligned().optional(),
			of("mean", func(s *step) string { return objective(s.mean) }).pointAligned().optional())
	}
	return columns
}

// printLine gives the columns fixed widths, since it cannot know the later steps.
func (h *History) printLine(next step) error {
	const leastColumn, objectiveWidth, laterDigits = 6, 9, 3
	s := newScreen(h.out)
	var heading, line string
	for _, c := range h.columns([]step{next}) {
		width := max(leastColumn, len(c.cells[0]))
		switch c.cells[0] {
		case "step":
			h.stepWidth = cmp.Or(h.stepWidth, max(width, cells(c.cells[1])+laterDigits))
			width = h.stepWidth
		case "best", "mean":
			width = objectiveWidth
		}
		heading, line = heading+padded(c.cells[0], width, false)+gap, line+padded(c.cells[1], width, false)+gap
	}
	if h.withFamilies {
		heading += "changes, or the largest"
	}
	if !h.started {
		s.line(faint, heading)
	}
	h.started = true
	s.line(plain, line+cmp.Or(next.events, next.largest))
	return s.writeTo(h.out)
}

// Close prints the history, unless it is live.
func (h *History) Close() error {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if len(h.steps) == 0 {
		return nil
	}
	s := newScreen(h.out)
	h.story(s)
	s.blank()
	shown := h.someSteps()
	columns := s.fitted(0, h.columns(shown)...)
	if largest := columnsOf(shown)("largest", func(s *step) string { return strings.TrimSpace(s.largest) }); !largest.empty() {
		columns = append(columns, largest.leftAligned())
	}
	s.table(columns)
	if len(shown) < len(h.steps) {
		s.paragraph(faint, fmt.Sprintf("%s of %s; --format json has them all, and --report draws them", count(len(shown)), counted(len(h.steps), "step")))
	}
	h.lineageTable(s)
	return s.writeTo(h.out)
}

// someSteps returns the first step, the last, and some evenly between.
func (h *History) someSteps() (shown []step) {
	const most = 12
	if len(h.steps) <= most+most/2 {
		return h.steps
	}
	for i := range most {
		shown = append(shown, h.steps[i*(len(h.steps)-1)/(most-1)])
	}
	return shown
}
