package store

import (
	"hash/maphash"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// hashSeed differs between processes, so no input can be made to collide. No result depends on it.
var hashSeed = maphash.MakeSeed()

// A rowIndex finds the row of a store that has some bits. It is a hash table with linear probing, at most half full.
type rowIndex struct {
	store *Rows
	cells []indexCell
	used  int
}

// A indexCell with the hash 0 is empty.
type indexCell struct {
	hash uint32
	row  int32
}

func newRowIndex(s *Rows) *rowIndex { return &rowIndex{store: s, cells: make([]indexCell, 8)} }

func hashOf(bits []uint64) uint32 { return max(1, uint32(maphash.Bytes(hashSeed, bitvec.Bytes(bits)))) }

// wrap maps a hash, or a distance between cells, into the table.
func (t *rowIndex) wrap(i uint32) uint32 { return i & uint32(len(t.cells)-1) }

// find returns the row that equals bits, whose hash is given, or none.
func (t *rowIndex) find(hash uint32, bits []uint64) int {
	for i := t.wrap(hash); t.cells[i].hash != 0; i = t.wrap(i + 1) {
		if cell := t.cells[i]; cell.hash == hash && slices.Equal(t.store.Bits(int(cell.row)), bits) {
			return int(cell.row)
		}
	}
	return none
}

func (t *rowIndex) insert(hash uint32, row int) {
	if t.used++; 2*t.used > len(t.cells) {
		old := t.cells
		t.cells = make([]indexCell, 2*len(old))
		for _, cell := range old {
			if cell.hash != 0 {
				t.place(cell)
			}
		}
	}
	t.place(indexCell{hash, int32(row)})
}

func (t *rowIndex) place(cell indexCell) {
	i := t.wrap(cell.hash)
	for t.cells[i].hash != 0 {
		i = t.wrap(i + 1)
	}
	t.cells[i] = cell
}

// remove forgets a row. Call it before the row is overwritten.
func (t *rowIndex) remove(row int) {
	wanted := indexCell{hashOf(t.store.Bits(row)), int32(row)}
	hole := t.wrap(wanted.hash)
	for t.cells[hole] != wanted {
		hole = t.wrap(hole + 1)
	}
	// A later cell moves into the hole if its probe passed there, so that no probe ends too early.
	for i := t.wrap(hole + 1); t.cells[i].hash != 0; i = t.wrap(i + 1) {
		if t.wrap(i-t.cells[i].hash) >= t.wrap(i-hole) {
			t.cells[hole], hole = t.cells[i], i
		}
	}
	t.cells[hole] = indexCell{}
	t.used--
}
