package pack

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math"
	"math/bits"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// readIndices sets the bits whose positions the cell lists.
func readIndices(dst []uint64, width int, value cell.Cell) error {
	if value.Kind != cell.List && (value.Kind != cell.Text && value.Kind != cell.Bytes || len(value.Text) == 0) {
		return fmt.Errorf("%v is not a list of positions", value)
	}
	for item := range value.ListItems() {
		position, ok := item.Whole()
		switch {
		case !ok || position < 0 || position >= width:
			return fmt.Errorf("%v is not a position from 0 to %d", item, width-1)
		case bitmap.Has(dst, position):
			return fmt.Errorf("position %d is listed twice; rows of 0 and 1 need no --layout", position)
		}
		bitvec.SetBit(dst, position)
	}
	return nil
}

// readPacked fills a row from bytes, each with its first variable in the top bit if big is set.
func readPacked(dst []uint64, width int, value *cell.Cell, big bool) error {
	size, packed := (width+7)/8, value.Text
	if value.Kind != cell.Bytes {
		var err error
		if packed, err = spelledBytes(*value, size); err != nil {
			return err
		}
	}
	if len(packed) != size && len(packed) != 8*len(dst) {
		return fmt.Errorf("the row has %s, but %d variables take %d", names.Plural(len(packed), "byte"), width, size)
	}
	copy(bitvec.Bytes(dst), packed)
	if big {
		bitvec.MirrorBytes(dst)
	}
	if width%64 != 0 && dst[len(dst)-1]>>(width%64) != 0 {
		return fmt.Errorf("a bit is set past the last of %d variables: check --variables, and the bit order of --layout", width)
	}
	return nil
}

// copyPacked is readPacked for as many rows of zeros as dst has, from blob first on.
// It returns how many it filled, and stops before one of another length or with a bit past its last variable.
func copyPacked(dst []uint64, width int, blobs *cell.Blobs, first int, big bool) (rows int) {
	size, words, padding := (width+7)/8, bitvec.Words(width), byte(0xff<<((width-1)%8+1))
	if big {
		padding = bits.Reverse8(padding)
	}
	for room := bitvec.Bytes(dst); len(room) > 0; room, rows = room[8*words:], rows+1 {
		packed := blobs.At(first + rows)
		if len(packed) != size || packed[size-1]&padding != 0 {
			break
		}
		copy(room, packed)
	}
	if big {
		bitvec.MirrorBytes(dst[:rows*words])
	}
	return rows
}

// spelledBytes reads size bytes from a list of numbers, or from hexadecimal or base64 text.
func spelledBytes(value cell.Cell, size int) (packed []byte, err error) {
	switch value.Kind {
	case cell.List:
		if raw, ok := value.Items.(cell.Numbers[uint8]); ok {
			return raw[value.From:value.To], nil
		}
	case cell.Text:
		text, isList := cell.Unwrap(value.Text)
		if isList {
			break
		}
		if packed, err = hex.AppendDecode(nil, bytes.TrimPrefix(text, []byte("0x"))); err == nil && len(packed) == size {
			return packed, nil
		}
		if packed, err = base64.StdEncoding.AppendDecode(nil, text); err == nil && len(packed) == size {
			return packed, nil
		}
		return nil, fmt.Errorf("%v is not %s in hexadecimal or base64", value, names.Plural(size, "byte"))
	default:
		return nil, fmt.Errorf("%v is not a row of packed bytes", value)
	}
	for item := range value.ListItems() {
		number, ok := item.Whole()
		if !ok || number < 0 || number > math.MaxUint8 {
			return nil, fmt.Errorf("%v is not a byte", item)
		}
		if packed = append(packed, byte(number)); len(packed) > size+8 {
			return nil, fmt.Errorf("the row has far more than %s", names.Plural(size, "byte"))
		}
	}
	return packed, nil
}
