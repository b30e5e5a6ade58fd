package web

// A picture is a result of which the page can show everything.
type picture struct {
	number int
	// Just one of snapshot and packed is set.
	snapshot *snapshot
	packed   *packedSnapshot
	bytes    int
	// block is the view as a report has written it before. The live page does not use it.
	block string
}

// newPicture leaves the number to the history that takes the picture.
func newPicture(taken *snapshot) *picture { return &picture{snapshot: taken, bytes: taken.bytes()} }

func (p *picture) view() (v *view) {
	if p.packed != nil {
		v = p.packed.view()
	} else {
		v = p.snapshot.view()
	}
	v.Number = p.number
	return v
}

func (p *picture) resultID() string {
	if p.packed != nil {
		return p.packed.resultID
	}
	return p.snapshot.result.ID
}

// resultJSON returns the result as it was published.
func (p *picture) resultJSON() ([]byte, error) {
	if p.packed != nil {
		return p.packed.resultJSON(), nil
	}
	documents, err := p.snapshot.result.Encode(0)
	if err != nil {
		return nil, err
	}
	return documents[0], nil
}
