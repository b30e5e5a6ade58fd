package text

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// A dialect is how a text writes its table, as its first records show.
type dialect struct {
	separator    byte
	decimalComma bool
	// hasRemarks says that a # after the fields of a record starts a comment.
	hasRemarks bool
	// header is the record with the names, which have one for each column. Both are empty if there is none.
	header  record
	names   [][]byte
	columns int
	// first is the place of the first row among the records, and titles counts the records before it that say nothing.
	first, titles int
}

// findDialect looks at the first records of a text, and at the last comment before them.
// It sets first to len(records) if none of them is a row.
func findDialect(records []record, comment record, options *format.Options) (d dialect) {
	declared := 0
	d.separator, d.hasRemarks = options.Separator, options.Comment == "" || options.Comment == "#"
	if separator := records[0].declaredSeparator(); separator != 0 {
		d.separator, declared = cmp.Or(d.separator, separator), 1
	} else if d.separator == 0 {
		d.separator = findSeparator(records)
	}
	rows := make([][][]byte, len(records))
	for i := declared; i < len(records); i++ {
		rows[i] = d.split(records[i].text)
	}
	d.columns = commonestLength(rows)
	switch below := rows[declared:]; {
	case len(below) == 0, options.Header == "no":
	case options.Header == "yes":
		d.takeHeader(records[declared:], below)
	default:
		d.findHeader(records[declared:], below, options.Categorical)
	}
	d.first += declared
	if d.names == nil && comment.text != nil && options.Header != "no" {
		d.names = d.namesFromComment(comment)
	}
	d.decimalComma = d.hasDecimalCommas(rows[d.first:])
	return d
}

// declaredSeparator reads a line such as sep=; as Excel does, and returns 0 for any other.
func (r record) declaredSeparator() byte {
	if text := bytes.TrimSpace(r.text); len(text) == len("sep=;") && bytes.EqualFold(text[:4], []byte("sep=")) {
		return text[4]
	}
	return 0
}

func (d *dialect) split(text []byte) [][]byte {
	return split(d.withoutRemark(text), d.separator, cell.MaxColumns+1)
}

// findSeparator prefers the one that gives the records one length, and fields that hold no other separator.
func findSeparator(records []record) byte {
	const enough = 1 << 16
	best, bestScore := byte(' '), 0.0
	for _, separator := range []byte(separators) {
		divided := 0
		for _, r := range records {
			if r.isDividedBy(separator) {
				divided++
			}
		}
		if 2*divided < len(records) || 2*divided == len(records) && !records[len(records)-1].isDividedBy(separator) {
			continue
		}
		var rows [][][]byte
		fields, clean := 0, 0
		for _, r := range records {
			row := split(r.text, separator, enough)
			for _, field := range row[:min(len(row), 64)] {
				if fields++; !bytes.ContainsAny(field, separators) || commaDecimal.Match(field) || isList(field) ||
					bytes.Contains(r.text, slices.Concat([]byte(`"`), field, []byte(`"`))) {
					clean++
				}
			}
			rows = append(rows, row)
		}
		length, alike := commonestLength(rows), 0
		for _, row := range rows {
			if len(row) == length {
				alike++
			}
		}
		if score := float64(alike)/float64(len(rows)) + float64(clean)/float64(max(fields, 1)); score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// commonestLength breaks ties for the longer, since titles and damaged rows are short.
func commonestLength(rows [][][]byte) (length int) {
	counts := map[int]int{}
	for _, row := range rows {
		if slices.ContainsFunc(row, isValue) {
			counts[len(row)]++
		}
	}
	for candidate, count := range counts {
		if count > counts[length] || count == counts[length] && candidate > length {
			length = candidate
		}
	}
	if length == 0 {
		return len(rows[len(rows)-1])
	}
	return length
}

// isList knows any list by its brackets, and one of three or more bits without them.
func isList(field []byte) bool {
	if closer := closerOf(field); closer != 0 {
		return bytes.IndexByte(field, closer) == len(field)-1
	}
	const enough = 16
	item, rest := cell.CutItem(field)
	if len(rest) == 0 {
		return false
	}
	joint, count := field[len(item)], 1
	for ; len(rest) > 0 && count < enough && isBit(item); count++ {
		text := rest
		if item, rest = cell.CutItem(text); len(rest) > 0 && text[len(item)] != joint {
			return false
		}
	}
	return count > 2 && isBit(item)
}

func isBit(field []byte) bool { return cell.TextSymbol(field).IsBit() }

func isValue(field []byte) bool { return len(field) > 0 && !isWord(field) }

// isWord reports whether a field could be a name: not a bit, a row of them, or a number as any country writes it.
func isWord(field []byte) bool {
	if !cell.IsWord(field) {
		return false
	}
	startsWithLetter := field[0]|0x20-'a' < 26
	return startsWithLetter || !commaDecimal.Match(field) && !pointDecimal.Match(field) && !spaced.Match(field)
}
