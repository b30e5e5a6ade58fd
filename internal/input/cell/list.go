package cell

import (
	"bytes"
	"iter"
	"slices"
)

// Unwrap strips what surrounds a whole solution in text, and tells whether it is a list rather than a string of digits.
func Unwrap(text []byte) (inner []byte, isList bool) {
	text = bytes.TrimSpace(text)
	if inner, bracketed := unbracket(text); bracketed {
		return inner, true
	}
	// Spreadsheets keep leading zeros by '0101 or ="0101", and Python writes 0b0101.
	text = bytes.TrimPrefix(bytes.Trim(bytes.TrimPrefix(text, []byte("=")), `'"`), []byte("0b"))
	return text, slices.ContainsFunc(text, isSeparator)
}

// unbracket knows the lists and tuples of Python, and the arrays of PostgreSQL.
func unbracket(text []byte) (inner []byte, bracketed bool) {
	if n := len(text); n >= 2 && (text[0] == '[' && text[n-1] == ']' || text[0] == '(' && text[n-1] == ')' || text[0] == '{' && text[n-1] == '}') {
		return bytes.TrimSpace(text[1 : n-1]), true
	}
	return text, false
}

// CutItem cuts the first item, and the separator after it, from an unwrapped list that starts with no space.
// An item loses its quotes.
func CutItem(text []byte) (item, rest []byte) {
	quoted := 0
	if len(text) > 0 && (text[0] == '"' || text[0] == '\'') {
		quoted = bytes.IndexByte(text[1:], text[0]) + 2
	}
	end := quoted
	for end < len(text) && !isSeparator(text[end]) {
		end++
	}
	item, rest = text[:end], TrimLeft(text[end:])
	if len(rest) > 0 && isSeparator(rest[0]) {
		rest = TrimLeft(rest[1:])
	}
	if end == quoted && end > 2 {
		item = item[1 : end-1]
	}
	return item, rest
}

// CountItems counts the items of an unwrapped list.
func CountItems(text []byte) (count int) {
	for ; len(text) > 0; count++ {
		_, text = CutItem(text)
	}
	return count
}

// ListItems yields the items of a list, or of a text that spells one.
func (c *Cell) ListItems() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		if c.Kind == List {
			for i := c.From; i < c.To && yield(c.Items.Cell(i)); i++ {
			}
			return
		}
		for text, _ := Unwrap(c.Text); len(text) > 0; {
			var item []byte
			if item, text = CutItem(text); !yield(Cell{Kind: Text, Text: item}) {
				return
			}
		}
	}
}

// TrimLeft drops the spaces before an item.
func TrimLeft(text []byte) []byte {
	for len(text) > 0 && isSpace(text[0]) {
		text = text[1:]
	}
	return text
}

func isSeparator(b byte) bool { return b == ',' || b == ';' || b == '|' || isSpace(b) }

func isSpace(b byte) bool { return b == ' ' || b == '\t' || b == '\n' || b == '\r' }
