package pairs

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// detect tells pairs from a table of an id and one more column, which needs a row of bits or a header to be of any use.
func detect(file *format.File) bool {
	var titles, lines, bits, words, numbered int
	expected, plain := file.Previous == name || file.Suffix() == ".sol", true
	names, stated := map[string]bool{}, false
	for line := range scan.Filled(plainPairs(scan.WholeLines(file))) {
		if line[0] == '[' || line[0] == '{' || lines == 0 && isTableRow(line) { // JSON, a list or a table
			return false
		}
		if k := kindOf(line); k != valueLine {
			isHeader := lines == 0 && header.MatchString(line)
			expected, stated = expected || isHeader, stated || k == objectiveLine || isHeader && file.Several
			continue
		}
		p, ok := cutPair(line)
		_, isValue := scan.Value(p.value)
		if lines == 0 && !isValue {
			// A title has no bits, and a header of other names makes a table.
			if titles++; titles > maxTitles || !isTitle(line) || ok && p.separator != '=' && p.separator != ':' && !file.Several {
				return false
			}
			continue
		}
		if !ok {
			return bits > 0 && (expected || lines > maxTitles && plain && numbered == 0) // reading names the damaged line
		}
		first, _ := utf8.DecodeRuneInString(p.name)
		_, nameIsValue := scan.Value(p.name)
		switch _, isBit := scan.Bit(p.value); {
		case scan.IsBitString(p.value) && p.value[0] == '0':
			return false
		case isBit:
			bits++
		case !isValue:
			words++
		}
		if nameIsValue || unicode.IsDigit(first) {
			numbered++
			names[p.name] = true
		}
		plain = plain && strings.IndexByte("=: \t", p.separator) >= 0
		lines++
	}
	switch {
	case 2*words > lines:
		return false
	case numbered == lines && lines > 0: // indices, unless they are bits or repeat
		return (expected || file.Several && 2*bits > lines) && len(names) == lines && areIndices(names, file.Previous == name)
	case lines == 0:
		return stated && titles == 0 && (expected || file.Several)
	case expected:
		return true
	}
	return bits > 0 && (plain && !file.Live || file.Several)
}

// isTableRow spares a closer look at a line that is too long for a pair, has too many commas, or ends in a long string of bits.
func isTableRow(line string) bool {
	const longestPair, longestNumber = 400, 20
	before := strings.TrimRight(line, "01")
	hasFields := strings.Count(strings.TrimRight(line, ","), ",") > 1 && !strings.ContainsAny(line, `[({"`)
	return !isComment(line) && (len(line) > longestPair || hasFields || len(line)-len(before) > longestNumber && !strings.HasSuffix(before, "."))
}

// areIndices tells the numbers of variables from a first column of bits, of bit strings or of fitness values.
func areIndices(names map[string]bool, expected bool) bool {
	beyondBits := expected
	for name := range names {
		if !scan.IsDigits(name) || len(name) > 1 && name[0] == '0' {
			return false
		}
		beyondBits = beyondBits || strings.Trim(name, "01") != ""
	}
	return beyondBits
}

// isTitle reports whether a line has no bits and too few fields to be the header of a table.
func isTitle(line string) bool {
	if strings.HasPrefix(line, displayMark) {
		return true
	}
	for field := range strings.FieldsFuncSeq(line, func(r rune) bool { return strings.ContainsRune(",;| \t", r) }) {
		if _, isBit := scan.Bit(field); isBit || scan.IsBitString(field) {
			return false
		}
	}
	return strings.Count(strings.TrimRight(line, ","), ",") < 2
}
