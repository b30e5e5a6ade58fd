package recipe

import (
	"bytes"
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite testdata/draws.json")

func seeded() Uniform { return rand.New(rand.NewPCG(1, 2)).Float64 }

func TestAPatternIsWhatClustersShare(t *testing.T) {
	for _, c := range []struct {
		clusters  []string
		symmetric bool
		want      string // or its complement, where the recipe is symmetric
	}{
		{nil, false, "######"},
		{[]string{"01#01#"}, false, "01#01#"},
		{[]string{"0110#1", "0100#0"}, false, "01#0##"},
		{[]string{"011011", "10010#"}, false, "######"},
		{[]string{"011011", "10010#"}, true, "01101#"},
	} {
		r, uniform := New(6, c.clusters, c.symmetric), seeded()
		complement := strings.NewReplacer("0", "1", "1", "0").Replace(c.want)
		for range 20 {
			if got := r.Pattern(uniform); got != c.want && (!c.symmetric || got != complement) {
				t.Fatalf("%v gives %s, not %s", c.clusters, got, c.want)
			}
		}
	}
}

func TestAConvergedSetStillLeavesVariablesFree(t *testing.T) {
	ones := strings.Repeat("1", 101)
	if got := New(101, []string{ones, ones, ones}, false).Pattern(seeded()); strings.Count(got, "#") != 6 || strings.Contains(got, "0") {
		t.Errorf("the pattern is %s", got)
	}
}

func TestSolutionsFollowTheHigherOrderFrequency(t *testing.T) {
	const draws = 20_000
	r, uniform := New(10, []string{"11110#0000", "10#01#0000", "0000111111"}, true), seeded()
	var shares [10]float64
	for range draws {
		for j, bit := range r.Solution(uniform) {
			if bit {
				shares[j] += 1.0 / draws
			}
		}
	}
	// The third cluster counts as 1111000000, and no chance is below 1/10.
	for j, want := range []float64{0.9, 2. / 3, 5. / 6, 2. / 3, 1. / 3, 1. / 3, 0.1, 0.1, 0.1, 0.1} {
		if math.Abs(shares[j]-want) > 0.015 {
			t.Errorf("variable %d is 1 in %.3f of the draws, not %.3f", j, shares[j], want)
		}
	}
}

type draws struct {
	Variables int      `json:"variables"`
	Symmetric bool     `json:"symmetric"`
	Clusters  []string `json:"clusters"`
	Patterns  []string `json:"patterns"`
	Solutions []string `json:"solutions"`
}

// Each case draws a pattern and a solution in turn, from the numbers (i · 2654435761 mod 2³²) / 2³² for i = 1, 2, ...
func TestGoldenDraws(t *testing.T) {
	const path = "testdata/draws.json"
	golden, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var cases []draws
	if err := json.Unmarshal(golden, &cases); err != nil {
		t.Fatal(err)
	}
	for i := range cases {
		c, state := &cases[i], uint32(0)
		uniform := func() float64 {
			state += 2654435761
			return float64(state) / (1 << 32)
		}
		r := New(c.Variables, c.Clusters, c.Symmetric)
		c.Patterns, c.Solutions = nil, nil
		for range 4 {
			c.Patterns = append(c.Patterns, r.Pattern(uniform))
			solution := bytes.Repeat([]byte("0"), c.Variables)
			for j, bit := range r.Solution(uniform) {
				if bit {
					solution[j] = '1'
				}
			}
			c.Solutions = append(c.Solutions, string(solution))
		}
	}
	drawn, err := json.MarshalIndent(cases, "", "  ")
	if err == nil && *update {
		err = os.WriteFile(path, append(drawn, '\n'), 0o644)
	} else if !bytes.Equal(drawn, bytes.TrimSpace(golden)) {
		t.Errorf("the draws differ from %s; after -update, change the Python twin to match:\n%s", path, drawn)
	}
	if err != nil {
		t.Fatal(err)
	}
}
