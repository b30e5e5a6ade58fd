package pipeline

import (
	"bytes"
	"context"
	"maps"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/schemas"
)

// A simulation stands in for the loop. It hands a core its events in a random order, and kills it at random moments.
type simulation struct {
	t      *rapid.T
	config Config
	fetch  func(from Position, choose func(int) int) *Delivery
	choose func(int) int
	// faults is how many more kills and handovers there may be.
	faults int
	// incremental and transactional are the abilities of the shard.
	incremental, transactional bool
	// beginsEmpty makes the first delivery after a restart an empty one, as the connectors do.
	beginsEmpty bool

	// These outlast a kill.
	savedState    []byte
	savedPosition Position
	results       []*schemas.Result
	rejected      map[[2]int64]bool

	core     *core
	position Position
	analyses []*analysis
	// lent is a snapshot that holds its loans, and written the bytes of one that are not yet stored.
	lent, saving *snapshot
	written      []byte
	// In a transactional shard, results wait in held for a snapshot, and then in sealed for its checkpoint.
	held, sealed []*schemas.Result
}

// unbroken takes the smallest deliveries, and finishes each analysis before it reads on.
func unbroken(t *rapid.T, config Config, fetch func(Position, func(int) int) *Delivery) *simulation {
	return (&simulation{t: t, config: config, fetch: fetch, choose: func(int) int { return 0 }}).toEnd()
}

func broken(t *rapid.T, config Config, fetch func(Position, func(int) int) *Delivery) *simulation {
	return withFaults(t, config, fetch).toEnd()
}

// brokenInTransactions is broken with a shard that shows results only with their checkpoint.
func brokenInTransactions(t *rapid.T, config Config, fetch func(Position, func(int) int) *Delivery) *simulation {
	s := withFaults(t, config, fetch)
	s.transactional, s.beginsEmpty = true, true
	return s.toEnd()
}

func withFaults(t *rapid.T, config Config, fetch func(Position, func(int) int) *Delivery) *simulation {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "schedule"), 0))
	return &simulation{t: t, config: config, fetch: fetch, choose: random.IntN, faults: random.IntN(8), incremental: random.IntN(4) > 0}
}

func (s *simulation) toEnd() *simulation {
	s.rejected = map[[2]int64]bool{}
	s.restart()
	for range 100_000 {
		for action, ok := s.core.next(); ok; action, ok = s.core.next() {
			s.carryOut(action)
		}
		switch {
		case s.core.done() && s.core.lastAnalyses:
			s.checkAccounts()
			return s
		case s.core.done():
			s.restart()
		default:
			events := s.events()
			events[s.choose(len(events))]()
		}
	}
	s.t.Fatal("the core never finishes")
	return nil
}

func (s *simulation) events() (events []func()) {
	if s.beginsEmpty && s.savedState != nil && s.core.position == nil && s.core.wantsInput() {
		return []func(){func() { s.core.deliver(&Delivery{After: s.savedPosition}) }}
	}
	if len(s.analyses) > 0 {
		events = append(events, s.finishAnalysis)
	}
	if s.saving != nil {
		events = append(events, s.advanceSave)
	}
	if s.core.wantsInput() {
		events = append(events, s.read, s.read)
	}
	if len(events) == 0 {
		s.t.Fatal("the core waits for nothing")
	}
	events = append(events, s.core.tick, s.core.wantCheckpoint, func() { s.core.pausing = false })
	if s.faults > 0 && s.choose(4) == 1 {
		events = append(events, func() { s.faults--; s.restart() }, func() { s.faults--; s.core.leave() })
	}
	return events
}

func (s *simulation) carryOut(action action) {
	for _, m := range action.rejects {
		s.rejected[[2]int64{int64(m.Partition), m.Offset}] = true
	}
	if action.analysis != nil {
		s.analyses = append(s.analyses, action.analysis)
	}
	if action.snapshot != nil {
		if len(s.analyses) > 0 {
			s.t.Fatal("a snapshot was taken before an earlier result was published")
		}
		s.lent, s.saving = action.snapshot, action.snapshot
		s.sealed, s.held = append(s.sealed, s.held...), nil
	}
}

