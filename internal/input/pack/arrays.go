package pack

import (
	"unsafe"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
)

// packArray is a short cut. It ORs the cells from from up to to into dst, starting at bit at, if each is a truth
// value, exactly 1, or exactly low. Otherwise it reports false, having set no wrong bit.
func packArray(dst []uint64, at int, array cell.Array, from, to int, low cell.Symbol) bool {
	switch a := array.(type) {
	case *cell.Bools:
		bitmap.Copy(dst, at, a.Bitmap, from, to-from)
		return true
	case *cell.Coded:
		return packCoded(dst, at, a, from, to, low)
	case cell.Joined:
		whole := from == 0 && to == a.Len()
		for _, list := range a {
			whole = whole && (list.From == list.To || packArray(dst, at, list.Items, list.From, list.To, low))
			at += list.To - list.From
		}
		return whole
	case cell.Numbers[int8]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[int16]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[int32]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[int64]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[uint8]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[uint16]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[uint32]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[uint64]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[float32]:
		return packNumbers(dst, at, a[from:to], low)
	case cell.Numbers[float64]:
		return packNumbers(dst, at, a[from:to], low)
	}
	return false
}

func packNumbers[T cell.Number](dst []uint64, at int, values []T, low cell.Symbol) bool {
	var lowValue T
	if low == cell.MinusOne {
		lowValue--
	}
	if low == undecided || lowValue > 0 {
		return false
	}
	for ; len(values) > 0; at += 64 {
		count := min(len(values), 64)
		ones, lows := matches(values[:count], lowValue)
		if ones|lows != bitmap.Mask(count) {
			return false
		}
		bitmap.Or(dst, at, ones)
		values = values[count:]
	}
	return true
}

// matches marks which of up to 64 values are 1, and which are low.
func matches[T cell.Number](values []T, low T) (ones, lows uint64) {
	if unsafe.Sizeof(low) == 1 {
		var words [2]uint64
		raw := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), len(values))
		bitvec.PackEqual(words[:1], raw, 1)
		bitvec.PackEqual(words[1:], raw, byte(int8(low)))
		return words[0], words[1]
	}
	for i := len(values) - 1; i >= 0; i-- {
		ones = ones<<1 | bitmap.Bit(values[i] == 1)
		lows = lows<<1 | bitmap.Bit(values[i] == low)
	}
	return ones, lows
}

// packCoded looks only at the first values of the dictionary, which are all that a column of bits has.
func packCoded(dst []uint64, at int, array *cell.Coded, from, to int, low cell.Symbol) bool {
	const most = 16
	var ones, valid uint64
	for code := range min(array.Values.Len(), most) {
		value := array.Values.Cell(code)
		meaning := value.Symbol()
		ones |= bitmap.Bit(meaning == cell.One || meaning == cell.True) << code
		valid |= bitmap.Bit(meaning == low && low != undecided || meaning == cell.False) << code
	}
	valid |= ones
	switch codes := array.Codes.(type) {
	case *cell.Bools:
		if valid == 3 && ones == 2 {
			return packArray(dst, at, codes, from, to, low)
		}
		onesOf0, onesOf1, validOf0, validOf1 := -(ones & 1), -(ones >> 1 & 1), -(valid & 1), -(valid >> 1 & 1)
		for ; from < to; from, at = from+64, at+64 {
			word, used := bitmap.Load(codes.Bitmap, from), bitmap.Mask(to-from)
			if (word&validOf1|^word&validOf0)&used != used {
				return false
			}
			bitmap.Or(dst, at, (word&onesOf1|^word&onesOf0)&used)
		}
		return true
	case cell.Numbers[int32]:
		for i, code := range codes[from:to] {
			if valid>>uint32(code)&1 == 0 {
				return false
			}
			dst[(at+i)/64] |= ones >> uint32(code) & 1 << ((at + i) % 64)
		}
		return true
	}
	return false
}
