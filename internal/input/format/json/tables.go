package json

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// findWholeTable handles a text that is one object with a whole table in it, such as pandas writes by default.
// Read as it stands, that would be one very wide solution.
func (r *reader) findWholeTable() error {
	for {
		s := scanner{text: r.text, at: r.at}
		if s.peek() != '{' {
			return nil
		}
		var more bool
		start := s.at
		err := s.skip(0)
		end := s.at
		switch {
		case errors.Is(err, errShort) && !r.window.Ended:
			more, err = r.fillSample(false)
		case err != nil || s.peek() != 0:
			return nil // reading finds any fault again
		case r.window.Ended:
			g, err := r.wholeTable(r.entriesAt(start))
			if r.enter(g) {
				r.at = end
			}
			return err
		case bytes.ContainsAny(r.text[start+1:end], "[{"):
			more, err = r.fillSample(true) // to see whether another row follows
		default:
			return nil
		}
		if err != nil || !more {
			return err
		}
	}
}

// wholeTable returns nil for an object that is one row.
func (r *reader) wholeTable(top []entry) (*grid, error) {
	if solution := find(top, cell.SolutionName); len(top) == 0 || solution >= 0 && r.isOneSolution(top[solution]) {
		return nil, nil
	}
	if columns, data := find(top, "columns"), find(top, "data"); columns >= 0 && data >= 0 {
		return r.splitTable(top, r.entriesAt(top[columns].at), r.entriesAt(top[data].at))
	}
	first := r.text[top[0].at]
	if slices.ContainsFunc(top, func(e entry) bool { return r.text[e.at] != first }) {
		return r.population(top, false), nil
	}
	switch {
	case first == '"':
		return r.labelledStrings(top), nil
	case first == '[' && !r.options.Transpose && (nameRows(top) || r.areBaskets(top)):
		return labelledRows(top), nil
	case first == '[' || first == '{':
		if inner, places := r.rectangle(top); inner != nil && first == '{' {
			if g, err := r.objectOfObjects(top, inner, places); g != nil || err != nil {
				return g, err
			}
		} else if inner != nil && r.areColumns(top, places) {
			r.remark("each list read as a column, and with --transpose as a solution")
			return byColumns(top, places), nil
		}
	}
	return r.population(top, false), nil
}

// isOneSolution tells the value of "bits" in a row from a column of that name.
func (r *reader) isOneSolution(e entry) bool {
	items := r.entriesAt(e.at)
	return len(items) == 0 || !r.isRowAt(items[0].at)
}

// rectangle returns the entries of the first value, and the places of those of each, if all have the same keys.
func (r *reader) rectangle(outer []entry) (inner []entry, places [][]int32) {
	inner = r.entriesAt(outer[0].at)
	for _, e := range outer {
		own := r.entriesAt(e.at)
		if !slices.EqualFunc(own, inner, func(a, b entry) bool { return bytes.Equal(a.key, b.key) }) {
			return nil, nil
		}
		at := make([]int32, len(own))
		for i := range own {
			at[i] = int32(own[i].at)
		}
		places = append(places, at)
	}
	return inner, places
}

// areColumns reports whether lists of one length are those of a table, and neither the parts of one solution nor of a population.
func (r *reader) areColumns(top []entry, places [][]int32) bool {
	nested := slices.ContainsFunc(places, func(column []int32) bool { return r.text[column[0]] == '{' || r.isRowAt(int(column[0])) })
	return !nested && !r.holdsSolution(top) && (len(top) > 2 || r.options.Transpose || find(top, "id") >= 0)
}

func byColumns(columns []entry, places [][]int32) *grid {
	row := slices.Clone(columns)
	return &grid{rows: len(places[0]), row: func(i int) []entry {
		for j := range row {
			row[j].at = int(places[j][i])
		}
		return row
	}}
}

// objectOfObjects reads pandas' orients "columns" and "index", which differ only in what their keys mean.
func (r *reader) objectOfObjects(outer, inner []entry, places [][]int32) (*grid, error) {
	if len(outer) == 1 && (!areNumbers(inner) || !r.isRowAt(inner[0].at)) {
		return nil, nil
	}
	// A column holds values of one kind, and has a telling name sooner than a row.
	isOther := func(j, i int) bool { value := r.cellAt(int(places[j][i])); return !value.Symbol().IsBit() }
	var outerVaries, innerVaries bool
	for j := range places {
		outerVaries = outerVaries || isOther(j, 0) != isOther(0, 0) && isOther(j, len(inner)-1) == isOther(j, 0)
	}
	for i := range inner {
		innerVaries = innerVaries || isOther(0, i) != isOther(0, 0) && isOther(len(outer)-1, i) == isOther(0, i)
	}
	outerAreColumns := false
	switch {
	case outerVaries != innerVaries:
		outerAreColumns = outerVaries
	case areNumbers(inner):
		if outerAreColumns = true; areNumbers(outer) {
			r.remark(`read as pandas' orient "columns", and with --transpose as "index"`)
		}
	case areNumbers(outer):
	case nameColumns(outer) != nameColumns(inner):
		outerAreColumns = nameColumns(outer)
	case areSequence(outer) != areSequence(inner):
		outerAreColumns = areSequence(inner)
		r.remark("took the numbered keys for ids, and with --transpose the others")
	default:
		return nil, errors.New(`the JSON is a table whose rows cannot be told from its columns: write it with orient="records"`)
	}
	if outerAreColumns {
		g := byColumns(outer, places)
		g.labels = labelsOf(keysOf(inner), outer)
		return g, nil
	}
	return &grid{
		rows: len(outer), labels: labelsOf(keysOf(outer), inner),
		start: func(i int) int { return outer[i].at }, row: func(i int) []entry { return r.entriesAt(outer[i].at) },
	}, nil
}