func (s *simulation) read() {
	d := s.fetch(s.position, s.choose)
	if d == nil {
		s.core.end()
		return
	}
	s.position = d.After
	s.core.deliver(d)
}

// finishAnalysis computes as late as it can, so that any change to a set on loan would show.
func (s *simulation) finishAnalysis() {
	i := s.choose(len(s.analyses))
	r := s.analyses[i]
	s.analyses = slices.Delete(s.analyses, i, i+1)
	outcome, err := r.compute(context.Background(), s.config.Options)
	s.must(err)
	if s.transactional {
		s.held = append(s.held, outcome.Result)
	} else {
		s.results = append(s.results, outcome.Result)
	}
	s.must(s.core.finishAnalysis(r))
}

func (s *simulation) advanceSave() {
	if s.lent != nil {
		var state bytes.Buffer
		s.must(s.lent.writeTo(&state))
		s.must(s.core.returnSnapshot(s.lent))
		s.lent, s.written = nil, state.Bytes()
		return
	}
	saved := s.saving
	s.saving = nil
	switch {
	case !saved.onlyChanges:
		s.savedState = s.written
	case s.choose(8) == 7:
		s.core.refuseChanges()
		return
	default:
		s.savedState = append(s.savedState, s.written...)
	}
	s.core.finishSave(saved)
	s.favourChanges()
	s.savedPosition, s.results, s.sealed = saved.position, append(s.results, s.sealed...), nil
	s.core.pausing = s.transactional
}

// favourChanges lets the core take its state for a large one, since one this small would always be saved whole.
func (s *simulation) favourChanges() {
	if s.core.wholeBytes > 0 {
		s.core.wholeBytes += int64(s.choose(3)) * changeOverhead
	}
}

func (s *simulation) restart() {
	s.core, s.position, s.analyses, s.lent, s.saving = newCore(&s.config), s.savedPosition, nil, nil, nil
	s.core.incremental, s.core.transactional, s.held, s.sealed = s.incremental, s.transactional, nil, nil
	s.core.stageLimit = []int{maxStagedBytes, 300}[s.choose(2)]
	if s.savedState != nil {
		state, err := readState(bytes.NewReader(s.savedState), &s.config)
		s.must(err)
		s.core.restore(state)
		s.favourChanges()
	}
}

// checkAccounts compares the core's running totals with a fresh count.
func (s *simulation) checkAccounts() {
	var rows, memory int64
	for _, p := range s.core.populations {
		rows += int64(p.size())
		for _, p := range append([]*population{p}, p.minorities...) {
			memory += s.core.reckon(p, p.seen, p.set.Variables(), p.longestID)
		}
	}
	if rows != s.core.rowsHeld || memory != s.core.memory {
		s.t.Fatalf("the core counts %d rows and %d bytes, but holds %d and %d", s.core.rowsHeld, s.core.memory, rows, memory)
	}
}

func (s *simulation) must(err error) {
	if err != nil {
		s.t.Helper()
		s.t.Fatal(err)
	}
}

func (s *simulation) document(result *schemas.Result) string {
	documents, err := result.Encode(0)
	s.must(err)
	return string(documents[0])
}

func (s *simulation) distinctResults() []string {
	documents := map[string]bool{}
	for _, result := range s.results {
		documents[s.document(result)] = true
	}
	return slices.Sorted(maps.Keys(documents))
}

func (s *simulation) mustEqual(want *simulation) {
	if got, want := s.distinctResults(), want.distinctResults(); !slices.Equal(got, want) {
		s.t.Fatalf("the broken run published\n%v\nand the unbroken one\n%v", got, want)
	}
	if !maps.Equal(s.rejected, want.rejected) {
		s.t.Fatalf("the broken run rejected %v, and the unbroken one %v", s.rejected, want.rejected)
	}
}

func (s *simulation) mustFollowFrom(log topic) {
	for _, result := range s.results {
		want, err := log.fromScratch(s.config, result)
		s.must(err)
		if got, want := s.document(result), s.document(want); got != want {
			s.t.Fatalf("published\n%s\nbut a fresh computation gives\n%s", got, want)
		}
	}
}
