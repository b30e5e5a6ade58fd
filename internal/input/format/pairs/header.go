package pairs

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

var (
	// header names the two columns of a CSV file, as CBC and pandas write it.
	header = regexp.MustCompile(`^(?i:"?(?:names?|var|variables?|(?:var|variable)[ _]?name)"?[,;\s]+"?(?:values?|val|solution|solution value|x)"?|,0)[,;\s]*$`)
	// seriesHeader is what pandas writes above a Series without a name.
	seriesHeader = regexp.MustCompile(`^(?:"")? *[,;\t] *"?0"?[,;\s]*$`)
	// frameHeader is what it writes above two columns without names, with the first row if that starts with a name.
	frameHeader = regexp.MustCompile(`^ *"?0"? *[,;\t] *"?1"?[,;\s]*\n *"?\pL`)
)

// plainPairs gives a table that pandas or R wrote a plain header, and drops an index that only numbers its rows.
// Lines keep their numbers.
func plainPairs(text []byte) []byte {
	const plainHeader, longest = "name,value\n", 16
	text = withoutIndex(text)
	if first, rest, _ := bytes.Cut(text, []byte("\n")); len(first) <= longest && (seriesHeader.Match(first) || frameHeader.Match(text)) {
		return append([]byte(plainHeader), rest...)
	}
	return text
}

// withoutIndex drops the first field of each line if the header gives it no name. It keeps one that tells
// solutions apart, as a name that comes again at once shows.
func withoutIndex(text []byte) []byte {
	first, _, _ := bytes.Cut(text, []byte("\n"))
	first = bytes.TrimPrefix(first, []byte(`""`))
	if len(first) == 0 || !strings.ContainsRune(",;\t", rune(first[0])) {
		return text
	}
	const enough = 4
	rest, separator := afterFirstFields(text, first[0], enough), first[:1]
	lines := bytes.SplitN(rest, []byte("\n"), enough)
	nameIn := func(line []byte) []byte { return line[:max(0, bytes.LastIndex(line, separator))] }
	if !header.Match(first[1:]) && !frameHeader.Match(rest) || len(lines) == enough && bytes.Equal(nameIn(lines[1]), nameIn(lines[2])) {
		return text
	}
	return afterFirstFields(text, first[0], len(text))
}

// afterFirstFields returns at most count lines, each without its first field.
func afterFirstFields(text []byte, separator byte, count int) (rest []byte) {
	for line := range bytes.Lines(text) {
		if count--; count < 0 {
			break
		}
		rest = append(rest, line[bytes.IndexByte(line, separator)+1:]...)
	}
	return rest
}

// doubtAbout names a first line such as "depot,0", which pandas writes above a Series whose index has a name.
func doubtAbout(first pair, values []cell.Value) cell.Doubt {
	if first.value != "0" || !strings.ContainsRune(",;\t", rune(first.separator)) || len(values) < 2 || values[0] != (cell.Value{Name: first.name}) {
		return cell.Doubt{}
	}
	if _, isNumbered := names.Stem(first.name); isNumbered {
		return cell.Doubt{}
	}
	return cell.Doubt{Values: 1, Note: fmt.Sprintf("took %.60q, which is always 0, for a variable; if its line is the header of a pandas Series, "+
		"leave it out with --columns '!NAME'", cell.ToUTF8(first.name))}
}
