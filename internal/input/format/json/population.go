package json

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// populationWords end the keys under which an object may hold a list of rows, as in final_population.
var populationWords = names.Set("population pop solutions individuals samples genomes chromosomes rows records data history generations results")

func isPopulationKey(key []byte) bool {
	stem, _ := names.Stem(string(key))
	return populationWords[stem[strings.LastIndexByte(stem, '_')+1:]]
}

// mayHoldPopulation is a quick test of the scanned row.
func (r *reader) mayHoldPopulation() bool {
	found := false
	for i := range r.members {
		m := &r.members[i]
		if m.group == cell.SolutionName || m.group == "" && string(m.key) == cell.SolutionName {
			return false
		}
		found = found || len(m.text) > 1 && m.text[0] == '[' && isPopulationKey(m.key)
	}
	return found
}

// enterPopulation reports whether the scanned object, which starts at the given place, holds the rows rather than is one.
func (r *reader) enterPopulation(start int) bool {
	return r.mayHoldPopulation() && r.enter(r.population(r.entriesAt(start), true))
}

// population finds a list of rows among the entries, or in an object among them. If byName is set, the list must have
// a key that says so. Lists of the same length become further columns, and bookkeeping such as the generation is repeated.
func (r *reader) population(entries []entry, byName bool) *grid {
	lists := make([][]entry, len(entries))
	best, bestRank, rivals := -1, 0, false
	for i, e := range entries {
		if r.text[e.at] == '[' {
			lists[i] = r.entriesAt(e.at)
			rank := r.rank(e, lists[i], byName)
			if rivals = rivals || rank > 0 && best >= 0; rank > bestRank {
				best, bestRank = i, rank
			}
		}
	}
	shared := slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return !r.isShared(e) })
	if best < 0 {
		return r.innerPopulation(entries, shared, byName)
	}
	if bestRank < rankByName && r.holdsSolution(entries) {
		return nil
	}
	rows, remark := lists[best], fmt.Sprintf("rows from %.60q", entries[best].key)
	if rivals {
		remark += ", though --columns could name another list"
	}
	r.remark(remark)
	for j, list := range lists {
		if j == best || len(list) != len(rows) || len(list) == 0 || !r.isColumn(entries[j], list) {
			lists[j] = nil
		}
	}
	flat := slices.ContainsFunc(rows, func(row entry) bool {
		value := r.cellAt(row.at)
		return value.Shape().Width > 0 && !r.isListOfRows(row.at)
	})
	return &grid{rows: len(rows), flat: flat, start: func(i int) int { return rows[i].at }, row: func(i int) []entry {
		row := []entry{{entries[best].key, rows[i].at}}
		if r.text[rows[i].at] == '{' {
			row = r.entriesAt(rows[i].at)
		}
		own := len(row)
		for j, list := range lists {
			if list != nil && find(row[:own], string(entries[j].key)) < 0 {
				row = append(row, entry{entries[j].key, list[i].at})
			}
		}
		for _, e := range shared {
			if find(row[:own], string(e.key)) < 0 {
				row = append(row, e)
			}
		}
		return row
	}}
}

// innerPopulation looks for a population in the objects among the entries.
func (r *reader) innerPopulation(entries, shared []entry, byName bool) *grid {
	for _, e := range entries {
		if r.text[e.at] == '{' && !r.holdsSolution(entries) {
			if g := r.population(append(r.entriesAt(e.at), shared...), byName); g != nil {
				return g
			}
		}
	}
	return nil
}

// How likely a list is to be the population.
const (
	rankEmpty = 1 + iota
	rankByVagueName
	rankByValues
	rankByName
	rankFinal
	rankByFlag
)

// rank returns 0 for a list that holds no rows.
func (r *reader) rank(list entry, items []entry, byName bool) int {
	named, key := isPopulationKey(list.key), strings.ToLower(string(list.key))
	isVague := strings.Contains(key, "history") || strings.Contains(key, "results") || strings.Contains(key, "generations")
	switch {
	case len(items) == 0:
		if inside := (scanner{text: r.text, at: list.at + 1}); named && !isVague && inside.peek() == ']' {
			return rankEmpty
		}
		return 0
	case !named && !byName && len(items) > 1 && r.text[items[0].at] == '{' && r.holdsSolution(r.entriesAt(items[0].at)):
		return rankByValues
	case !named && byName, !r.isRowAt(items[0].at) && (!named || r.text[items[0].at] != '{' && (isVague || r.text[items[0].at] != '[')):
		return 0
	case slices.Contains(r.options.Columns, string(list.key)):
		return rankByFlag
	case isVague:
		return rankByVagueName
	case !named:
		return rankByValues
	case strings.Contains(key, "final") || strings.Contains(key, "last"):
		return rankFinal
	}
	return rankByName
}

// isRowAt reports whether a value is a list or a string that could be a whole solution.
func (r *reader) isRowAt(at int) bool {
	value := r.cellAt(at)
	shape := value.Shape()
	return shape.LikeBits && shape.Width > 1 || (r.options.HasLayout || r.options.Categorical) && value.Kind == cell.Text && shape.Width > 1
}

// isListOfRows reports whether a value is a list that starts with a whole solution.
func (r *reader) isListOfRows(at int) bool {
	s := scanner{text: r.text, at: at + 1}
	return r.text[at] == '[' && s.peek() == '"' && r.isRowAt(s.at)
}

// holdsSolution reports whether an entry has both the name and the look of a whole solution.
func (r *reader) holdsSolution(entries []entry) bool {
	return slices.ContainsFunc(entries, func(e entry) bool {
		stem, _ := names.Stem(string(e.key))
		return names.Solutions[stem] && r.isRowAt(e.at)
	})
}

// isColumn reports whether a list that is as long as the population has a value for each row. One of bits is more
// likely the best solution, and another population must be asked for.
func (r *reader) isColumn(list entry, items []entry) bool {
	first := r.cellAt(items[0].at)
	return slices.Contains(r.options.Named, string(list.key)) || names.IsBookkeeping(string(list.key)) ||
		first.Kind == cell.Numeral && !first.Symbol().IsBit()
}

// isShared reports whether an entry beside a population says something of each of its rows.
func (r *reader) isShared(e entry) bool {
	key := string(e.key)
	return r.text[e.at] != '[' && r.text[e.at] != '{' &&
		(slices.Contains(r.options.Named, key) || names.IsBookkeeping(key) && !strings.EqualFold(key, "id"))
}
