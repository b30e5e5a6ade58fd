package pack

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
)

// Each shortcut must give the bits that reading cell by cell gives, or else decline without setting a wrong one.
func TestPackEqualsCellByCell(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count := rapid.IntRange(1, 300).Draw(t, "count")
		low := rapid.SampledFrom([]cell.Symbol{cell.Zero, cell.MinusOne, undecided}).Draw(t, "low")
		alphabet := rapid.SampledFrom([][]int8{{0, 1}, {1, 0}, {-1, 1}, {1, 2}, {1}, {0, 1, 2}}).Draw(t, "alphabet")
		bytes := rapid.SliceOfN(rapid.Byte(), (count+7)/8, (count+7)/8).Draw(t, "bitmap")
		var small cell.Numbers[int8]
		var unsigned cell.Numbers[uint8]
		var floats cell.Numbers[float64]
		codes := cell.Numbers[int32](rapid.SliceOfN(rapid.Int32Range(0, int32(len(alphabet)-1)), count, count).Draw(t, "codes"))
		for _, code := range codes {
			value := alphabet[code]
			small, unsigned, floats = append(small, value), append(unsigned, uint8(value)), append(floats, float64(value))
		}
		bools, dictionary := &cell.Bools{Bitmap: bytes, Count: count}, cell.Numbers[int8](alphabet)
		arrays := []cell.Array{bools, small, unsigned, floats, &cell.Coded{Values: dictionary, Codes: codes}}
		if len(alphabet) > 1 {
			arrays = append(arrays, &cell.Coded{Values: dictionary, Codes: bools})
		}

		from := rapid.IntRange(0, count-1).Draw(t, "from")
		to, at := rapid.IntRange(from+1, count).Draw(t, "to"), rapid.IntRange(0, 130).Draw(t, "at")
		for _, array := range arrays {
			got, want, clean := make([]uint64, bitvec.Words(at+to-from)), make([]uint64, bitvec.Words(at+to-from)), true
			for i := from; i < to; i++ {
				value := array.Cell(i)
				bit, err := (&bitReader{low: low}).bit(&value)
				bitmap.Or(want, at+i-from, bit)
				clean = clean && err == nil
			}
			packed := packArray(got, at, array, from, to, low)
			if _, isUnsigned := array.(cell.Numbers[uint8]); packed && !clean || !packed && clean && low != undecided && (!isUnsigned || low == cell.Zero) {
				t.Fatalf("%T: packed is %v, but clean is %v", array, packed, clean)
			}
			for w := range got {
				if got[w]&^want[w] != 0 || packed && !slices.Equal(got, want) {
					t.Fatalf("%T: got %x, want %x", array, got, want)
				}
			}
		}
	})
}
