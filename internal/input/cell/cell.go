// Package cell has the terms in which every format describes its data, whatever its bytes look like.
//
// A format hands a [Sink] either a [Table] of [Cell] values, by rows or by columns, or one [Solution] after another.
// It does not decide which columns are variables, and it makes no bits.
package cell

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// A Kind is the type of a cell, as far as the format tells.
type Kind uint8

// The kinds of cell.
const (
	Null    Kind = iota // Text may say how it is absent
	Bool                // Int is 0 or 1
	Integer             // in Int
	Float               // in Float
	Numeral             // Text spells a number, so 101 is not three bits
	Text                // Text may spell anything: a word, a number, 0101, or a list
	Bytes               // in Text
	List                // the cells of Items from From up to To
	Other               // Text says what it is, such as "a map"
)

// A Cell is one value of one column. It may point into its reader's buffers. The zero value is a null.
type Cell struct {
	Kind     Kind
	Int      int64
	Float    float64
	Text     []byte
	Items    Array
	From, To int
}

// OfText returns a cell that may spell anything.
func OfText(text string) Cell { return Cell{Kind: Text, Text: []byte(text)} }

// OfFloat returns the cell of a number.
func OfFloat(value float64) Cell { return Cell{Kind: Float, Float: value} }

// OfList returns the cell that holds all of an array.
func OfList(items Array) Cell { return Cell{Kind: List, Items: items, To: items.Len()} }

// Unusable returns a cell that can be neither a bit, an id nor an objective, such as "a map".
func Unusable(what string) Cell { return Cell{Kind: Other, Text: []byte(what)} }

// Clone returns a copy that shares no memory with the cell.
func (c Cell) Clone() Cell {
	if c.Kind != List {
		c.Text = bytes.Clone(c.Text)
		return c
	}
	items := Cells(slices.Collect(c.ListItems()))
	for i := range items {
		items[i] = items[i].Clone()
	}
	return OfList(items)
}

// Number returns a cell's value as a number. A list of one number will do, which is how DEAP keeps a fitness.
func (c *Cell) Number() (float64, bool) {
	switch c.Kind {
	case Bool, Integer:
		return float64(c.Int), true
	case Float:
		return c.Float, true
	case Numeral, Text, Bytes:
		text := bytes.TrimSpace(c.Text)
		// Without its comma, (3.5) is how accountants write -3.5.
		if inner, bracketed := unbracket(text); bracketed && (text[0] == '[' || bytes.HasSuffix(inner, []byte(","))) {
			text = bytes.TrimSpace(bytes.TrimSuffix(inner, []byte(",")))
		}
		if value, ok := ParseNumber(text); ok {
			return value, true
		}
		meaning := TextSymbol(text)
		return float64(False - meaning), meaning == True || meaning == False
	case List:
		if c.To-c.From == 1 {
			item := c.Items.Cell(c.From)
			return item.Number()
		}
	}
	return 0, false
}

// Whole returns a cell's value if it is a whole number of modest size, and neither a truth value nor a list.
func (c *Cell) Whole() (int, bool) {
	value, ok := c.Number()
	return int(value), ok && c.Kind != Bool && c.Kind != List && math.Abs(value) < math.MaxInt32 && value == math.Trunc(value)
}

// Label returns a cell's value as an id or a name, as it is written. A null gives "". Text may not be UTF-8 yet.
func (c *Cell) Label() (string, bool) {
	switch c.Kind {
	case Null:
		return "", true
	case Bool:
		return strconv.FormatBool(c.Int == 1), true
	case Integer:
		return strconv.FormatInt(c.Int, 10), true
	case Float:
		if math.IsNaN(c.Float) {
			return "", true
		}
		return strconv.FormatFloat(c.Float, 'f', -1, 64), true
	case Numeral, Text:
		return string(c.Text), true
	case Bytes:
		if c.IsBinary() {
			return fmt.Sprintf("%x", c.Text), true
		}
		return string(c.Text), true
	}
	return "", false
}

// IsBinary reports whether the cell holds bytes that are not text.
func (c *Cell) IsBinary() bool {
	return c.Kind == Bytes && bytes.ContainsFunc(c.Text, func(r rune) bool { return r == utf8.RuneError || !strconv.IsPrint(r) })
}

// String describes the cell for an error message, briefly.
func (c Cell) String() string {
	const longest = 40
	switch c.Kind {
	case Null:
		return cmp.Or(string(c.Text), "a null")
	case Float:
		return strconv.FormatFloat(c.Float, 'g', -1, 64)
	case List:
		return "a list"
	case Other:
		return string(c.Text)
	case Numeral, Text, Bytes:
		switch {
		case len(c.Text) == 0:
			return "an empty cell"
		case c.IsBinary():
			return "a string of bytes"
		case len(c.Text) > longest:
			return fmt.Sprintf("%q...", c.Text[:longest])
		case c.Kind != Numeral:
			return strconv.Quote(string(c.Text))
		}
	}
	text, _ := c.Label()
	return text
}

// CharsetNote tells the user that [ToUTF8] had to guess.
const CharsetNote = "some names or ids are not UTF-8, and were read as Windows-1252; --charset names their encoding"

// ToUTF8 returns a name or an id in UTF-8. Any other text is read as Windows-1252, the commonest code page.
func ToUTF8(text string) string {
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text) // every byte has a meaning there
	}
	return text
}
