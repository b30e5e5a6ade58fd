// Package lineage gives the families of one population names that last from result to result.
//
// A family is known by its profile. Each new family is matched to the nearest family of the last results, nearest
// pairs first, and takes its name. One that is left over is born, as the child of the nearest family if any is near.
package lineage

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/quasi/quasi/schemas"
)

const (
	// memory is the number of results for which a family may be absent and still get its name back.
	memory = 10
	// maxAbsent bounds the absent families that are remembered. Those that left last are kept.
	maxAbsent = 256
	// kinship is the most that related families differ, as a share of what unrelated ones do.
	kinship = 0.5
)

// A Record is what a population remembers of its families. It is never changed, so copies may share their memory.
type Record struct {
	// Families are those of the last result, followed by the absent ones.
	Families []Family
	// Births counts the names given so far.
	Births int64
}

// A Family is a lineage as it was last seen.
type Family struct {
	schemas.Lineage
	Profile string
	// Absent counts the results since then.
	Absent int
}

// A Generation has the families of a new result.
type Generation struct {
	Profiles []string
	// Symmetric takes a profile and its complement as one.
	Symmetric bool
	// Moment is what new families are born at, and Suffix ends their names.
	Moment schemas.Step
	Suffix string
}

// Follow returns the lineage of each new family, the names that were in the last result and are gone, and the next record.
func (r Record) Follow(g Generation) (lineages []schemas.Lineage, ended []string, next Record) {
	lineages, next.Births = make([]schemas.Lineage, len(g.Profiles)), r.Births
	taken, nearest := make([]bool, len(r.Families)), make([]string, len(g.Profiles))
	for _, pair := range r.relatedPairs(g) {
		known := r.Families[pair.old].Lineage
		nearest[pair.new] = cmp.Or(nearest[pair.new], known.Name)
		if !taken[pair.old] && lineages[pair.new].Name == "" {
			taken[pair.old], lineages[pair.new] = true, known
		}
	}
	for i, profile := range g.Profiles {
		if lineages[i].Name == "" {
			next.Births++
			lineages[i] = schemas.Lineage{Name: "f" + strconv.FormatInt(next.Births, 10) + g.Suffix, Born: g.Moment, Parent: nearest[i]}
		}
		next.Families = append(next.Families, Family{Lineage: lineages[i], Profile: profile})
	}
	for i, family := range r.Families {
		if taken[i] {
			continue
		}
		if family.Absent == 0 {
			ended = append(ended, family.Name)
		}
		if family.Absent++; family.Absent <= memory && len(next.Families) < len(g.Profiles)+maxAbsent {
			next.Families = append(next.Families, family)
		}
	}
	return lineages, ended, next
}

type pair struct {
	old, new int
	apart    float64
}

// relatedPairs returns the pairs of a known and a new family that are related, the nearest first.
func (r Record) relatedPairs(g Generation) (pairs []pair) {
	known := make([]moments, len(r.Families))
	for old, family := range r.Families {
		known[old] = momentsOf(family.Profile)
	}
	for i, profile := range g.Profiles {
		current := momentsOf(profile)
		for old, family := range r.Families {
			if len(family.Profile) != len(profile) {
				continue
			}
			product := dot(profile, family.Profile)
			apart := current.apart(known[old], product)
			if g.Symmetric {
				apart = min(apart, current.complement().apart(known[old], 9*known[old].sum-product))
			}
			// Of two families that fit about as well, the one that was there a moment ago is the likelier ancestor.
			if apart < kinship {
				pairs = append(pairs, pair{old, i, apart * float64(memory+family.Absent)})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.apart, b.apart) })
	return pairs
}

// Suffix returns the ending of the names that are given after so many crashes: nothing, then b, c, ..., z, ba, bb, ...
func Suffix(crashes int64) (suffix string) {
	for ; crashes > 0; crashes /= 26 {
		suffix = string(rune('a'+crashes%26)) + suffix
	}
	return suffix
}
