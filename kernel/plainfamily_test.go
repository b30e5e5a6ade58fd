package kernel_test

import (
	"math"
	"slices"
	"strings"

	"github.com/quasi/quasi/kernel"
)

// These are the definitions of a family's fields and of its core, for rows without weights and without symmetry.

func distanceTo(row []byte, consensus string) (distance int) {
	for j, bit := range row {
		distance += int(bit ^ (consensus[j] - '0'))
	}
	return distance
}

func (p plain) diversity() float64 {
	sum, pairs := 0, 0
	for i, row := range p.rows {
		for _, other := range p.rows[:i] {
			for j := range row {
				sum += int(row[j] ^ other[j])
			}
			pairs++
		}
	}
	return float64(sum) / float64(max(pairs, 1))
}

// shares returns the share of the rows inside a family, and of those outside it, in which a variable has a value.
func (p plain) shares(f kernel.Family, variable int, value byte) (inside, outside float64) {
	for i, row := range p.rows {
		if _, isMember := slices.BinarySearch(f.Members, i); isMember && row[variable] == value {
			inside++
		} else if row[variable] == value {
			outside++
		}
	}
	return inside / float64(len(f.Members)), outside / float64(len(p.rows)-len(f.Members))
}

// checkFamily names the first field that does not follow from the members, or returns "".
func (p plain) checkFamily(f kernel.Family) string {
	const rounding = 1e-9
	var spread, greatestLead float64
	for j := range f.Consensus {
		ones, outside := p.shares(f, j, 1)
		agreed := max(ones, 1-ones) >= p.Agreement-rounding
		switch {
		case f.Consensus[j] == '1' != (ones > 0.5):
			return "the consensus"
		case math.Abs(float64(f.Profile[j]-'0')-9*ones) > 0.5+rounding:
			return "the profile"
		case agreed && f.Pattern[j] != f.Consensus[j], !agreed && f.Pattern[j] != '#':
			return "the pattern"
		}
		spread, greatestLead = spread+min(ones, 1-ones), max(greatestLead, math.Abs(ones-outside))
	}
	for _, row := range f.Members {
		if distance := distanceTo(p.rows[row], f.Consensus); distance > f.Radius || distance < distanceTo(p.rows[f.Exemplar], f.Consensus) {
			return "the radius or the exemplar"
		}
	}
	for i, mark := range f.Marks {
		inside, outside := p.shares(f, mark.Variable, byte(mark.Value))
		if math.Abs(inside-mark.Inside)+math.Abs(outside-mark.Outside) > rounding || i == 0 && inside-outside < greatestLead-rounding {
			return "a mark"
		}
	}
	if math.Abs(spread-f.Spread) > rounding || f.Consistent != len(f.Pattern)-strings.Count(f.Pattern, "#") || f.Weight != float64(len(f.Members)) {
		return "the spread, the count of consistent variables or the weight"
	}
	return ""
}

// core grows a set from a seed, among the members of its family alone.
func (p plain) core(f kernel.Family, seed int) (members []int, pattern string) {
	var within plain
	for _, row := range f.Members {
		within.rows, within.merit = append(within.rows, p.rows[row]), append(within.merit, p.merit[row])
	}
	start, backbone := slices.Index(f.Members, seed), len(p.backboneOf(p.rows, seed))
	exact, wanted := len(within.backboneOf(within.rows, start))-backbone, f.Consistent-backbone
	least := backbone + exact
	if 10*exact < wanted {
		least = backbone + wanted/2
	}
	picks, kept := within.runOut(within.rows, start, func(_, kept int) bool { return kept < max(least, 1) })
	for _, pick := range picks {
		members = append(members, f.Members[pick])
	}
	return members, patternOf(p.rows[seed], kept[len(kept)-1])
}
