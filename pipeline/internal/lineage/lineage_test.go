package lineage

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/schemas"
)

func founder(seed uint64) string {
	random, digits := rand.New(rand.NewPCG(seed, 0)), make([]byte, 200)
	for j := range digits {
		digits[j] = "09"[random.IntN(2)]
	}
	return string(digits)
}

// changed turns the first so many variables of a profile.
func changed(profile string, count int) string {
	return strings.Map(func(digit rune) rune { return '9' + '0' - digit }, profile[:count]) + profile[count:]
}

// story follows some generations, and returns a line for each.
func story(symmetric bool, generations ...[]string) (lines []string) {
	var record Record
	for step, profiles := range generations {
		lineages, ended, next := record.Follow(Generation{Profiles: profiles, Symmetric: symmetric, Moment: schemas.Step(fmt.Sprint(step))})
		record, lines = next, append(lines, fmt.Sprint(lineages, ended))
	}
	return lines
}

func TestNamesFollowFamiliesThroughSplitsAndAbsences(t *testing.T) {
	a, b := founder(1), founder(2)
	got := story(false, []string{a, b}, []string{changed(b, 5), a}, []string{changed(a, 25), a}, []string{b, founder(3)})
	want := []string{"[{f1 0 } {f2 0 }] []", "[{f2 0 } {f1 0 }] []", "[{f3 2 f1} {f1 0 }] [f2]", "[{f2 0 } {f4 3 }] [f3 f1]"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAComplementKeepsItsNameOnlyUnderSymmetry(t *testing.T) {
	a := founder(1)
	for symmetric, want := range map[bool]string{true: "[{f1 0 }] []", false: "[{f2 1 }] [f1]"} {
		if got := story(symmetric, []string{a}, []string{changed(a, 200)})[1]; got != want {
			t.Errorf("symmetric %v: got %s", symmetric, got)
		}
	}
}

func TestTheRecordIsBoundedAndNoNameIsGivenTwice(t *testing.T) {
	var record Record
	seen := map[string]bool{}
	for step := range uint64(30) {
		var profiles []string
		for i := range uint64(40) {
			profiles = append(profiles, founder(40*step+i))
		}
		var lineages []schemas.Lineage
		if lineages, _, record = record.Follow(Generation{Profiles: profiles}); len(record.Families) > 40+maxAbsent {
			t.Fatalf("%d families are remembered", len(record.Families))
		}
		for _, lineage := range lineages {
			seen[lineage.Name] = true
		}
	}
	if len(seen) != 1200 {
		t.Errorf("1,200 unrelated families got %d names", len(seen))
	}
}

func TestDotEqualsTheSumOfProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for length := range 40 {
		a, b, want := make([]byte, length), make([]byte, length), int64(0)
		for j := range length {
			x, y := min(random.IntN(14), 9), min(random.IntN(14), 9) // nines give the largest sums
			a[j], b[j], want = '0'+byte(x), '0'+byte(y), want+int64(x*y)
		}
		if got := dot(string(a), string(b)); got != want {
			t.Errorf("%s · %s = %d, want %d", a, b, got, want)
		}
	}
}
