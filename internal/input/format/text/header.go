package text

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// findHeader takes the record with the most names before the first clear row. Only what comes before
// the header is passed over: anything after it is a row, if a bad one, so that no row can vanish unnoticed.
func (d *dialect) findHeader(records []record, rows [][][]byte, categorical bool) {
	valued := valuedColumns(rows, d.columns)
	firstRow := slices.IndexFunc(rows, func(row [][]byte) bool { return isRow(row, valued) || categorical && recurs(row, rows) })
	switch {
	case firstRow < 0 && categorical:
		firstRow = 1
	case firstRow < 0:
		firstRow = len(rows)
	case isNumberedHeader(rows[firstRow], rows[firstRow+1:]) && (!categorical || outgrows(rows[firstRow], rows[firstRow+1:])):
		firstRow++
	}
	d.first, d.titles = firstRow, firstRow
	most, columns := 0, d.columns
	for i, fields := range rows[:firstRow] {
		distinct := map[string]bool{}
		for _, field := range fields {
			distinct[string(field)] = true
		}
		later := firstRow < len(rows) && len(distinct) == most && !recurs(fields, rows[i:]) // a title of the same length comes before its header
		if names := d.namesFrom(fields, records[i], rows[firstRow:]); names != nil && (len(distinct) > most || later) {
			d.header, d.names, d.first, d.titles = records[i], names, i+1, i
			most, columns = len(distinct), len(names)
		}
	}
	d.columns = columns
}

// takeHeader takes the first record that is not too short to be the header.
func (d *dialect) takeHeader(records []record, rows [][][]byte) {
	i := max(0, slices.IndexFunc(rows, func(row [][]byte) bool { return 2*len(row) > d.columns }))
	if d.names = d.namesFrom(rows[i], records[i], rows[i+1:]); d.names == nil {
		d.names = rows[i]
	}
	d.header, d.columns, d.first, d.titles = records[i], len(d.names), i+1, i
}

// recurs reports whether a field of a row stands in its column more than once, as a category does and a name does not.
func recurs(row [][]byte, rows [][][]byte) bool {
	for j, field := range row[:min(len(row), 64)] {
		equal := 0
		for _, other := range rows {
			if len(other) == len(row) && len(field) > 0 && bytes.Equal(other[j], field) {
				equal++
			}
		}
		if equal > 1 {
			return true
		}
	}
	return false
}

// outgrows reports whether the last field of a row comes in no row below it, as the number of a last column need not.
func outgrows(row [][]byte, below [][][]byte) bool {
	skip := int(bitmap.Bit(len(row[0]) == 0)) // an index
	return !slices.ContainsFunc(below, func(other [][]byte) bool {
		return slices.ContainsFunc(other[min(skip, len(other)):], func(field []byte) bool { return bytes.Equal(field, row[len(row)-1]) })
	})
}

// valuedColumns marks the columns in which the later rows hold something other than words.
func valuedColumns(rows [][][]byte, columns int) []bool {
	const enough = 4
	valued, votes, voters := make([]bool, columns), make([]int, columns), 0
	for i := len(rows) - 1; i >= len(rows)/2 && voters < enough; i-- {
		if len(rows[i]) == columns {
			voters++
			for j, field := range rows[i] {
				if !isWord(field) {
					votes[j]++
				}
			}
		}
	}
	for j := range valued {
		valued[j] = 2*votes[j] >= max(voters, 1)
	}
	return valued
}

// isRow tells a row from a header or a title. A stray word among bits must not make a header of the first row.
func isRow(fields [][]byte, valued []bool) bool {
	words, values, bits, letters, spelt, named := 0, 0, 0, 0, 0, false
	for j, field := range fields {
		letters += int(bitmap.Bit(cell.TextSymbol(field).IsLetter()))
		spelt += int(bitmap.Bit(isValue(field) && field[0]|0x20-'a' < 26))
		switch {
		case len(field) == 0, j < len(valued) && !valued[j] && isWord(field):
		case isWord(field):
			words, named = words+1, named || names.IsBookkeeping(string(field))
		case isBit(field):
			bits++
			fallthrough
		default:
			values++
		}
	}
	switch fullLength := len(fields) == len(valued); {
	case letters > 2 && 2*letters > len(fields) && hasRepeats(fields):
		return true
	case spelt == values && words > 2*values && !hasRepeats(fields): // NO among DK, SE and FI is a name too
		return false
	case words == 0: // but not a title such as "Saved,2024"
		return values > 0 && (values == len(fields) || fullLength || bits > 0)
	case hasOnlyDistinctNumbers(fields): // 0,1,x is a row, but 0,1,energy and 0,1,2,x are headers
		return values < 3 && bits > words && !named
	default:
		return fullLength || bits > 2*words
	}
}

