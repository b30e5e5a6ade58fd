package biclique

import "math/bits"

// A selection is a changing set of members on one side of a graph. A vertex across is spared while it conflicts with
// no member, and the selection keeps count of how many would be lost or gained by adding or removing each vertex.
type selection struct {
	*Graph
	side int

	members []int32
	place   []int32 // by vertex: its place in members, or none
	// loss has for each vertex the spared ones that it conflicts with, as of the last call of refresh.
	loss []int32
	// gain has for each member the vertices across that conflict with it alone.
	gain []int32

	hits    []hit // by vertex across
	spared  Set   // vertices across that conflict with no member
	single  Set   // those that conflict with exactly one
	counted Set   // spared, as loss reflects it
	work    int64
}

// A hit counts the members that conflict with a vertex. The XOR of their numbers names the last one left.
type hit struct{ count, members int32 }

func newSelection(g *Graph, side int) selection {
	size, across := g.size[side], g.size[1-side]
	c := selection{
		Graph: g, side: side,
		place: make([]int32, size), loss: make([]int32, size), gain: make([]int32, size),
		hits: make([]hit, across), spared: fullSet(across), single: NewSet(across), counted: NewSet(across),
	}
	for v := range c.place {
		c.place[v] = none
	}
	return c
}

func (c *selection) add(v int32) {
	c.place[v] = int32(len(c.members))
	c.members = append(c.members, v)
	for i, word := range c.Conflicts(c.side, int(v)) {
		for second := word & c.single[i]; second != 0; second &= second - 1 {
			c.gain[c.hits[i*64+bits.TrailingZeros64(second)].members]--
		}
		first := word & c.spared[i]
		c.gain[v] += int32(bits.OnesCount64(first))
		c.single[i] = c.single[i]&^word | first
		c.spared[i] &^= word
		c.work += int64(2 + 2*bits.OnesCount64(word))
		for ; word != 0; word &= word - 1 {
			h := &c.hits[i*64+bits.TrailingZeros64(word)]
			h.count++
			h.members ^= v
		}
	}
}

func (c *selection) remove(v int32) {
	moved := c.members[len(c.members)-1]
	c.members[c.place[v]], c.place[moved] = moved, c.place[v]
	c.members = c.members[:len(c.members)-1]
	c.place[v], c.gain[v] = none, 0
	for i, word := range c.Conflicts(c.side, int(v)) {
		c.spared[i] |= word & c.single[i]
		c.single[i] &^= word
		c.work += int64(2 + 2*bits.OnesCount64(word))
		for ; word != 0; word &= word - 1 {
			h := &c.hits[i*64+bits.TrailingZeros64(word)]
			h.count--
			h.members ^= v
			if h.count == 1 {
				c.single[i] |= word & -word
				c.gain[h.members]++
			}
		}
	}
}

// refresh brings loss up to date: by the vertices across that changed, or afresh where that is less work.
func (c *selection) refresh() {
	afresh, stepwise := len(c.loss)*(len(c.spared)+1), 0
	for i := 0; i < len(c.spared) && stepwise < afresh; i++ {
		if changed := c.spared[i] ^ c.counted[i]; changed != 0 {
			sample := c.Conflicts(1-c.side, i*64+bits.TrailingZeros64(changed))
			stepwise += bits.OnesCount64(changed) * (2*len(sample) + sample.Len())
		}
	}
	c.work += int64(min(afresh, stepwise))
	if afresh <= stepwise {
		for v := range c.loss {
			c.loss[v] = int32(c.spared.shared(c.conflicts[c.side][v*len(c.spared):]))
		}
	} else {
		for i, now := range c.spared {
			for changed := now ^ c.counted[i]; changed != 0; changed &= changed - 1 {
				bit := bits.TrailingZeros64(changed)
				addAt(c.loss, c.Conflicts(1-c.side, i*64+bit), int32(now>>bit&1)*2-1)
			}
		}
	}
	copy(c.counted, c.spared)
}

func addAt(counts []int32, places Set, step int32) {
	for i, word := range places {
		for ; word != 0; word &= word - 1 {
			counts[i*64+bits.TrailingZeros64(word)] += step
		}
	}
}

// swapCost returns how many fewer vertices would be spared if in took the place of the member out.
func (c *selection) swapCost(out, in int32) int32 {
	c.work += int64(len(c.single) + vertexWork)
	stillHit := c.Conflicts(c.side, int(out)).sharedWithin(c.Conflicts(c.side, int(in)), c.single)
	return c.loss[in] - c.gain[out] + int32(stillHit)
}
