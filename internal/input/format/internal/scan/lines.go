// Package scan reads lines, numbers, JSON and XML for the formats that solvers write, within limits and
// with errors that name the line.
package scan

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"strings"
	"unicode"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// Lines calls take with each line, trimmed, and puts the line's number before any error that it returns.
func Lines(file *format.File, take func(number int, line string) error) error {
	return file.Lines(func(number int, line []byte) error {
		if err := take(number, Trim(string(line))); err != nil {
			return cell.AtLine(number, err)
		}
		return nil
	})
}

// WholeLines returns the head of a file without a last line that may be cut off.
func WholeLines(file *format.File) []byte {
	head := file.Head()
	if file.HeadIsAll() {
		return head
	}
	return head[:bytes.LastIndexByte(head, '\n')+1]
}

// LongHead returns up to 16 MiB of the start of a text without consuming it, for a format whose mark may follow
// a long value. It does not wait for a live writer.
func LongHead(file *format.File) []byte {
	const enough = 8 << 20 // the window may double once more
	window, err := file.Text()
	for err == nil && !file.Live && !window.Ended && len(window.Text) < enough {
		err = window.Fill()
	}
	return window.Text
}

// Filled yields the lines of text that are not blank, trimmed.
func Filled(text []byte) iter.Seq[string] {
	return func(yield func(string) bool) {
		for line := range bytes.Lines(text) {
			if line := Trim(string(line)); line != "" && !yield(line) {
				return
			}
		}
	}
}

// TopLines is how far down a format looks for its mark. If people have written above it, the file is still of that
// format, and must not be left to be misread as a table.
const TopLines = 8

// Top returns the first [TopLines] lines that are not blank, and "" for each that is missing. They must not be changed.
func Top(file *format.File) []string {
	if file.Top == nil {
		lines := make([]string, 0, TopLines)
		for line := range Filled(file.Head()) {
			if lines = append(lines, line); len(lines) == TopLines {
				break
			}
		}
		file.Top = lines[:TopLines]
	}
	return file.Top
}

// Trim drops white space, and also the byte-order marks of files that were joined, and the end mark of DOS.
func Trim(line string) string {
	return strings.TrimFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\x1a' })
}

// IsComment reports whether a line starts with a # that stands by itself. Others may start a name, or be a
// spreadsheet's #N/A.
func IsComment(line string) bool {
	mark, _ := CutFirst(line)
	return mark != "" && strings.Trim(mark, "#") == ""
}

// CutFirst cuts a line at its first run of white space.
func CutFirst(line string) (first, after string) {
	after = strings.TrimLeftFunc(line, func(r rune) bool { return !unicode.IsSpace(r) })
	return line[:len(line)-len(after)], strings.TrimSpace(after)
}

// CutLast cuts a line at its last run of white space.
func CutLast(line string) (before, last string) {
	before = strings.TrimRightFunc(line, func(r rune) bool { return !unicode.IsSpace(r) })
	return strings.TrimSpace(before), line[len(before):]
}

// Number reads a number as solvers print it, or with a decimal comma.
func Number(text string) (float64, error) {
	value, ok := parseNumber(text)
	if !ok {
		return 0, fmt.Errorf("%.40q is not a number", strings.TrimSpace(text))
	}
	return value, nil
}

func parseNumber(text string) (float64, bool) {
	text = strings.TrimSpace(text)
	if whole, fraction, found := strings.Cut(text, ","); found {
		if len(fraction) == 3 || strings.Contains(fraction, ",") { // 1,000 could be either
			return 0, false
		}
		text = whole + "." + fraction
	}
	return cell.ParseNumber([]byte(text))
}

// IsNumber reports whether [Number] reads text.
func IsNumber(text string) bool {
	_, ok := parseNumber(text)
	return ok
}

// IsDigits reports whether text is one or more decimal digits.
func IsDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// IsBitString reports whether text is two or more of the digits 0 and 1.
func IsBitString(text string) bool { return len(text) > 1 && strings.Trim(text, "01") == "" }

// Expected returns the error for a line that is not of the given form.
func Expected(form, line string) error { return fmt.Errorf("expected %s, but found %.60q", form, line) }

// Damaged returns the error for data that a library could not decode. The library's words may quote much of the data.
func Damaged(cause error) error { return cell.Damaged(fmt.Sprintf("%.200s", cause.Error())) }

// CutShort returns the error for a text that stops too early, and says how that shows.
func CutShort(format string, args ...any) error {
	return fmt.Errorf("%w: %s", cell.ErrIncomplete, fmt.Sprintf(format, args...))
}

// Value reads a number or a truth value, as programs print them.
func Value(text string) (value float64, ok bool) {
	if value, ok := parseNumber(text); ok {
		return value, true
	}
	symbol := cell.TextSymbol([]byte(text))
	if symbol == cell.True {
		value = 1
	}
	return value, symbol.IsBit()
}

// Bit is [Value] for 0, 1 and the -1 of spins. It takes 01 for two bits, and so for no value.
func Bit(text string) (value float64, ok bool) {
	value, ok = Value(text)
	return math.Round(value), ok && !IsBitString(text) && cell.NumberSymbol(value).IsBit()
}
