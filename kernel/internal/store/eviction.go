package store

// A standing is a row's place in the order of a reference set. Equal keys are settled by arrival.
type standing struct {
	key uint64
	row int32
}

// An evictionQueue finds the lowest row of a bounded set. Rows that outrank all before them, as in a sliding window,
// join a linked list in constant time. The others go into a heap.
type evictionQueue struct {
	store *Rows
	order Order

	nodes      []node // by row
	head, tail int32  // the lowest and the highest row of the list
	heap       []standing
}

// A node has a row's neighbours in the list, or its place in the heap.
type node struct{ below, above, heapPlace int32 }

const (
	none = -1
	// heapWidth children of a heap node share a cache line.
	heapWidth = 4
)

func newEvictionQueue(s *Rows, order Order) *evictionQueue {
	return &evictionQueue{store: s, order: order, head: none, tail: none}
}

func (q *evictionQueue) standingOf(row int32) standing {
	return standing{q.order.keyOf(q.store.Arrival(int(row)), q.store.Objective(int(row))), row}
}

func (q *evictionQueue) lower(a, b standing) bool {
	if a.key != b.key {
		return a.key < b.key
	}
	return q.order.winsTie(q.store.Arrival(int(b.row)), q.store.Arrival(int(a.row)))
}

func (q *evictionQueue) lowest() int {
	if len(q.heap) == 0 || q.head != none && q.lower(q.standingOf(q.head), q.heap[0]) {
		return int(q.head)
	}
	return int(q.heap[0].row)
}

// insert places a row that is in the store and not in the queue.
func (q *evictionQueue) insert(row int32) {
	if int(row) == len(q.nodes) {
		q.nodes = append(q.nodes, node{})
	}
	standing := q.standingOf(row)
	if q.tail != none && q.lower(standing, q.standingOf(q.tail)) {
		q.heap = append(q.heap, standing)
		q.settle(len(q.heap)-1, standing)
		return
	}
	q.nodes[row].heapPlace = none
	q.link(q.tail, row)
	q.link(row, none)
}

// remove takes a row out of the queue. Call it before the row is overwritten.
func (q *evictionQueue) remove(row int32) {
	node := q.nodes[row]
	if node.heapPlace == none {
		q.link(node.below, node.above)
		return
	}
	last := q.heap[len(q.heap)-1]
	q.heap = q.heap[:len(q.heap)-1]
	if last.row != row {
		q.settle(int(node.heapPlace), last)
	}
}

// rotate makes the lowest rows of the list its highest: at least one, and at most so many as long as they are
// neighbours in the store too. It returns the first and their number.
func (q *evictionQueue) rotate(most int) (first, count int) {
	head, last := q.head, q.head
	for count = 1; count < most && q.nodes[last].above == last+1; count++ {
		last++
	}
	if last != q.tail {
		q.link(none, q.nodes[last].above)
		q.link(q.tail, head)
		q.link(last, none)
	}
	return int(head), count
}

func (q *evictionQueue) link(below, above int32) {
	if below == none {
		q.head = above
	} else {
		q.nodes[below].above = above
	}
	if above == none {
		q.tail = below
	} else {
		q.nodes[above].below = below
	}
}

// settle moves a hole in the heap up or down to where the standing belongs, and fills it.
func (q *evictionQueue) settle(hole int, s standing) {
	for hole > 0 && q.lower(s, q.heap[(hole-1)/heapWidth]) {
		parent := (hole - 1) / heapWidth
		q.place(hole, q.heap[parent])
		hole = parent
	}
	for first := hole*heapWidth + 1; first < len(q.heap); first = hole*heapWidth + 1 {
		child := first
		for other := first + 1; other < min(first+heapWidth, len(q.heap)); other++ {
			if q.lower(q.heap[other], q.heap[child]) {
				child = other
			}
		}
		if !q.lower(q.heap[child], s) {
			break
		}
		q.place(hole, q.heap[child])
		hole = child
	}
	q.place(hole, s)
}

func (q *evictionQueue) place(at int, s standing) {
	q.heap[at] = s
	q.nodes[s.row].heapPlace = int32(at)
}
