package inputs_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

// An expectation is the right reading of a case.
type expectation struct {
	Rows, Variables, IDs []string
	Weights, Objective   []float64
	// Unordered may have "rows" and "columns". Such columns are matched by name, and those of zeros may be absent.
	Unordered  []string
	OrReversed bool `json:"or_reversed"`
	// Refused says why the input must be refused, and Either gives the reading of an ambiguous one.
	// Any other outcome needs a message with one of the Keywords and all of Naming.
	Refused          string
	Either           *expectation
	Keywords, Naming []string
}

// TestCases reads files that real tools wrote, each with its right reading in cases.json.
func TestCases(t *testing.T) {
	folder := testenv.Data(t, "inputs")
	text, err := os.ReadFile(filepath.Join(folder, "cases.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Name        string
		Paths, Args []string
		Expect      expectation
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("cases.json has %d cases, and the error %v", len(cases), err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			args, want := slices.Concat(c.Paths, c.Args), &c.Expect
			labels := quasi(t, folder, "", append([]string{"label", "--bits"}, args...)...)
			difference := fmt.Sprintf("exit status %d", labels.status)
			if labels.status == 0 && want.Refused == "" {
				results := decode[struct{ Names []string }](t, quasi(t, folder, "", append([]string{"analyze"}, args...)...))
				difference = cmp.Or(want.Either, want).compare(decode[row](t, labels), results[0].Names)
			}
			isRefusal := labels.status == 1 || labels.status == 2
			mayExplain := want.Refused != "" && isRefusal || want.Either != nil && (isRefusal || labels.status == 0)
			if difference != "" && (!mayExplain || !want.isExplainedBy(labels.notes, c.Paths)) {
				t.Errorf("%s\n%s", difference, labels.notes)
			}
		})
	}
}

// isExplainedBy does not count the words in the names of the files.
func (e *expectation) isExplainedBy(message string, paths []string) bool {
	for _, path := range paths {
		message = strings.ReplaceAll(message, path, "")
	}
	has := func(word string) bool { return strings.Contains(strings.ToLower(message), strings.ToLower(word)) }
	return slices.ContainsFunc(e.Keywords, has) && !slices.ContainsFunc(e.Naming, func(word string) bool { return !has(word) })
}

// compare says how the rows differ from those expected, or returns "".
func (e *expectation) compare(rows []row, names []string) string {
	switch {
	case slices.Contains(e.Unordered, "columns"):
		if i := slices.IndexFunc(names, func(name string) bool { return !slices.Contains(e.Variables, name) }); i >= 0 || names == nil && e.Variables[0] != "0" {
			return fmt.Sprintf("the variables are %q, want some of %q", names, e.Variables)
		}
		for i := 0; i < len(rows) && names != nil; i++ {
			rows[i].Bits = rearranged(rows[i].Bits, names, e.Variables)
		}
	case e.Variables != nil && !slices.Equal(names, e.Variables):
		return fmt.Sprintf("the variables are %q, want %q", names, e.Variables)
	}
	want := make([]row, len(e.Rows))
	for i, bits := range e.Rows {
		want[i].Bits = bits
		if e.IDs != nil {
			want[i].ID = e.IDs[i]
		}
		if e.Weights != nil {
			want[i].Weight = &e.Weights[i]
		}
		if e.Objective != nil {
			want[i].Objective = &e.Objective[i]
		}
	}
	if e.OrReversed && e.describe(rows) != e.describe(want) {
		for i := range rows {
			bits := []byte(rows[i].Bits)
			slices.Reverse(bits)
			rows[i].Bits = string(bits)
		}
	}
	if got, want := e.describe(rows), e.describe(want); got != want {
		return fmt.Sprintf("read\n%s\nwant\n%s", got, want)
	}
	return ""
}

// rearranged returns bits with the given names in another order, and 0 for a name that they lack.
func rearranged(bits string, names, order []string) string {
	result := slices.Repeat([]byte("0"), len(order))
	for i, name := range names {
		result[slices.Index(order, name)] = bits[i]
	}
	return string(result)
}

// describe gives a line to each row, with as much as the expectation states.
func (e *expectation) describe(rows []row) string {
	var lines []string
	for _, r := range rows {
		line := r.Bits
		if e.IDs != nil {
			line += fmt.Sprintf(" id=%q", r.ID)
		}
		if r.Weight != nil && *r.Weight != 1 {
			line += fmt.Sprintf(" weight=%g", *r.Weight)
		}
		if r.Objective != nil && e.Objective != nil {
			line += fmt.Sprintf(" objective=%g", *r.Objective)
		}
		lines = append(lines, line)
	}
	if slices.Contains(e.Unordered, "rows") {
		slices.Sort(lines)
	}
	return strings.Join(lines, "\n")
}
