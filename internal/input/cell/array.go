package cell

import (
	"math"
	"math/big"
	"strconv"
	"unsafe"
)

// An Array is a run of cells of one column, or of the items of its lists. Whoever makes one checks its data first,
// so that Cell cannot fail. Arrays of [Bools] and [Numbers], also behind a [Coded] one, are packed many cells at a time.
type Array interface {
	Len() int
	Cell(i int) Cell
}

// Cells is an array of any cells.
type Cells []Cell

// Len returns the number of cells.
func (c Cells) Len() int { return len(c) }

// Cell returns cell i.
func (c Cells) Cell(i int) Cell { return c[i] }

// Bools are truth values in a bitmap of Arrow's bit order.
type Bools struct {
	Bitmap []byte
	Count  int
}

// Len returns the number of cells.
func (b *Bools) Len() int { return b.Count }

// Cell returns cell i.
func (b *Bools) Cell(i int) Cell { return Cell{Kind: Bool, Int: int64(b.Bitmap[i/8] >> (i % 8) & 1)} }

// A Number is a type that formats store as it lies in memory.
type Number interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

// Numbers is an array of one numeric type.
type Numbers[T Number] []T

// NumbersIn views little-endian bytes as numbers, without a copy.
func NumbersIn[T Number](data []byte) Numbers[T] {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(T(0))))
}

// Len returns the number of cells.
func (n Numbers[T]) Len() int { return len(n) }

// Cell returns cell i.
func (n Numbers[T]) Cell(i int) Cell {
	value, unit := n[i], T(1)
	switch {
	case unit/2 != 0:
		return OfFloat(float64(value))
	case value > 0 && int64(value) < 0:
		return Cell{Kind: Numeral, Text: strconv.AppendUint(nil, uint64(value), 10)}
	}
	return Cell{Kind: Integer, Int: int64(value)}
}

// Computed is an array whose cells are made one at a time.
type Computed struct {
	Count int
	At    func(i int) Cell
}

// Len returns the number of cells.
func (c *Computed) Len() int { return c.Count }

// Cell returns cell i.
func (c *Computed) Cell(i int) Cell { return c.At(i) }

// Blobs is an array of strings of bytes.
type Blobs struct {
	Count int
	At    func(i int) []byte
}

// Len returns the number of cells.
func (b *Blobs) Len() int { return b.Count }

// Cell returns cell i.
func (b *Blobs) Cell(i int) Cell { return Cell{Kind: Bytes, Text: b.At(i)} }

// Coded is an array of the Values at the Codes. Codes of one bit may be given as [Bools].
type Coded struct{ Values, Codes Array }

// Len returns the number of cells.
func (c *Coded) Len() int { return c.Codes.Len() }

// Cell returns cell i.
func (c *Coded) Cell(i int) Cell { return c.Values.Cell(int(c.Codes.Cell(i).Int)) }

// Joined is an array of the items of several lists.
type Joined []Cell

// Len returns the number of cells.
func (j Joined) Len() (count int) {
	for _, list := range j {
		count += list.To - list.From
	}
	return count
}

// Cell returns cell i.
func (j Joined) Cell(i int) Cell {
	for j[0].From+i >= j[0].To {
		i, j = i-(j[0].To-j[0].From), j[1:]
	}
	return j[0].Items.Cell(j[0].From + i)
}

// Half returns the cell of a 16-bit float.
func Half(bits uint16) Cell {
	sign := 1 - 2*float64(bits>>15)
	switch exponent, fraction := int(bits>>10&31), float64(bits&1023); {
	case exponent == 0:
		return OfFloat(sign * math.Ldexp(fraction, -24))
	case exponent < 31:
		return OfFloat(sign * math.Ldexp(1024+fraction, exponent-25))
	case fraction != 0:
		return OfFloat(math.NaN())
	}
	return OfFloat(sign * math.Inf(1))
}

// Decimal returns the cell for digits / 10^scale.
func Decimal(digits *big.Int, scale int32) Cell {
	text := digits.Append(nil, 10)
	if scale == 0 {
		return Cell{Kind: Numeral, Text: text}
	}
	value, _ := strconv.ParseFloat(string(text)+"e"+strconv.Itoa(-int(scale)), 64) // too large gives an infinity
	return OfFloat(value)
}

// DecimalOfBytes is [Decimal] for digits in two's complement, with the highest byte first.
func DecimalOfBytes(digits []byte, scale int32) Cell {
	const longest = 64
	if len(digits) > longest {
		return Unusable("a decimal of more than 64 bytes")
	}
	value := new(big.Int).SetBytes(digits)
	if len(digits) > 0 && digits[0] >= 0x80 {
		value.Sub(value, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
	}
	return Decimal(value, scale)
}
