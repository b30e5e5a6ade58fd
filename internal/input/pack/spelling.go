package pack

import (
	"bytes"
	"encoding/binary"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
)

// Spellings speed up text. A writer spells every 0 alike and every 1 alike, so once the slow path has accepted
// one of each, with the separator after it, the bits that follow need only be compared with those two.
type spellings struct {
	tokens [2][]byte
	// heads holds the first eight bytes of each token, and masks says how many of them there are.
	heads, masks [2]uint64
}

func (s *spellings) forget() { s.tokens[0], s.tokens[1] = s.tokens[0][:0], s.tokens[1][:0] }

func (s *spellings) learn(bit uint64, token []byte) {
	const longest = 40
	if len(token) > longest {
		return
	}
	var head [8]byte
	copy(head[:], token)
	s.tokens[bit] = append(s.tokens[bit][:0], token...)
	s.heads[bit], s.masks[bit] = binary.LittleEndian.Uint64(head[:]), bitmap.Mask(8*len(token))
}

// scan ORs up to most bits from the start of text into dst, starting at bit at, for as long as it knows their
// spelling. It returns how many bits it read, and the text after them.
func (s *spellings) scan(dst []uint64, at, most int, text []byte) (count int, rest []byte) {
	size0, size1 := len(s.tokens[0]), len(s.tokens[1])
	if size0 == 2 && size1 == 2 && s.heads[0]^s.heads[1] == 1 {
		count, text = scanPairs(dst, at, most, text, s.heads[0])
	}
	if size0 > 0 && size1 > 0 && max(size0, size1) <= 8 {
		var more int
		more, text = s.scanShort(dst, at+count, most-count, text)
		count += more
	}
	for ; count < most; count++ {
		switch {
		case size0 > 0 && bytes.HasPrefix(text, s.tokens[0]):
			text = text[size0:]
		case size1 > 0 && bytes.HasPrefix(text, s.tokens[1]):
			bitvec.SetBit(dst, at+count)
			text = text[size1:]
		default:
			return count, text
		}
	}
	return count, text
}

// scanPairs reads "0,1,1,0," sixteen bits at a time. zeroToken is the two bytes of a 0.
func scanPairs(dst []uint64, at, most int, text []byte, zeroToken uint64) (count int, rest []byte) {
	const (
		lanes  = 0x0001_0001_0001_0001
		gather = 1<<48 | 1<<33 | 1<<18 | 1<<3 // moves bit 4k of lane j to bit 48+4k+j
	)
	zeros := zeroToken * lanes
	for ; count+16 <= most && len(text) >= 32; count, text = count+16, text[32:] {
		a, b := binary.LittleEndian.Uint64(text)^zeros, binary.LittleEndian.Uint64(text[8:])^zeros
		c, d := binary.LittleEndian.Uint64(text[16:])^zeros, binary.LittleEndian.Uint64(text[24:])^zeros
		if (a|b|c|d)&^lanes != 0 {
			break
		}
		bitmap.Or(dst, at+count, (a|b<<4|c<<8|d<<12)*gather>>48)
	}
	return count, text
}

// scanShort compares whole tokens as words, without a branch that depends on the bits.
func (s *spellings) scanShort(dst []uint64, at, most int, text []byte) (count int, rest []byte) {
	size0, extra := len(s.tokens[0]), len(s.tokens[1])-len(s.tokens[0])
	head0, mask0, head1, mask1 := s.heads[0], s.masks[0], s.heads[1], s.masks[1]
	place := 0
	for count < most {
		var word uint64
		filled, room := 0, min(64, most-count)
		for ; filled < room && place+8 <= len(text); filled++ {
			next := binary.LittleEndian.Uint64(text[place:])
			bit := bitmap.Bit(next&mask1 == head1)
			if bit|bitmap.Bit(next&mask0 == head0) == 0 {
				break
			}
			word |= bit << (filled & 63)
			if place += size0; extra != 0 {
				place += extra & -int(bit)
			}
		}
		bitmap.Or(dst, at+count, word)
		if count += filled; filled < room {
			break
		}
	}
	return count, text[place:]
}