func hasRepeats(fields [][]byte) bool {
	return len(slices.CompactFunc(slices.SortedFunc(slices.Values(fields), bytes.Compare), bytes.Equal)) < len(fields)
}

// hasOnlyDistinctNumbers reports whether the fields that are no words could be the numbers of variables.
func hasOnlyDistinctNumbers(fields [][]byte) bool {
	seen := map[int]bool{}
	for _, field := range fields {
		if isValue(field) && field[0] != '(' { // dimod's labels may be tuples
			number, err := strconv.Atoi(string(field))
			if err != nil || seen[number] || len(field) > 7 || len(field) > 1 && field[0] == '0' {
				return false
			}
			seen[number] = true
		}
	}
	return true
}

// isNumberedHeader recognises 0,1,2,3 above rows of bits, which is how pandas names columns that have no names.
func isNumberedHeader(fields [][]byte, below [][][]byte) bool {
	isOfSeries := len(fields) == 2 && len(fields[0]) == 0 && len(below) > 0 && len(below[0]) == 2 && len(below[0][0]) > 0
	if len(fields) < 3 && !isOfSeries || !hasOnlyDistinctNumbers(fields) {
		return false
	}
	inOrder, overBits, skip := true, 0, 0
	if len(fields[0]) == 0 {
		skip = 1 // the index
	}
	for j, field := range fields[skip:] {
		inOrder = inOrder && string(field) == strconv.Itoa(j)
		if len(below) > 0 && j+skip < len(below[0]) && len(field) > 0 && !isBit(field) && isBit(below[0][j+skip]) {
			overBits++
		}
	}
	return inOrder && (overBits > 0 || skip > 0 || len(below) == 0 && len(fields) > 3) || overBits >= 2 && 2*overBits >= len(fields)
}

// namesFrom returns the names in a record before the rows, or nil if it is a title.
func (d *dialect) namesFrom(fields [][]byte, header record, rows [][][]byte) [][]byte {
	filled := len(slices.DeleteFunc(slices.Clone(fields), func(field []byte) bool { return len(field) == 0 }))
	printed := header.text[0] == ' ' || header.text[0] == '"'
	switch {
	case len(fields) == d.columns-1 && (printed || len(rows) > 2) && startWithLabels(rows):
		return append([][]byte{nil}, fields...) // R, and printed tables, give the column of row labels no name
	case len(fields) == d.columns && 2*filled >= d.columns:
		return fields
	case d.separator != ' ' && 2*filled > d.columns && (d.columns > 1 || bytes.IndexByte(fields[0], ' ') < 0):
		return fields // the rows will have to explain the difference
	}
	return nil
}

func startWithLabels(rows [][][]byte) bool {
	seen := map[string]bool{}
	for _, row := range rows {
		if len(row) == 0 || seen[string(row[0])] {
			return false
		}
		seen[string(row[0])] = true
	}
	return true
}

// namesFromComment reads a header such as numpy.savetxt writes. Where spaces separate, any sentence of
// the right length would pass for one, so there it must have a numbered or a well-known name.
func (d *dialect) namesFromComment(comment record) [][]byte {
	text := trimSpaces(comment.text)[1:]
	fields := split(text, d.separator, d.columns+1)
	if len(fields) != d.columns || d.columns < 2 || slices.ContainsFunc(fields, isValue) {
		return nil
	}
	isNumbered := func(name []byte) bool { return len(bytes.TrimRight(name, "0123456789]")) < len(name) }
	bookkeepingAtEdge := names.IsBookkeeping(string(fields[0])) || names.IsBookkeeping(string(fields[len(fields)-1]))
	if d.separator == ' ' && !slices.ContainsFunc(fields, isNumbered) && !bookkeepingAtEdge {
		return nil
	}
	return fields
}
