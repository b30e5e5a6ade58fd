package text

import (
	"bytes"
	"regexp"
	"strconv"

	"github.com/quasi/quasi/internal/input/cell"
)

var (
	commaDecimal = regexp.MustCompile(`^(?:[+-]|−)?(?:\d+|\d{1,3}(?:[. \x{a0}\x{202f}']\d{3})+),\d+(?:[eE][+-]?\d+)?$`)
	pointDecimal = regexp.MustCompile(`^(?:[+-]|−)?(?:\d+|\d{1,3}(?:[, \x{a0}\x{202f}']\d{3})+)\.\d+(?:[eE][+-]?\d+)?$`)
	spaced       = regexp.MustCompile(`^(?:[+-]|−)?[1-9]\d{0,2}(?:[\x{a0}\x{202f}']\d{3})+$`)
	// grouped matches 1,234 and 1.234, which are thousands in one country and fractions in the next.
	grouped = regexp.MustCompile(`^(?:[+-]|−)?[1-9]\d{0,2}[.,]\d{3}$`)
)

// hasDecimalCommas goes by the numbers that can be read in one way only, and else by the separator.
func (d *dialect) hasDecimalCommas(rows [][][]byte) bool {
	commas, points := false, false
	for _, row := range rows {
		for _, field := range row[:min(len(row), 1<<12)] {
			twoBits := len(field) == 3 && field[0]|1 == '1' && field[2]|1 == '1' && d.separator == ','
			if len(field) > 2 && !twoBits && bytes.ContainsAny(field, ".,") && !grouped.Match(field) {
				commas = commas || commaDecimal.Match(field)
				points = points || pointDecimal.Match(field)
			}
		}
	}
	return commas || d.separator == ';' && !points
}

// cell makes a cell of a field, with any number spelt as programs spell it.
func (d *dialect) cell(value *cell.Cell, field []byte) {
	const longestNumber = 40
	value.Kind, value.Text = cell.Text, field
	if len(field) < 3 || len(field) > longestNumber {
		return
	}
	ambiguous := func(reason string) { *value = cell.Unusable(strconv.Quote(string(field)) + " (" + reason + ")") }
	if bytes.IndexByte(field, ',') < 0 {
		switch {
		case d.decimalComma && len(field) > 4 && field[len(field)-4] == '.' && grouped.Match(field):
			ambiguous("its point may mark thousands: save the file without such marks, or with commas between fields")
		case bytes.ContainsAny(field, "\u00a0\u202f'") && spaced.Match(field):
			value.Text = plainNumber(field, '.')
		}
		return
	}
	switch {
	case !d.decimalComma && grouped.Match(field):
		ambiguous("its comma may mark thousands or decimals: save the file without such marks")
	case commaDecimal.Match(field) && (d.decimalComma || len(field) > len("0,1")):
		value.Text = plainNumber(field, ',')
	case pointDecimal.Match(field):
		value.Text = plainNumber(field, '.')
	}
}

func plainNumber(field []byte, decimalMark rune) []byte {
	return bytes.Map(func(r rune) rune {
		switch r {
		case decimalMark:
			return '.'
		case '.', ',', ' ', '\u00a0', '\u202f', '\'':
			return -1
		}
		return r
	}, field)
}
