package web

import (
	"slices"

	"github.com/quasi/quasi/kernel"
)

// A shownRow is a row of the heat map.
type shownRow struct {
	slot              int
	id                string
	objective, weight float64
	bits              bitset // bit i is the value of the snapshot's variables[i]
}

// bands divides the rows among the families, or without any among the sets. A row goes to the first group that has it
// as a member, or else to the first that it is near. A last band has the other rows.
func (s *snapshot) bands(rows int) []bitset {
	var groups []group
	for _, family := range s.families {
		groups = append(groups, family.group)
	}
	if groups == nil {
		for _, set := range s.sets {
			groups = append(groups, set.group)
		}
	}
	taken := newBitset(rows)
	bands := make([]bitset, len(groups), len(groups)+1)
	for i, group := range groups {
		bands[i] = newBitset(rows)
		bands[i].claim(group.members, taken)
	}
	for i, group := range groups {
		bands[i].claim(group.near, taken)
	}
	return append(bands, taken.complement(rows))
}

func (s *snapshot) sampleRows(set *kernel.ReferenceSet, bands []bitset) {
	words := len(newBitset(len(s.variables)))
	s.rows = make([]shownRow, 0, min(set.Len(), maxRows))
	cells := make(bitset, cap(s.rows)*words)
	for band, quota := range quotas(bands, maxRows) {
		for slot := range bands[band].spread(quota) {
			row := shownRow{slot, set.ID(slot), set.Objective(slot), set.Weight(slot), cells[len(s.rows)*words:][:words]}
			s.copyRow(row.bits, set.Row(slot))
			s.rows = append(s.rows, row)
		}
	}
}

func (s *snapshot) copyRow(to, from bitset) {
	if len(s.variables) == s.result.Variables {
		copy(to, from)
		return
	}
	for i, variable := range s.variables {
		to[i/64] |= from[variable/64] >> (variable % 64) & 1 << (i % 64)
	}
}

// sampleVariables keeps room for the variables that tell the groups apart.
// In a wide, sparse matrix an even sample would miss them all.
func (s *snapshot) sampleVariables() []int {
	variables := s.result.Variables
	if variables <= maxVariables {
		return upTo(variables)
	}
	telling := s.tellingVariables()
	rest := telling.complement(variables)
	fromRest := min(rest.count(), max(maxVariables/4, maxVariables-telling.count()))
	sample := slices.AppendSeq(slices.Collect(rest.spread(fromRest)), telling.spread(maxVariables-fromRest))
	slices.Sort(sample)
	return sample
}

// tellingVariables returns those on which the majorities of two families differ. With fewer families than that,
// it returns those that some set holds beyond the backbone.
func (s *snapshot) tellingVariables() bitset {
	telling := newBitset(s.result.Variables)
	if len(s.families) > 1 {
		first := where(s.families[0].Consensus, '1')
		for _, family := range s.families[1:] {
			for w, word := range where(family.Consensus, '1') {
				telling[w] |= word ^ first[w]
			}
		}
		return telling
	}
	varying := where(s.result.Backbone, '#')
	for _, set := range s.sets {
		for w, free := range where(set.Pattern, '#') {
			telling[w] |= varying[w] &^ free
		}
	}
	return telling
}

// sampled returns the characters that a pattern or a profile has for the sampled variables.
func (s *snapshot) sampled(text string) string {
	if len(s.variables) == len(text) {
		return text
	}
	characters := make([]byte, len(s.variables))
	for i, variable := range s.variables {
		characters[i] = text[variable]
	}
	return string(characters)
}

// roles has 'm' (member), 'n' (near) or '-' for each sampled row. A capital says that the row counts by its complement.
func (s *snapshot) roles(g group) string {
	roles := make([]byte, len(s.rows))
	for i, row := range s.rows {
		switch {
		case g.members.has(row.slot):
			roles[i] = 'm'
		case g.near.has(row.slot):
			roles[i] = 'n'
		default:
			roles[i] = '-'
		}
		if g.flipped.has(row.slot) {
			roles[i] -= 'a' - 'A'
		}
	}
	return string(roles)
}