// labelledStrings reads an object with a string of bits for each id.
func (r *reader) labelledStrings(top []entry) *grid {
	if len(top) < 3 || r.options.Columns != nil || slices.ContainsFunc(top, func(e entry) bool { return !r.isRowAt(e.at) }) {
		return nil
	}
	return labelledRows(top)
}

// areBaskets reports whether the lists hold words, and differ in length as the columns of a table do not.
func (r *reader) areBaskets(top []entry) bool {
	lengths := map[int]bool{}
	for _, e := range top {
		items := r.entriesAt(e.at)
		if lengths[len(items)] = true; len(items) > 0 && (r.text[items[0].at] != '"' || !cell.IsWord(r.cellAt(items[0].at).Text)) {
			return false
		}
	}
	return len(lengths) > 1
}

func labelledRows(top []entry) *grid {
	return &grid{
		rows: len(top), flat: true, labels: labelsOf(keysOf(top), nil),
		start: func(i int) int { return top[i].at }, row: func(i int) []entry { return []entry{{[]byte(cell.SolutionName), top[i].at}} },
	}
}

// splitTable reads pandas' orient "split".
func (r *reader) splitTable(top, columns, data []entry) (*grid, error) {
	if columns == nil || data == nil || r.text[data[0].at] != '[' {
		return r.population(top, false), nil
	}
	for j, name := range r.textsOf(columns) {
		columns[j].key = name
	}
	for _, row := range data {
		if count := len(r.entriesAt(row.at)); count != len(columns) {
			return nil, cell.AtLine(r.lineAt(row.at), fmt.Errorf(`a row of "data" has %d values for %d "columns"`, count, len(columns)))
		}
	}
	g := &grid{rows: len(data), start: func(i int) int { return data[i].at }, row: func(i int) []entry {
		row := r.entriesAt(data[i].at)
		for j := range row {
			row[j].key = columns[j].key
		}
		return row
	}}
	if index := find(top, "index"); index >= 0 {
		if labels := r.textsOf(r.entriesAt(top[index].at)); len(labels) == len(data) {
			g.labels = labelsOf(labels, columns)
		}
	}
	return g, nil
}

// textsOf returns the content of each string, and any other value as it is written.
func (r *reader) textsOf(items []entry) [][]byte {
	texts := make([][]byte, len(items))
	for i, item := range items {
		var m member
		if s := (scanner{text: r.text, at: item.at}); s.value(&m, 1) == nil {
			texts[i] = m.text
		}
	}
	return texts
}

func keysOf(entries []entry) [][]byte {
	keys := make([][]byte, len(entries))
	for i := range entries {
		keys[i] = entries[i].key
	}
	return keys
}

// labelsOf returns a frame's index as ids, unless it only counts the rows or a column has the ids.
func labelsOf(index [][]byte, columns []entry) [][]byte {
	for i, label := range index {
		if string(label) != strconv.Itoa(i) && find(columns, "id") < 0 {
			return index
		}
	}
	return nil
}

func areNumbers(entries []entry) bool {
	return !slices.ContainsFunc(entries, func(e entry) bool { return len(e.key) == 0 || len(bytes.Trim(e.key, "0123456789")) > 0 })
}

// areSequence reports whether the keys are several, and differ only in their numbers.
func areSequence(entries []entry) bool {
	first, _ := names.Stem(string(entries[0].key))
	return len(entries) > 1 && !slices.ContainsFunc(entries, func(e entry) bool {
		stem, numbered := names.Stem(string(e.key))
		return !numbered || stem != first
	})
}

var rowNames = names.Set("s sol solution ind individual plan run sample")

// nameRows reports whether the keys number solutions.
func nameRows(entries []entry) bool {
	stem, _ := names.Stem(string(entries[0].key))
	return rowNames[stem] && areSequence(entries)
}

// nameColumns reports whether some key is a usual name of a column.
func nameColumns(entries []entry) bool {
	return slices.ContainsFunc(entries, func(e entry) bool {
		stem, numbered := names.Stem(string(e.key))
		return numbered && slices.Contains([]string{"x", "var", "bit", "gene"}, stem) || !numbered && names.IsBookkeeping(stem)
	})
}
