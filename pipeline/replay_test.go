package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// inputOf names the records that a result is about.
func inputOf(r *schemas.Result) string { return fmt.Sprint(r.Population, r.Offsets) }

func TestEveryRowsPublishesTheResultsOfAnUnbrokenRun(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config, log := drawConfig(t), drawTopic(t, 1)
		config.PerKey, config.EveryRows = rapid.Bool().Draw(t, "per key"), rapid.Int64Range(1, 9).Draw(t, "every rows")
		want := unbroken(t, config, log.fetch)
		want.mustFollowFrom(log)
		for range 5 {
			broken(t, config, log.fetch).mustEqual(want)
		}
	})
}

func TestAReplayRejectsTheSameMessagesAtALimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config, log := drawConfig(t), drawTopic(t, 1)
		config.PerKey, config.EveryRows = true, 3
		config.MaxPopulations, config.MaxMemory = rapid.IntRange(0, 2).Draw(t, "populations"), rapid.Int64Range(2000, 9000).Draw(t, "memory")
		want := unbroken(t, config, log.fetch)
		if want.core.memory > config.MaxMemory {
			t.Fatalf("holds %d bytes", want.core.memory)
		}
		for range 5 {
			broken(t, config, log.fetch).mustEqual(want)
		}
	})
}

func TestBatchSizesAndRestartsDoNotShowInResultsFromFiles(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := drawConfig(t)
		config.EveryRows = rapid.Int64Range(0, 9).Draw(t, "every rows")
		input := file{rowsOf(rapid.SliceOfN(rapid.StringMatching("[01]{5}"), 1, 60).Draw(t, "rows")...)}
		want := unbroken(t, config, input.fetch)
		if last := want.results[len(want.results)-1]; last.RowsSeen != int64(input.rows.Len()) {
			t.Fatalf("the last result has seen %d of %d rows", last.RowsSeen, input.rows.Len())
		}
		for range 5 {
			broken(t, config, input.fetch).mustEqual(want)
		}
	})
}

func TestTimedResultsEqualAFreshComputationUpToTheirOffsets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config, partitions := drawConfig(t), 1
		config.Every, config.EveryRows = 1, rapid.SampledFrom([]int64{0, 0, 5}).Draw(t, "every rows")
		if config.PerKey = rapid.Bool().Draw(t, "per key"); !config.PerKey {
			partitions = 3
		}
		log := drawTopic(t, partitions)
		want := unbroken(t, Config{Retention: config.Retention, Options: config.Options, PerKey: config.PerKey}, log.fetch)
		for range 5 {
			s := broken(t, config, log.fetch)
			s.mustFollowFrom(log)
			for _, last := range want.results {
				if !slices.ContainsFunc(s.results, func(r *schemas.Result) bool { return inputOf(r) == inputOf(last) }) {
					t.Fatalf("never published the result that ends a population:\n%s", s.document(last))
				}
			}
		}
	})
}

// inOrder returns the results of each population as they were published.
func (s *simulation) inOrder() map[string][]string {
	sequences := map[string][]string{}
	for _, result := range s.results {
		sequences[result.Population] = append(sequences[result.Population], s.document(result))
	}
	return sequences
}

func TestTransactionsPublishTheSequenceOfAnUnbrokenRun(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config, log := drawConfig(t), drawTopic(t, 1)
		if rapid.Bool().Draw(t, "families") {
			config.Retention, log = kernel.Retention{Capacity: 24}, drawSearch(t, 1)
		}
		config.PerKey, config.EveryRows = true, rapid.Int64Range(1, 9).Draw(t, "every rows")
		want := unbroken(t, config, log.fetch).inOrder()
		if got := brokenInTransactions(t, config, log.fetch).inOrder(); !maps.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("the broken run committed\n%v\nand the unbroken one\n%v", got, want)
		}
	})
}

func TestTimedResultsInTransactionsNeverRepeatOrGoBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config, log := drawConfig(t), drawTopic(t, 3)
		config.Every = 1
		s := brokenInTransactions(t, config, log.fetch)
		s.mustFollowFrom(log)
		for i := 1; i < len(s.results); i++ {
			before, after := s.results[i-1].Offsets, s.results[i].Offsets
			if maps.Equal(before, after) || after[0] < before[0] || after[1] < before[1] || after[2] < before[2] {
				t.Fatalf("the offsets %v were followed by %v", before, after)
			}
		}
	})
}

// A replay makes its results at other points than the work that it repeats, if time decides or partitions race.
func TestNoNamePassesToAnotherFamily(t *testing.T) {
	births := 0
	rapid.Check(t, func(t *rapid.T) {
		config, log := drawConfig(t), drawSearch(t, 2)
		config.Retention = kernel.Retention{Capacity: 24}
		if rapid.Bool().Draw(t, "timed") {
			config.Every = 1
		} else {
			config.EveryRows = 12
		}
		named := map[string]string{}
		s := withFaults(t, config, log.fetch)
		s.beginsEmpty = true
		for _, result := range s.toEnd().results {
			for _, family := range result.Families {
				if named[family.Name] == "" {
					births++
				} else if family.Born == schemas.Step(fmt.Sprint(result.RowsSeen)) && named[family.Name] != inputOf(result) {
					t.Fatalf("%s was born at %s, and again at %s", family.Name, named[family.Name], inputOf(result))
				}
				named[family.Name] = cmp.Or(named[family.Name], inputOf(result))
			}
		}
	})
	if births == 0 {
		t.Error("the input has no families")
	}
}

func TestMostRowsDecideTheVariablesWhateverIsReadFirst(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config, log := drawConfig(t), drawTopic(t, 3)
		config.Every = 1
		strays, rows := make(topic, len(log)), 0
		for number, messages := range log {
			for i := range messages {
				messages[i].Time, rows = 0, rows+messages[i].Rows.Len()
			}
			strays[number] = slices.Clone(messages)
			messages[0].Rows, messages[0].Tombstone, messages[0].Err = kernel.Batch{}, false, errUnreadable
			rows -= strays[number][0].Rows.Len()
			strays[number][0].Rows, strays[number][0].Tombstone, strays[number][0].Err = rowsOf("0101"[:1+number%2]), false, nil
		}
		if rows <= len(log) {
			t.Skip("the strays might be the majority")
		}
		s := broken(t, config, strays.fetch)
		s.results = s.results[len(s.results)-1:]
		s.mustFollowFrom(log)
	})
}
