package kernel

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/store"
)

// A saved set is savedMagic, a byte with the version, the gob of a savedSet, and the CRC-32 of all that, high byte first.
const (
	savedMagic   = "quasi set\n"
	savedVersion = 1
)

// The names and types of savedSet's fields are a stored format. Its lists are in the order of the rows' indexes.
type savedSet struct {
	Capacity, Variables int
	Keep, Goal          uint8
	Distinct, Weighted  bool
	Names, IDs          []string
	Bits                []byte
	Objective, Weights  []float64
	Arrivals            []Arrival
	Start, Next         Arrival
	HasOwnArrivals      bool
}

// MarshalBinary returns all of the set: its retention, its rows, and what it needs to go on as if it had never been saved.
func (s *ReferenceSet) MarshalBinary() ([]byte, error) {
	saved := savedSet{
		Capacity: s.retention.Capacity, Keep: uint8(s.retention.Keep), Goal: uint8(s.retention.Goal), Distinct: s.retention.Distinct,
		Variables: s.Variables(), Names: s.names, Weighted: s.weighted,
		Start: Arrival(s.start), Next: Arrival(s.next), HasOwnArrivals: s.hasOwnArrivals,
	}
	for row := range s.Len() {
		e := s.rows.Entry(row)
		saved.Bits, saved.Arrivals = append(saved.Bits, bitvec.Bytes(e.Bits)...), append(saved.Arrivals, Arrival(e.Arrival))
		saved.IDs, saved.Objective, saved.Weights = append(saved.IDs, e.ID), append(saved.Objective, e.Objective), append(saved.Weights, e.Weight)
	}
	out := bytes.NewBuffer(append([]byte(savedMagic), savedVersion))
	if err := gob.NewEncoder(out).Encode(saved); err != nil {
		return nil, err
	}
	return binary.BigEndian.AppendUint32(out.Bytes(), crc32.ChecksumIEEE(out.Bytes())), nil
}

// UnmarshalBinary replaces the set, which may be a zero value, by one that MarshalBinary saved.
// The rows keep their indexes. After an error the set is as it was.
func (s *ReferenceSet) UnmarshalBinary(data []byte) error {
	const header = len(savedMagic) + 1
	end := len(data) - crc32.Size
	switch {
	case end < header || !bytes.HasPrefix(data, []byte(savedMagic)):
		return errors.New("the bytes are no saved reference set")
	case crc32.ChecksumIEEE(data[:end]) != binary.BigEndian.Uint32(data[end:]):
		return errors.New("the saved reference set is damaged or cut short")
	case data[header-1] != savedVersion:
		return fmt.Errorf("the reference set was saved in version %d of the format, and this release reads version %d", data[header-1], savedVersion)
	}
	var saved savedSet
	err := gob.NewDecoder(bytes.NewReader(data[header:end])).Decode(&saved)
	var loaded *ReferenceSet
	if err == nil {
		loaded, err = saved.load()
	}
	if err != nil {
		return fmt.Errorf("the saved reference set is invalid: %w", err)
	}
	if s.rows != nil {
		loaded.rows.Revision += s.Revision() + 1
	}
	*s = *loaded
	return nil
}

func (saved *savedSet) load() (*ReferenceSet, error) {
	set, err := NewReferenceSet(Retention{Capacity: saved.Capacity, Keep: Keep(saved.Keep), Distinct: saved.Distinct, Goal: Goal(saved.Goal)})
	if err != nil {
		return nil, err
	}
	rows := Batch{
		Variables: saved.Variables, Names: saved.Names, Bits: make([]uint64, len(saved.Bits)/8),
		IDs: saved.IDs, Objective: saved.Objective, Weights: saved.Weights,
	}
	copy(bitvec.Bytes(rows.Bits), saved.Bits)
	if saved.Variables != 0 {
		if err := errors.Join(rows.validate(), set.fit(rows.Variables, rows.Len())); err != nil {
			return nil, err
		}
	}
	if count := rows.Len(); len(saved.Arrivals) != count || len(rows.IDs) != count || len(rows.Objective) != count || len(rows.Weights) != count {
		return nil, fmt.Errorf("it lacks the arrivals, ids, objective values or weights of its %d rows", count)
	}
	set.adopt(saved.Variables, saved.Names, saved.Weighted)
	for i, arrival := range saved.Arrivals {
		set.rows.Offer(&store.Entry{Bits: rows.Row(i), Arrival: store.Arrival(arrival), Objective: rows.Objective[i], Weight: rows.Weights[i], ID: rows.IDs[i]})
	}
	set.start, set.next, set.hasOwnArrivals = store.Arrival(saved.Start), store.Arrival(saved.Next), saved.HasOwnArrivals
	return set, nil
}
