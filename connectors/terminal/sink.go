// Package terminal prints results as tables for people.
//
// A table fits the window, or else COLUMNS, or else 100 columns. It is styled only on a terminal, and not
// when NO_COLOR is set. Its layout may change between releases: programs should read the JSON form.
package terminal

import (
	"context"
	"io"
	"sync"

	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

const nameWidth = 40

// A Sink prints each result as a table.
type Sink struct {
	out io.Writer

	mutex   sync.Mutex
	printed bool
	advised map[string]bool
}

// NewSink returns a sink that prints to w.
func NewSink(w io.Writer) *Sink { return &Sink{out: w, advised: map[string]bool{}} }

// Publish prints one result in one write. A stream of results gets each piece of advice only once.
func (t *Sink) Publish(_ context.Context, outcome pipeline.Outcome) error {
	t.mutex.Lock()
	defer t.mutex.Unlock()

	s := newScreen(t.out)
	if s.hasEarlier = t.printed; t.printed {
		s.blank()
	}
	t.printed = true
	once := func(advice string) {
		if advice != "" && !t.advised[advice] {
			t.advised[advice] = true
			s.paragraph(yellow, advice)
		}
	}

	result, showClusters := outcome.Result, true
	if result.Families != nil {
		showClusters = s.families(result, outcome.Options)
		once(adviseOnFamilies(outcome))
	}
	clustersInFull := func(before, after string) {
		s.summary(before, result, after)
		s.clusters(result.Clusters, s.room(len(result.Clusters)))
		s.determined(result.Determined, result.Backbone)
		once(adviseOnClusters(outcome))
	}
	switch {
	case !showClusters:
	case result.Families == nil:
		clustersInFull(ofPopulation(result, ""), otherFacts(result))
	case outcome.Options.BuildsCores(): // nobody asked for these sets, and there is no family behind them
		const mostByChance = 5
		if len(result.Clusters) > 0 {
			s.summary("", result, mayBeChance(result))
			s.clusters(result.Clusters, mostByChance)
		}
	default:
		s.blank()
		clustersInFull("", mayBeChance(result))
	}
	s.blocks(result)
	return s.writeTo(t.out)
}

func mayBeChance(result *schemas.Result) string {
	if len(result.Families) > 0 {
		return ""
	}
	return "; without a family, such sets may be chance"
}

// ofPopulation puts the result's key before a text, if it has one.
func ofPopulation(result *schemas.Result, text string) string {
	if result.Population == "" {
		return text
	}
	return harmless(result.Population, nameWidth) + ": " + text
}

// otherFacts continues a list of facts with the best objective value and the rows read, where they apply.
func otherFacts(result *schemas.Result) (facts string) {
	if result.Best != nil {
		facts += ", best objective " + objective(result.Best)
	}
	if result.RowsSeen != int64(result.Rows) {
		facts += ", " + count(result.RowsSeen) + " rows read"
	}
	return facts
}
