package web

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quasi/quasi/internal/demo/island"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

const reportLimit = 5_000_000

func TestEqualResultsGiveAnEqualReportInAnyOrder(t *testing.T) {
	one := families(t, "", 2)
	var outcomes []pipeline.Outcome
	for i := range maxPictured + 5 {
		outcomes = append(outcomes, renamed(one, fmt.Sprintf("key%03d", i)))
	}
	forward := reportOf(t, outcomes...)
	slices.Reverse(outcomes)
	if contentOf(t, forward) != contentOf(t, reportOf(t, outcomes...)) {
		t.Error("the order of the populations changed the report")
	}
	if n := len(blockOf[listing](t, forward, "listing").Populations); n != len(outcomes) {
		t.Errorf("%d populations are listed", n)
	}
	if blockOf[view](t, forward, "view-"+handleOf("key099")) == nil || blockOf[view](t, forward, "view-"+handleOf("key100")) != nil {
		t.Error("the first 100 keys, and no others, should have pictures")
	}
}

// Noise and long random texts do not compress, and they pass every limit at once.
func TestTheWorstReportStaysUnder5MB(t *testing.T) {
	noise := func(n int) (texts []string) {
		for range n {
			texts = append(texts, rand.Text()+rand.Text()+rand.Text()+rand.Text())
		}
		return texts
	}
	rows := planted.Uniform(1, 1000, 3000, 0.5)
	rows.IDs, rows.Names = noise(rows.Len()), noise(rows.Variables)
	outcome := analyze(t, "", rows, kernel.Options{Size: 2, MaxClusters: maxGroups + 10, Families: maxGroups + 10, Blocks: true})

	keys := slices.Sorted(slices.Values(noise(maxPopulations + 1)))
	path := filepath.Join(t.TempDir(), "report.html")
	report, taken := NewReport(path), capture(outcome)
	for _, key := range keys {
		report.remember(key, summarize(renamed(outcome, key).Result), taken)
	}
	publish(t, report, renamed(outcome, keys[0]))
	check(t, report.Close())

	if size := len(contentOf(t, path)); size > reportLimit {
		t.Errorf("the report has %d bytes", size)
	}
	if first := blockOf[view](t, path, "view-"+handleOf(keys[0])); first == nil || len(first.Sets) != maxGroups {
		t.Error("the first population lacks its pictures")
	}
	if !blockOf[listing](t, path, "listing").Partial {
		t.Error("the report does not say that a population is left out")
	}
}

func TestAStreamsReportFollowsWithinSeconds(t *testing.T) {
	first, second, third := families(t, "", 2), families(t, "", 3), families(t, "", 4)
	path := filepath.Join(t.TempDir(), "report.html")
	synctest.Test(t, func(t *testing.T) {
		wantClusters := func(when string, want int) {
			t.Helper()
			synctest.Wait()
			if got := blockOf[view](t, path, "view-"+handleOf("")).Clusters; got != want {
				t.Errorf("%s the report has %d clusters, want %d", when, got, want)
			}
		}
		report := NewReport(path)
		publish(t, report, first, second)
		wantClusters("at once", 2)
		time.Sleep(leastPause)
		wantClusters("after a pause", 3)
		publish(t, report, third)
		check(t, report.Close())
		wantClusters("at the end", 4)
	})
}

func TestAReportWithoutResultsOrAFolderWritesNothing(t *testing.T) {
	if _, err := os.Stat(reportOf(t)); !os.IsNotExist(err) {
		t.Errorf("a report of nothing exists: %v", err)
	}
	path := filepath.Join(t.TempDir(), "absent", "report.html")
	report := NewReport(path)
	defer report.Close()
	if err := report.Publish(t.Context(), families(t, "", 2)); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("the error is %v", err)
	}
}

// Noise does not compress, so only some of these pictures fit.
func TestALongSeriesStaysUnder5MBAndItsSliderStopsWhereThereArePictures(t *testing.T) {
	outcome := analyze(t, "", planted.Uniform(1, 200, 2000, 0.5), kernel.Options{Size: 2, MaxClusters: 1})
	path := reportOf(t, slices.Repeat([]pipeline.Outcome{stepped(outcome, 0)}, 1000)...)
	content, history := contentOf(t, path), blockOf[view](t, path, "view-"+handleOf("")).History
	if len(content) > reportLimit || len(history.Moments) != 1000 || len(history.Pictured) < 30 {
		t.Errorf("%d bytes for %d moments and %d pictures", len(content), len(history.Moments), len(history.Pictured))
	}
	for i, number := range history.Pictured[:len(history.Pictured)-1] {
		if number != i*history.Pictured[1] || !strings.Contains(content, fmt.Sprintf(`id="view-%s-%d"`, handleOf(""), number)) {
			t.Fatalf("of the stops %v, %d is out of step or has no picture", history.Pictured, number)
		}
	}
}

func TestWritesOnTheWayDoNotChangeAReport(t *testing.T) {
	outcomes := search{}.outcomes(t)
	path := filepath.Join(t.TempDir(), "report.html")
	report := NewReport(path)
	for _, outcome := range outcomes {
		publish(t, report, outcome)
		check(t, report.Close())
	}
	if contentOf(t, path) != contentOf(t, reportOf(t, outcomes...)) {
		t.Error("the reports differ")
	}
}

// BenchmarkSeries gives the size of a report on 1,000 generations of 200 × 1,000, and its time as a share of their analyses.
func BenchmarkSeries(b *testing.B) {
	model := island.New(1, 4, 50, 1000)
	var outcomes []pipeline.Outcome
	var analysing time.Duration
	for generation := range 1000 {
		model.Step()
		rows, started := model.Rows(), time.Now()
		outcomes = append(outcomes, stepped(analyze(b, "", rows, kernel.DefaultOptions()), generation))
		analysing += time.Since(started)
	}
	var path string
	for b.Loop() {
		path = reportOf(b, outcomes...)
	}
	b.ReportMetric(float64(len(contentOf(b, path)))/1e6, "MB")
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(analysing), "analyses")
}

// BenchmarkReport gives the size of a report on 1,000,000 × 2,000, and its time as a share of loading and analysing.
func BenchmarkReport(b *testing.B) {
	rows, options := planted.Families(1, 1_000_000, 2000, 20, 0.01), kernel.DefaultOptions()
	started := time.Now()
	outcome := analyze(b, "", rows, options)
	run := time.Since(started)

	var path string
	for b.Loop() {
		path = reportOf(b, outcome)
	}
	b.ReportMetric(float64(len(contentOf(b, path)))/1e6, "MB")
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(run), "analyses")
}
