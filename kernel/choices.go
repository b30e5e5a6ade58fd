package kernel

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Mode says which values count as consistent.
type Mode uint8

// The modes of the paper. The zero value is Mode01.
const (
	Mode01 Mode = iota // variables on which all rows of a set agree
	Mode0              // variables that are 0 in all rows of a set
	Mode1              // variables that are 1 in all rows of a set
)

// Keep is the order whose highest rows a full reference set holds.
type Keep uint8

// The orders. The zero value is KeepRecent.
const (
	KeepRecent Keep = iota // later arrival first: a sliding window
	KeepBest               // better objective, then earlier arrival: an elite set of distinct rows
	KeepSample             // a hash of the row's position: a uniform sample of the stream
)

// A Goal says which objective values are the better ones.
type Goal uint8

// The goals. The zero value is NoObjective.
const (
	NoObjective Goal = iota // objective values are ignored
	Maximize
	Minimize
)

// A SeedRule picks the uncovered row from which the next set grows.
// Ties go to the better objective, then to the earlier row.
type SeedRule uint8

// The seed rules. The zero value is SeedAuto.
const (
	SeedAuto     SeedRule = iota // SeedBest with an objective, else SeedWidest
	SeedWidest                   // the most 0s or 1s, as the mode has it; in mode 01 the largest difference between them
	SeedBalanced                 // the smallest difference between the counts of 0s and 1s
	SeedBest                     // the best objective
)

// Effort says how hard a set is optimized.
type Effort uint8

// The efforts. The zero value is Greedy.
const (
	Greedy Effort = iota // the paper's construction
	Search               // the construction, then tabu search
	Exact                // the search, then branch and bound
)

// A FamilyCount is the number of families to find, or one of two constants.
type FamilyCount int

// The counts that are no number. The zero value is FamiliesOff.
const (
	FamiliesOff  FamilyCount = 0  // only the paper's sets
	FamiliesAuto FamilyCount = -1 // as many as the rows support, which may be none
)

const maxAskedFamilies = 1000

func (c FamilyCount) String() string {
	switch c {
	case FamiliesOff:
		return "off"
	case FamiliesAuto:
		return "auto"
	}
	return strconv.Itoa(int(c))
}

// MarshalText writes what String returns.
func (c FamilyCount) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads "auto", "off" or a number above 0.
func (c *FamilyCount) UnmarshalText(text []byte) error {
	switch count, err := strconv.Atoi(string(text)); {
	case string(text) == "auto":
		*c = FamiliesAuto
	case string(text) == "off":
		*c = FamiliesOff
	case err == nil && count > 0:
		*c = FamilyCount(count)
	default:
		return fmt.Errorf("%q is not auto, off or a number above 0", text)
	}
	return nil
}

var (
	modeNames     = []string{"01", "0", "1"}
	keepNames     = []string{"recent", "best", "sample"}
	goalNames     = []string{"none", "maximize", "minimize"}
	seedRuleNames = []string{"auto", "widest", "balanced", "best"}
	effortNames   = []string{"greedy", "search", "exact"}
)

func (m Mode) String() string     { return choiceName(m, modeNames) }
func (k Keep) String() string     { return choiceName(k, keepNames) }
func (g Goal) String() string     { return choiceName(g, goalNames) }
func (s SeedRule) String() string { return choiceName(s, seedRuleNames) }
func (e Effort) String() string   { return choiceName(e, effortNames) }

// MarshalText writes what String returns.
func (m Mode) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// MarshalText writes what String returns.
func (k Keep) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// MarshalText writes what String returns.
func (g Goal) MarshalText() ([]byte, error) { return []byte(g.String()), nil }

// MarshalText writes what String returns.
func (s SeedRule) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// MarshalText writes what String returns.
func (e Effort) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText reads "01", "0" or "1".
func (m *Mode) UnmarshalText(text []byte) error { return parseChoice(m, text, modeNames) }

// UnmarshalText reads "recent", "best" or "sample".
func (k *Keep) UnmarshalText(text []byte) error { return parseChoice(k, text, keepNames) }

// UnmarshalText reads "none", "maximize" or "minimize".
func (g *Goal) UnmarshalText(text []byte) error { return parseChoice(g, text, goalNames) }

// UnmarshalJSON reads a goal by its name, or by its number, as programs may have stored it.
func (g *Goal) UnmarshalJSON(data []byte) error {
	var name string
	if json.Unmarshal(data, &name) == nil && name != "" {
		return g.UnmarshalText([]byte(name))
	}
	return json.Unmarshal(data, (*uint8)(g))
}

// UnmarshalText reads "auto", "widest", "balanced" or "best".
func (s *SeedRule) UnmarshalText(text []byte) error { return parseChoice(s, text, seedRuleNames) }

// UnmarshalText reads "greedy", "search" or "exact".
func (e *Effort) UnmarshalText(text []byte) error { return parseChoice(e, text, effortNames) }

func choiceName[T ~uint8](choice T, names []string) string {
	if int(choice) >= len(names) {
		return fmt.Sprintf("unknown(%d)", uint8(choice))
	}
	return names[choice]
}

func parseChoice[T ~uint8](choice *T, text []byte, names []string) error {
	i := slices.Index(names, string(text))
	if i < 0 {
		return fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
	}
	*choice = T(i)
	return nil
}
