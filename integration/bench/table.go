package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"time"
)

// A figure is a measured amount with its unit.
type figure struct {
	value float64
	unit  string
}

func duration(d time.Duration) figure { return figure{d.Seconds(), "s"} }

func megabytes(bytes int64) figure { return figure{float64(bytes) / 1e6, "MB"} }

// rate is that many things, such as "rows", a second.
func rate(count int, things string, d time.Duration) figure {
	return figure{float64(count) / d.Seconds(), things + "/s"}
}

func (f figure) String() string {
	value, prefix := f.value, ""
	if f.unit == "s" {
		for _, smaller := range []string{"m", "µ", "n"} {
			if value < 1 {
				value, prefix = 1000*value, smaller
			}
		}
	} else if value >= 1e6 {
		value, prefix = value/1e6, "M "
	} else if value >= 1e4 {
		value, prefix = value/1e3, "k "
	}
	return threeDigits(value) + " " + prefix + f.unit
}

func threeDigits(x float64) string {
	return strconv.FormatFloat(x, 'f', max(0, min(4, 2-int(math.Floor(math.Log10(max(x, 1e-9)))))), 64)
}

// A table prints one section in Markdown, a line as soon as it is measured.
type table struct {
	out     io.Writer
	started bool
}

func newTable(out io.Writer, name string) *table {
	fmt.Fprintf(out, "\n## %s\n\n", name)
	return &table{out: out}
}

// atMost prints a line whose target is ours ÷ peer ≤ limit.
func (t *table) atMost(stretch string, ours, peer figure, limit float64) {
	ratio := ours.value / peer.value
	t.line(stretch, ours, peer, ratio, verdict("≤", limit, ratio <= limit))
}

// atLeast prints a line whose target is ours ÷ peer ≥ limit, for rates.
func (t *table) atLeast(stretch string, ours, peer figure, limit float64) {
	ratio := ours.value / peer.value
	t.line(stretch, ours, peer, ratio, verdict("≥", limit, ratio >= limit))
}

// faster prints a line whose target is peer ÷ ours ≥ limit, for times.
func (t *table) faster(stretch string, ours, peer figure, limit float64) {
	ratio := peer.value / ours.value
	t.line(stretch, ours, peer, ratio, verdict("≥", limit, ratio >= limit))
}

// compare prints ours ÷ peer without a target.
func (t *table) compare(stretch string, ours, peer figure) {
	t.line(stretch, ours, peer, ours.value/peer.value, "")
}

func (t *table) line(stretch string, ours, peer figure, ratio float64, target string) {
	if !t.started {
		fmt.Fprint(t.out, "| stretch | quasi | peer | ratio | target |\n|---|--:|--:|--:|---|\n")
		t.started = true
	}
	fmt.Fprintf(t.out, "| %s | %v | %v | %s | %s |\n", stretch, ours, peer, threeDigits(ratio), target)
}

func verdict(relation string, limit float64, met bool) string {
	if met {
		return fmt.Sprintf("%s %v", relation, limit)
	}
	return fmt.Sprintf("%s %v **missed**", relation, limit)
}
