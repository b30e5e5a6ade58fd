package kafka

import (
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// A place says where a result stands in its topic.
type place struct {
	partition    int32
	offset, time int64
}

// before goes by time only for a key that has moved to another partition.
func (p place) before(other place) bool {
	if p.partition == other.partition {
		return p.offset < other.offset
	}
	return p.time < other.time
}

// A heldResult is what labelling needs of a result.
type heldResult struct {
	place
	// Result is cut down to about what labelers read, since there may be very many populations.
	*schemas.Result

	// idle has the labelers that no partition is using just now.
	mutex sync.Mutex
	idle  []*schemas.Labeler
}

func holdResult(result *schemas.Result, at place) *heldResult {
	result.Clusters, result.Determined, result.Common, result.Blocks, result.Backbone = nil, nil, nil, nil, ""
	for i := range result.Families {
		f := &result.Families[i]
		f.Members, f.Flipped, f.Marks, f.Consensus, f.Pattern = nil, nil, nil, "", ""
	}
	return &heldResult{place: at, Result: result}
}

// borrow returns a labeler for one goroutine, until giveBack.
func (h *heldResult) borrow() (labeler *schemas.Labeler, err error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if last := len(h.idle) - 1; last >= 0 {
		labeler, h.idle = h.idle[last], h.idle[:last]
		return labeler, nil
	}
	return schemas.NewLabeler(h.Result)
}

func (h *heldResult) giveBack(labeler *schemas.Labeler) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.idle = append(h.idle, labeler)
}

// newestResults has a result for each population. Results and their parts may come in any order.
type newestResults struct {
	mutex        sync.RWMutex
	byPopulation map[string]*heldResult
	// unfinished has, by population and id, the results of which only some parts have come.
	unfinished map[string]map[string]*unfinishedResult
	// reached has, for each partition of the input, the highest offset that a result has named.
	reached map[int32]int64
	// changed is closed, and replaced, whenever a result comes.
	changed chan struct{}
}

func newNewestResults() *newestResults {
	return &newestResults{
		byPopulation: map[string]*heldResult{}, unfinished: map[string]map[string]*unfinishedResult{},
		reached: map[int32]int64{}, changed: make(chan struct{}),
	}
}

type unfinishedResult struct {
	parts map[int]*schemas.Result
	// last is the place of the part that came last.
	last place
}

// get returns the result of the key's own population or, if all rows are one population, that one's.
// Without either it returns a channel that is closed when it is worth asking again.
//
// The population without a name may also be that of the messages without a key. It is taken for that of all rows
// if the topic has no other, or if it spans partitions, as a key's never does, and is the later one.
func (n *newestResults) get(key []byte) (*heldResult, <-chan struct{}) {
	n.mutex.RLock()
	defer n.mutex.RUnlock()
	whole := n.byPopulation[""]
	if whole != nil && len(n.byPopulation) == 1 {
		return whole, nil
	}
	own := n.byPopulation[pipeline.PopulationName(string(key))]
	if whole != nil && len(whole.Offsets) > 1 && (own == nil || own.before(whole.place)) {
		return whole, nil
	}
	return own, n.changed
}

// reach returns the offset up to which the stream is known to have read a partition of the input.
func (n *newestResults) reach(partition int32) int64 {
	n.mutex.RLock()
	defer n.mutex.RUnlock()
	return n.reached[partition]
}

// hasLater saves reading a record, by its key, that would change nothing.
func (n *newestResults) hasLater(population []byte, at place) bool {
	n.mutex.RLock()
	defer n.mutex.RUnlock()
	known := n.byPopulation[string(population)]
	return known != nil && at.before(known.place)
}

// join returns a whole result as it is. For a part it returns the whole once all parts have come, and until then nil.
func (n *newestResults) join(part *schemas.Result, at place) (*schemas.Result, error) {
	if part.Parts == 0 {
		return part, nil
	}
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.unfinished[part.Population] == nil {
		n.unfinished[part.Population] = map[string]*unfinishedResult{}
	}
	results := n.unfinished[part.Population]
	if results[part.ID] == nil {
		results[part.ID] = &unfinishedResult{parts: map[int]*schemas.Result{}}
	}
	whole := results[part.ID]
	if whole.parts[part.Part], whole.last = part, at; len(whole.parts) < part.Parts {
		return nil, nil
	}
	delete(results, part.ID)
	return schemas.JoinParts(slices.Collect(maps.Values(whole.parts)))
}

// put keeps those of the results that are the newest, and drops the parts of older ones whose writers died.
func (n *newestResults) put(results map[string]*heldResult) {
	if len(results) == 0 {
		return
	}
	n.mutex.Lock()
	defer n.mutex.Unlock()
	for population, result := range results {
		if known := n.byPopulation[population]; known == nil || known.before(result.place) {
			n.byPopulation[population] = result
		}
		for partition, next := range result.Offsets {
			n.reached[partition] = max(n.reached[partition], next)
		}
		maps.DeleteFunc(n.unfinished[population], func(_ string, u *unfinishedResult) bool { return u.last.before(result.place) })
	}
	close(n.changed)
	n.changed = make(chan struct{})
}

// forgetPlaces lets any result replace the ones that are held, which serve until then.
func (n *newestResults) forgetPlaces() {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	for _, known := range n.byPopulation {
		known.place = place{partition: -1, time: math.MinInt64}
	}
	clear(n.unfinished)
	clear(n.reached)
}
