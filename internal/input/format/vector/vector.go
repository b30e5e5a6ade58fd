// Package vector reads a solution that has one value on each line, as numpy.savetxt writes a vector.
package vector

import (
	"regexp"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is a number or a truth value on each line.
var Format = format.Format{Name: name, Detect: detect, Read: read, ObeysHeader: true}

const name = "vector"

// detect wants several lines, at least half of them bits. Lines such as 0110 are whole solutions instead.
func detect(file *format.File) bool {
	if file.Live {
		return false
	}
	lines, bits, mayHaveHeader := 0, 0, file.Several
	for line := range scan.Filled(scan.WholeLines(file)) {
		if isComment(line) {
			continue
		}
		line = unwrap(line)
		isHeader := mayHaveHeader && isName(line)
		if mayHaveHeader = false; isHeader {
			continue
		}
		if _, isValue := scan.Value(line); !isValue || scan.IsBitString(line) && (line[0] == '0' || bits == 0) || isRow(line) {
			return file.Previous == name && bits > 0 && !scan.IsBitString(line) && !isRow(line) // to name the damaged line
		}
		if _, isBit := scan.Bit(line); isBit {
			bits++
		}
		lines++
	}
	return lines > 1 && (2*bits >= lines || file.Previous == name)
}

// isName reports whether a line is the header of one column, as R and pandas write it above a vector.
func isName(line string) bool {
	return cell.IsWord([]byte(line)) && !strings.ContainsAny(line, ",;|=:[{ \t")
}

// pandasName is the header that pandas writes above a Series without a name.
const pandasName = "0"

// speltBit is a bit as pandas writes floats and truth values.
var speltBit = regexp.MustCompile(`^(?:-?[01][.,]0+(?:e\+00)?|True|False)$`)

// spellsBitsUnlikeName reports whether the values after the first have bits such as 1.0 or True, and no bare digits.
// A first line of 0 is then a header.
func spellsBitsUnlikeName(text []byte) (found bool) {
	values := 0
	for line := range scan.Filled(text) {
		if line = unwrap(line); line == "" || isComment(line) {
			continue
		}
		if values++; values > 1 && scan.IsDigits(line) {
			return false
		}
		found = found || speltBit.MatchString(line)
	}
	return found
}

// isRow tells the fields 1,0 from a number with a decimal comma.
func isRow(line string) bool {
	whole, fraction, found := strings.Cut(line, ",")
	return found && (len(fraction) < 2 || scan.IsBitString(whole) || strings.Contains(fraction, ",") || scan.IsBitString(fraction) && strings.Contains(fraction, "1"))
}

// isComment is false of a spreadsheet's errors, such as #N/A and #DIV/0!, which stand in place of a value.
func isComment(line string) bool {
	return line[0] == '#' && (scan.IsComment(line) || line != strings.ToUpper(line))
}

// unwrap drops what a spreadsheet puts around a field.
func unwrap(line string) string { return strings.Trim(strings.TrimRight(line, ",;"), `"`) }

func read(file *format.File, sink cell.Sink) error {
	b := scan.NewBuilder(sink)
	b.Unnamed, b.Spins = true, true
	afterGap, mayBeHeader := false, file.Header != "no"
	zeroIsHeader := spellsBitsUnlikeName(scan.WholeLines(file))
	err := b.Lines(file, func(line string) error {
		if line = unwrap(line); line == "" || isComment(line) {
			afterGap = b.Begun()
			return nil
		}
		isHeader := mayBeHeader && (file.Header == "yes" || isName(line) || line == pandasName && zeroIsHeader)
		if mayBeHeader && !isHeader && line == pandasName {
			b.Doubt = cell.Doubt{Values: 1, Note: "took the first line, which is always 0, for a variable; if it is the header of a pandas Series, give --header yes"}
		}
		if mayBeHeader = false; isHeader {
			sink.Note("took the lines below the header for the variables of a solution; --header no reads the first line too, " +
				"and --input-format text takes each for a row")
			return nil
		}
		if afterGap {
			sink.Note("took a gap between lines of one value for the start of another solution")
			if err := b.End(scan.All); err != nil {
				return err
			}
		}
		afterGap = false
		value, ok := scan.Value(line)
		if !ok {
			return scan.Expected("one number", line)
		}
		return b.Set("", value)
	})
	if err != nil {
		return err
	}
	if !file.Several {
		sink.Note("took the lines for the variables of a solution; --input-format text takes each for a row")
	}
	return b.EndIfBegun(scan.All)
}
