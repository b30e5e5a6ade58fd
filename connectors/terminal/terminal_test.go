package terminal

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

func printed(t *testing.T, outcomes ...pipeline.Outcome) string {
	t.Helper()
	var out strings.Builder
	sink := NewSink(&out)
	for _, outcome := range outcomes {
		if err := sink.Publish(t.Context(), outcome); err != nil {
			t.Fatal(err)
		}
	}
	return out.String()
}

func wantText(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(got), " "), want) {
			t.Errorf("%q is missing from:\n%s", want, got)
		}
	}
}

func TestAnyTextFitsTheWindowAndIsHarmless(t *testing.T) {
	userText := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
		"\x1b[2J", "\x1b]0;title\a", "a\nb\r", "\u009b31m", "\u202eabc", "\xff\xfe", strings.Repeat("長い", 90),
	}))
	rapid.Check(t, func(r *rapid.T) {
		width := rapid.IntRange(leastWidth, 200).Draw(r, "width")
		t.Setenv("COLUMNS", strconv.Itoa(width))
		text, best := userText.Draw(r, "text"), rapid.Float64().Draw(r, "best")
		pattern := strings.Repeat("01#", rapid.IntRange(1, 700).Draw(r, "thirds"))
		cluster := schemas.Cluster{Seed: text, Members: []string{text}, Near: []string{text}, Size: 1e6, Pattern: pattern, Best: &best, Mean: &best}
		var out strings.Builder
		out.WriteString(printed(t, pipeline.Outcome{Result: &schemas.Result{
			Population: text, Backbone: pattern, Clusters: []schemas.Cluster{cluster}, Determined: []schemas.Determined{{Name: text}},
		}}))
		solution := schemas.Solution{Cluster: cluster}
		if WriteSolution(&out, &solution) != nil || WriteFront(&out, &schemas.Front{Points: []schemas.Solution{solution}}) != nil {
			r.Fatal("could not write to memory")
		}
		for line := range strings.SplitSeq(out.String(), "\n") {
			if cells(line) > width || !utf8.ValidString(line) || strings.ContainsFunc(line, func(c rune) bool { return !unicode.IsGraphic(c) }) {
				r.Fatalf("line %q in a window of %d", line, width)
			}
		}
	})
}

func TestLongPatternsAreDrawnAsSketches(t *testing.T) {
	t.Setenv("COLUMNS", "80")
	pattern := strings.Repeat("1", 1000) + strings.Repeat("#", 1000)
	got := printed(t, pipeline.Outcome{Result: &schemas.Result{Clusters: []schemas.Cluster{{Seed: "a", Size: 2, Consistent: 1000, Pattern: pattern}}}})
	wantText(t, got, "variables 0 to 1,999", strings.Repeat("█", 20)+strings.Repeat("·", 20))

	if got, want := sketch("################"+"1###############"+"000000000000000#"+"0101010101010101", 4), "·▁▇█"; got != want {
		t.Errorf("the sketch is %s, want %s", got, want)
	}
}

func TestALowWindowListsTheLargestClusters(t *testing.T) {
	var clusters []schemas.Cluster
	for i := range 100 {
		clusters = append(clusters, schemas.Cluster{Seed: fmt.Sprint("s", i), Size: 2 + i%20, Pattern: "#"})
	}
	s := &screen{width: 80, height: 17}
	s.clusters(clusters, s.room(len(clusters)))
	wantText(t, s.text.String(), "19 21 0 s19", "99 21 0 s99", "and 95 more")
}

func TestObjectivesLineUpAndDeterminedValuesSayHowFarTheyHold(t *testing.T) {
	got := printed(t, pipeline.Outcome{Result: &schemas.Result{
		Clusters:   []schemas.Cluster{{Pattern: "1", Mean: new(-12.25)}, {Pattern: "0", Mean: new(7.0)}},
		Determined: []schemas.Determined{{Name: "a", Clusters: 2}, {Name: "b", Clusters: 3}, {Name: "c", Clusters: 2}, {Variable: 1, Name: "d", Clusters: 4}},
		Backbone:   "#0",
	}})
	wantText(t, got, "[in 3 clusters] b=0 [in 2 clusters] a=0 c=0 [in all rows] d=0")
	if !strings.Contains(got, "0  -12.25  1") || !strings.Contains(got, "0    7     0") {
		t.Errorf("the means are out of line:\n%s", got)
	}
}

func TestAdvice(t *testing.T) {
	nothing := &schemas.Result{Rows: 10}
	for want, outcome := range map[string]pipeline.Outcome{
		"Raise --max-clusters":      {Result: nothing, Analysis: &kernel.Analysis{Limited: true}},
		"needs at least 20 rows":    {Result: nothing, Options: kernel.Options{MinSize: 20}},
		"fewer rows than --size":    {Result: &schemas.Result{Rows: 10, Clusters: make([]schemas.Cluster, 1)}, Options: kernel.Options{Size: 20}},
		"leave out --stop-at-small": {Result: nothing, Options: kernel.Options{StopAtSmall: true}},
		"lower --min-consistent":    {Result: nothing, Options: kernel.Options{MinConsistent: 9}},
		"lower --min-size":          {Result: nothing, Options: kernel.Options{MinSize: 9}},
		"Lower --alpha":             {Result: nothing, Options: kernel.Options{Alpha: 0.9}},
		"Try --mode 01":             {Result: nothing, Options: kernel.Options{Mode: kernel.Mode1}},
		"Try --alpha 0.2":           {Result: nothing},
	} {
		got := strings.Join(strings.Fields(printed(t, outcome, outcome)), " ")
		if strings.Count(got, want) != 1 {
			t.Errorf("two results should say %q once: %s", want, got)
		}
	}
}

func TestSolversSayWhatIsNotProved(t *testing.T) {
	open := schemas.Solution{Cluster: schemas.Cluster{Members: []string{"a", "b"}, Size: 2, Consistent: 1, Pattern: "1#"}, Bound: 7}
	proved := schemas.Solution{Cluster: schemas.Cluster{Members: []string{"a"}, Size: 1, Consistent: 2, Pattern: "10"}, Optimal: true}
	var out strings.Builder
	for _, err := range []error{
		WriteSolution(&out, &open), WriteSolution(&out, &proved), WriteFront(&out, &schemas.Front{Points: []schemas.Solution{proved, open}}),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	wantText(t, out.String(), "members: a b", "the bound is 7", "2 consistent variables, proved optimal", "yes 1 2 10 no 2 1 1#", "Not proved optimal: 1 point.")
}
