package schemas

import (
	"encoding/json"
	"fmt"
	"math"
)

// split divides the lists and patterns of the result among parts of at most limit bytes.
func (r *Result) split(limit int) ([]*Result, error) {
	widest := r.header()
	widest.Part, widest.Parts, widest.Names = math.MaxInt32, math.MaxInt32, []string{""}
	overhead, err := widest.marshal()
	if err != nil {
		return nil, err
	}
	s := &splitter{whole: r, capacity: limit - len(overhead)}
	s.startPart()

	s.addText(r.Backbone, func() *string { return &s.part.Backbone })
	addItems(s, r.Names, func() *[]string { return &s.part.Names })
	for _, cluster := range r.Clusters {
		s.addCluster(cluster)
	}
	addItems(s, r.Determined, func() *[]Determined { return &s.part.Determined })
	for _, family := range r.Families {
		s.addFamily(family)
	}
	addItems(s, r.Common, func() *[]Common { return &s.part.Common })
	addItems(s, r.Ended, func() *[]string { return &s.part.Ended })
	addItems(s, r.Blocks, func() *[]Block { return &s.part.Blocks })

	if s.overfull {
		return nil, fmt.Errorf("result %s cannot be split into parts of %d bytes: its fixed fields and one id, name or block take more", r.ID, limit)
	}
	for i, part := range s.parts {
		part.Part, part.Parts = i+1, len(s.parts)
	}
	return s.parts, nil
}

type splitter struct {
	whole *Result
	// capacity is the bytes that a part has beside its header, and room what is left of them in part.
	capacity, room int
	parts          []*Result
	part           *Result
	// resume is set while a cluster or family is being cut. It opens a new part with the next piece.
	resume   func()
	overfull bool
}

func (s *splitter) addCluster(cluster Cluster) {
	first, later := cluster.header(), cluster.header()
	later.Continued = true
	widest := later
	widest.Near, widest.Flipped = []string{""}, []string{""}
	addInPieces(s, cluster, first, later, sizeOf(widest), func() *[]Cluster { return &s.part.Clusters }, func(piece func() *Cluster) {
		s.addText(cluster.Pattern, func() *string { return &piece().Pattern })
		addItems(s, cluster.Members, func() *[]string { return &piece().Members })
		addItems(s, cluster.Near, func() *[]string { return &piece().Near })
		addItems(s, cluster.Flipped, func() *[]string { return &piece().Flipped })
	})
}

func (s *splitter) addFamily(family Family) {
	first, later := family.header(), family.header()
	later.Continued = true
	widest := later
	widest.Flipped = []string{""}
	addInPieces(s, family, first, later, sizeOf(widest), func() *[]Family { return &s.part.Families }, func(piece func() *Family) {
		addItems(s, family.Marks, func() *[]Mark { return &piece().Marks })
		s.addText(family.Consensus, func() *string { return &piece().Consensus })
		s.addText(family.Profile, func() *string { return &piece().Profile })
		s.addText(family.Pattern, func() *string { return &piece().Pattern })
		addItems(s, family.Members, func() *[]string { return &piece().Members })
		addItems(s, family.Flipped, func() *[]string { return &piece().Flipped })
	})
}

// addInPieces adds an item to a list of the parts: whole if any part could hold it, and otherwise in pieces that fill completes.
// The first piece and the later ones start from the given headers, which take at most headerSize bytes.
func addInPieces[T any](s *splitter, whole, first, later T, headerSize int, list func() *[]T, fill func(piece func() *T)) {
	if size := sizeOf(whole); size <= s.capacity {
		s.reserve(size)
		*list() = append(*list(), whole)
		return
	}
	s.reserve(headerSize)
	*list() = append(*list(), first)
	s.resume = func() {
		*list() = append(*list(), later)
		s.room -= headerSize
	}
	fill(func() *T { return &(*list())[len(*list())-1] })
	s.resume = nil
}

// addText spreads a pattern, whose characters take one byte each, over as many parts as it needs.
func (s *splitter) addText(pattern string, field func() *string) {
	for pattern != "" && !s.overfull {
		s.reserve(1)
		length := min(len(pattern), 1+max(s.room, 0))
		*field(), pattern = pattern[:length], pattern[length:]
		s.room -= length - 1
	}
}

// addItems spreads whole items over as many parts as they need.
func addItems[T any](s *splitter, items []T, list func() *[]T) {
	for _, item := range items {
		s.reserve(sizeOf(item))
		*list() = append(*list(), item)
	}
}

// reserve takes size bytes of the current part, or else of a new one.
func (s *splitter) reserve(size int) {
	if size > s.room && !s.overfull {
		s.startPart()
		s.overfull = size > s.room
	}
	s.room -= size
}

func (s *splitter) startPart() {
	s.part, s.room = s.whole.header(), s.capacity
	s.parts = append(s.parts, s.part)
	if s.resume != nil {
		s.resume()
	}
}

// sizeOf returns the size of a list item with its comma.
func sizeOf(item any) int {
	encoded, _ := json.Marshal(item) // the whole result has been encoded already
	return len(encoded) + 1
}
