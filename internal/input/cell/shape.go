package cell

import "bytes"

// A Shape is what a cell looks like as a whole solution.
type Shape struct {
	// Width counts its items or characters.
	Width int
	// LikeBits says that it looks like a row of bits, and Nearly that it at least comes close.
	LikeBits, Nearly bool
	// Bracketed says that it is a list by its type or its brackets.
	Bracketed bool
	// LikeNumber says that it could as well be a modest whole number, as 101 could.
	LikeNumber bool
	// Zeros, MinusOnes and Letters count such symbols among the first items of a list.
	Zeros, MinusOnes, Letters int32
}

// Shape looks at no more than the first items of a list.
func (c *Cell) Shape() (s Shape) {
	switch c.Kind {
	case List:
		s.Bracketed, s.Width = true, c.To-c.From
		if _, ok := c.Items.(*Bools); ok && s.Width > 0 {
			s.LikeBits, s.Nearly = true, true
			return s
		}
	case Text, Bytes:
		text, isList := Unwrap(c.Text)
		if !isList {
			return shapeOfDigits(text)
		}
		_, s.Bracketed = unbracket(bytes.TrimSpace(c.Text))
		s.Width = CountItems(text)
	default:
		return s
	}
	const enough = 64
	var counts [Foreign + 1]int32
	seen, bits := int32(0), int32(0)
	for item := range c.ListItems() {
		meaning := item.Symbol()
		if counts[meaning]++; meaning.IsBit() {
			bits++
		}
		if seen++; seen == enough {
			break
		}
	}
	s.Zeros, s.MinusOnes = counts[Zero], counts[MinusOne]
	if seen > 2 && counts[LetterTrue]+counts[LetterFalse] == seen {
		s.Letters, bits = seen, seen
	}
	s.LikeBits = 2*bits > seen
	s.Nearly = s.LikeBits
	return s
}

func shapeOfDigits(text []byte) Shape {
	const longNumber = 8
	width := len(text)
	bits := bytes.Count(text, []byte("0")) + bytes.Count(text, []byte("1"))
	return Shape{
		Width:      width,
		LikeBits:   width >= 2 && (bits == width || width >= 2*longNumber && 10*bits >= 9*width && bytes.IndexByte(text, '.') < 0),
		Nearly:     width >= 2 && 3*bits >= 2*width,
		LikeNumber: width > 0 && width < longNumber && text[0] != '0',
	}
}

// IsWord reports whether text is neither blank, a number, a truth value nor a row of bits, as a column's name is.
func IsWord(text []byte) bool {
	if meaning := TextSymbol(text); meaning != Foreign && !meaning.IsLetter() {
		return false
	}
	if _, isNumber := ParseNumber(bytes.TrimSpace(text)); isNumber {
		return false
	}
	shape := (&Cell{Kind: Text, Text: text}).Shape()
	return !shape.Bracketed && !shape.LikeBits && (!shape.Nearly || text[0]|1 != '1')
}
