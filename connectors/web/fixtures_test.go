package web

import (
	"compress/gzip"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// A failer is a test, a benchmark or a property.
type failer interface {
	Helper()
	Fatal(...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// analyze runs the Master Algorithm. An objective is minimized.
func analyze(t failer, key string, rows *kernel.Batch, options kernel.Options) pipeline.Outcome {
	t.Helper()
	return analyzeAs(t, rows, options, func(*kernel.ReferenceSet, *kernel.Analysis) schemas.Provenance {
		return schemas.Provenance{Population: key, RowsSeen: int64(rows.Len())}
	})
}

func analyzeAs(t failer, rows *kernel.Batch, options kernel.Options, from func(*kernel.ReferenceSet, *kernel.Analysis) schemas.Provenance) pipeline.Outcome {
	t.Helper()
	var retention kernel.Retention
	if rows.Objective != nil {
		retention.Goal = kernel.Minimize
	}
	set, err := kernel.NewReferenceSet(retention)
	check(t, err)
	check(t, set.Add(rows))
	analysis, err := set.Master(context.Background(), options)
	check(t, err)
	result, err := schemas.NewResult(set, analysis, options, from(set, analysis))
	check(t, err)
	return pipeline.Outcome{Result: result, Set: set, Analysis: analysis, Options: options}
}

// familyRows returns planted families of 20 rows by 200 variables, with an objective.
func familyRows(n int) *kernel.Batch {
	rows := planted.Families(1, 20*n, 200, n, 0.01)
	for i := range rows.Len() {
		rows.Objective = append(rows.Objective, float64(1000-i))
	}
	return rows
}

func families(t failer, key string, n int) pipeline.Outcome {
	t.Helper()
	return analyze(t, key, familyRows(n), kernel.DefaultOptions())
}

// withoutFamilies are the options of --families off.
func withoutFamilies() kernel.Options {
	options := kernel.DefaultOptions()
	options.Families = kernel.FamiliesOff
	return options
}

// A search is scripted in 12 generations of 120 variables. The first is random. Then f1 and f2 appear, f3 splits from f1
// at 4, f2 has the lowest cost of all and dies after 6, and from 9 on f3 is alone. f3 differs from f1 in the first 20 variables.
type search struct {
	// Each of these stands before the usual name of a family, a variable, a row or a step.
	family, variable, id, step string
}

const searchVariables = 120

var searchSizes = [][3]int{
	{}, {40, 20}, {40, 20}, {35, 25}, {20, 25, 15}, {20, 20, 20}, {15, 15, 30}, {20, 0, 40}, {15, 0, 45}, {0, 0, 60}, {0, 0, 60}, {0, 0, 60},
}

func (s search) rows(generation int) *kernel.Batch {
	founders := planted.Uniform(1, 3, searchVariables, 0.5)
	copy(founders.Row(2), founders.Row(0))
	founders.Row(2)[0] ^= 1<<20 - 1
	rows := planted.Uniform(uint64(10+generation), 60, searchVariables, 0.01)
	if generation == 0 {
		rows = planted.Uniform(10, 60, searchVariables, 0.5)
		for i := range rows.Len() {
			rows.IDs, rows.Objective = append(rows.IDs, fmt.Sprint(s.id, "r", i)), append(rows.Objective, float64(900+i))
		}
	}
	for k, size := range searchSizes[generation] {
		for i := range size {
			for w, word := range founders.Row(k) {
				rows.Row(len(rows.IDs))[w] ^= word
			}
			rows.IDs = append(rows.IDs, fmt.Sprint(s.id, i, "/", k))
			rows.Objective = append(rows.Objective, float64([]int{800, 500, 700}[k]-10*generation+i))
		}
	}
	for j := range searchVariables {
		rows.Names = append(rows.Names, fmt.Sprint(s.variable, "v", j))
	}
	return rows
}

// outcomes names each family that is found after the founder of its first member.
func (s search) outcomes(t failer) (outcomes []pipeline.Outcome) {
	t.Helper()
	step := func(generation int) schemas.Step { return schemas.Step(fmt.Sprint(s.step, generation)) }
	lineages := map[byte]schemas.Lineage{
		'0': {Name: s.family + "f1", Born: step(1)},
		'1': {Name: s.family + "f2", Born: step(1)},
		'2': {Name: s.family + "f3", Born: step(4), Parent: s.family + "f1"},
	}
	for generation := range searchSizes {
		outcomes = append(outcomes, analyzeAs(t, s.rows(generation), kernel.DefaultOptions(), func(set *kernel.ReferenceSet, analysis *kernel.Analysis) schemas.Provenance {
			from := schemas.Provenance{Step: step(generation), RowsSeen: int64(60 * (generation + 1))}
			for _, family := range analysis.Families {
				id := set.ID(family.Members[0])
				from.Lineages = append(from.Lineages, lineages[id[len(id)-1]])
			}
			return from
		}))
	}
	return outcomes
}

var searchSubject = Subject{Input: "search.csv", Objective: "cost", Step: "generation"}

// renamed returns the outcome as that of another population.
func renamed(outcome pipeline.Outcome, key string) pipeline.Outcome {
	result := *outcome.Result
	result.Population, outcome.Result = key, &result
	return outcome
}

// stepped returns the outcome as that of a step.
func stepped(outcome pipeline.Outcome, step int) pipeline.Outcome {
	outcome = renamed(outcome, outcome.Result.Population)
	outcome.Result.Step = schemas.Step(fmt.Sprint(step))
	return outcome
}

func publish(t failer, sink pipeline.Sink, outcomes ...pipeline.Outcome) {
	t.Helper()
	for _, outcome := range outcomes {
		check(t, sink.Publish(context.Background(), outcome))
	}
}

// reportOf writes a report, and returns its path.
func reportOf(t testing.TB, outcomes ...pipeline.Outcome) string {
	t.Helper()
	return reportOn(t, Subject{}, outcomes...)
}

func reportOn(t testing.TB, subject Subject, outcomes ...pipeline.Outcome) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	report := subject.NewReport(path)
	publish(t, report, outcomes...)
	check(t, report.Close())
	return path
}

func contentOf(t failer, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return string(content)
}

// blockOf returns a data block of a report, or nil.
func blockOf[T any](t failer, path, id string) *T {
	t.Helper()
	_, rest, found := strings.Cut(contentOf(t, path), `gzip" id="`+id+`">`)
	if !found {
		return nil
	}
	packed, _, _ := strings.Cut(rest, "<")
	text, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(packed)))
	check(t, err)
	value := new(T)
	check(t, json.NewDecoder(text).Decode(value))
	return value
}
