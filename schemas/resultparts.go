package schemas

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// JoinParts returns the whole result of which parts are the pieces. They may come in any order and
// more than once. A whole result is returned as it is.
//
// The joined result is checked against its id. The id covers every field, so where [DecodeResult] has passed over
// those of a later release, the result is checked against its own sizes instead.
func JoinParts(parts []*Result) (*Result, error) {
	if len(parts) == 0 {
		return nil, errors.New("there are no parts to join")
	}
	for _, part := range parts {
		if part.ID != parts[0].ID {
			return nil, fmt.Errorf("the parts belong to different results: %s and %s", parts[0].ID, part.ID)
		}
	}
	ordered := slices.SortedFunc(slices.Values(parts), func(a, b *Result) int { return cmp.Compare(a.Part, b.Part) })
	ordered = slices.CompactFunc(ordered, func(a, b *Result) bool { return a.Part == b.Part })
	first := ordered[0]
	if first.Parts == 0 {
		return first, nil
	}
	if len(ordered) != first.Parts {
		return nil, fmt.Errorf("result %s has %d parts, but %d are here", first.ID, first.Parts, len(ordered))
	}

	whole := first.header()
	for _, part := range ordered {
		whole.extend(part)
	}
	if !whole.isIntact() {
		return nil, fmt.Errorf("the parts of result %s do not add up to it: one is damaged, or they were split for different limits", whole.ID)
	}
	return whole, nil
}

func (r *Result) isIntact() bool {
	if !r.hasLaterFields {
		id, err := r.digest()
		return err == nil && id == r.ID
	}
	return len(r.Backbone) == r.Variables && (r.Names == nil || len(r.Names) == r.Variables) &&
		!slices.ContainsFunc(r.Clusters, func(c Cluster) bool { return len(c.Members) != c.Size || len(c.Pattern) != r.Variables }) &&
		!slices.ContainsFunc(r.Families, func(f Family) bool {
			return len(f.Members) != f.Size || len(f.Consensus) != r.Variables || len(f.Profile) != r.Variables || len(f.Pattern) != r.Variables
		})
}

// header returns the fields that every part repeats, with the lists empty.
func (r *Result) header() *Result {
	header := *r
	header.Part, header.Parts = 0, 0
	header.Names, header.Clusters, header.Backbone, header.Determined = nil, []Cluster{}, "", []Determined{}
	header.Families, header.Common, header.Ended, header.Blocks = emptied(r.Families), emptied(r.Common), emptied(r.Ended), emptied(r.Blocks)
	return &header
}

// emptied keeps the difference between a list that is absent and one that is empty.
func emptied[T any](list []T) []T {
	if list == nil {
		return nil
	}
	return []T{}
}

// header returns the fields that every piece of a cluster repeats.
func (c Cluster) header() Cluster {
	c.Members, c.Pattern, c.Near, c.Flipped, c.Continued = []string{}, "", nil, nil, false
	return c
}

// header returns the fields that every piece of a family repeats.
func (f Family) header() Family {
	f.Members, f.Flipped, f.Marks, f.Consensus, f.Profile, f.Pattern, f.Continued = []string{}, nil, []Mark{}, "", "", "", false
	return f
}

func (r *Result) extend(part *Result) {
	r.hasLaterFields = r.hasLaterFields || part.hasLaterFields
	r.Names = append(r.Names, part.Names...)
	r.Backbone += part.Backbone
	r.Determined = append(r.Determined, part.Determined...)
	r.Common = append(r.Common, part.Common...)
	r.Ended = append(r.Ended, part.Ended...)
	r.Blocks = append(r.Blocks, part.Blocks...)
	for _, piece := range part.Clusters {
		cluster := itemOf(&r.Clusters, piece.header(), piece.Continued)
		cluster.Pattern += piece.Pattern
		cluster.Members = append(cluster.Members, piece.Members...)
		cluster.Near = append(cluster.Near, piece.Near...)
		cluster.Flipped = append(cluster.Flipped, piece.Flipped...)
	}
	for _, piece := range part.Families {
		family := itemOf(&r.Families, piece.header(), piece.Continued)
		family.Consensus += piece.Consensus
		family.Profile += piece.Profile
		family.Pattern += piece.Pattern
		family.Marks = append(family.Marks, piece.Marks...)
		family.Members = append(family.Members, piece.Members...)
		family.Flipped = append(family.Flipped, piece.Flipped...)
	}
}

// itemOf returns the item of a list that a piece belongs to: the last if the piece continues it, and else a new one with its header.
func itemOf[T any](list *[]T, header T, continued bool) *T {
	if !continued || len(*list) == 0 {
		*list = append(*list, header)
	}
	return &(*list)[len(*list)-1]
}
