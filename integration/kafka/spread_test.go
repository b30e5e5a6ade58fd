//go:build unix

package kafka_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/kernel"
)

// A trio is the three instances of one job with --spread.
type trio struct {
	*pair
	members []*instance
	flags   []string
}

func newTrio(j job, keep kernel.Keep, exactlyOnce bool) *trio {
	p := &pair{job: j, group: j.group() + "-" + keep.String(), output: j.broker.Topic(j, 1), exactlyOnce: exactlyOnce}
	p.retention = kernel.Retention{Keep: keep, Capacity: 300, Goal: kernel.Maximize}
	// The limit cuts excerpts into pieces, between which their writers can die.
	must(0, j.broker.CreateTopic(p.group+"-excerpts", 1, "max.message.bytes=600"))
	t := &trio{pair: p, flags: []string{
		"--spread", "--group", p.group, "--to", j.broker.URL(p.output), "--keep", keep.String(), "--capacity", "300", "--maximize", "fitness",
		fmt.Sprint("--exactly-once=", exactlyOnce), "--checkpoint-every", "500ms", "--log-level", "debug",
	}}
	launch := func() *process {
		return j.stream(slices.Concat(t.flags, []string{"--every", "300ms", "--session-timeout", faultSession.String()})...)
	}
	for range 3 {
		t.members = append(t.members, &instance{launch(), launch})
	}
	return t
}

// merges counts the checkpoints that an instance has saved as the merging member.
func (t *trio) merges(i *instance) int {
	return strings.Count(i.log.String(), `"saved a checkpoint" shard=`+t.group+"-excerpts")
}

// awaitMergers returns the index of each trio's merging member, once that has been at work since the call began.
func awaitMergers(trios []*trio) (mergers []int) {
	before := map[*instance]int{}
	for _, t := range trios {
		for _, i := range t.members {
			before[i] = t.merges(i)
		}
	}
	for _, t := range trios {
		merger := -1
		testbroker.Await(t, "a merge in "+t.group, func() bool {
			if slices.ContainsFunc(t.members, (*instance).hasExited) {
				t.Fatalf("an instance of %s ended by itself", t.group)
			}
			merger = slices.IndexFunc(t.members, func(i *instance) bool { return t.merges(i) > before[i] })
			return merger >= 0
		})
		mergers = append(mergers, merger)
	}
	return mergers
}

// TestSpreadUnderFaults runs a job of three instances for each order, and two labelers behind one of them.
// Instances are killed and frozen, every other time the merging member, and the broker crashes.
func TestSpreadUnderFaults(t *testing.T) {
	t.Parallel()
	j := jobOn(t, testbroker.Start(t, testbroker.Options{}), faultPartitions)
	trios := []*trio{newTrio(j, kernel.KeepRecent, true), newTrio(j, kernel.KeepBest, false), newTrio(j, kernel.KeepSample, false)}
	labels := labelling{j, trios[0].output, j.broker.Topic(t, 2)}
	launch := func() *process {
		return labels.label("--exactly-once", "--session-timeout", faultSession.String(), "--log-level", "debug")
	}
	labelers := []*instance{{launch(), launch}, {launch(), launch}}

	input := newFeed(j)
	calm := inBackground(t, func(ctx context.Context) { input.run(ctx, trios[0].group) })
	defer calm()

	random := rand.New(rand.NewPCG(*faultSeed, 2))
	faults := slices.Repeat(strings.Fields("kill kill kill kill freeze freeze broker kill kill kill kill"), max(*soak, 1))
	for turn, fault := range faults {
		victims := []*instance{labelers[random.IntN(2)]}
		for n, merger := range awaitMergers(trios) {
			victims = append(victims, trios[n].members[(merger+turn%2*(1+random.IntN(2)))%3])
		}
		time.Sleep(time.Duration(random.Int64N(int64(500 * time.Millisecond))))
		strike(j, fault, victims, 0)
	}
	awaitMergers(trios)
	calm()

	for _, trio := range trios {
		t.Run(trio.retention.Keep.String(), func(t *testing.T) {
			trio.T = t
			trio.awaitCheckpoint(trio.group)
			stopAll(t, trio.members)
			trio.catchUp(trio.flags...).exits(0) // it merges what the others passed on as they stopped
			checkPerTopic(t, trio.pair, input)
		})
	}
	t.Run("each row is labelled once", func(t *testing.T) {
		labels.T = t
		labels.awaitCheckpoint("quasi-label-" + j.topic)
		stopAll(t, labelers)
		checkLabels(labels, input)
	})
}

func checkLabels(l labelling, input *feed) {
	var got, want []string
	for partition, log := range input.logs {
		for offset, m := range log {
			for row := range m.rows.Len() {
				want = append(want, fmt.Sprintf("%d@%d/%d", partition, offset, row))
			}
		}
	}
	results := map[string]bool{}
	for _, record := range l.broker.Committed(l, l.results) {
		results[parseResult(l, record.Value).ID] = true
	}
	for _, record := range l.broker.Committed(l, l.labels) {
		label := tagOf(record)
		if got = append(got, label.ID); !results[label.Result] {
			l.Fatalf("the label %s names no committed result", record.Value)
		}
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		l.Errorf("%d rows have %d labels", len(want), len(got))
	}
	if letters := l.broker.Committed(l, "quasi-label-"+l.topic+"-dead-letters"); len(letters) != len(input.bad) {
		l.Errorf("%d bad records have %d dead letters", len(input.bad), len(letters))
	}
}

func TestASpreadJobGoesOnResetsAndKeepsToItsKind(t *testing.T) {
	j := newRealJob(t, 3)
	j.produce(solution(0, "", "a"), solution(1, "", "b"), solution(1, "", "c"))
	spread, whole := j.catchUp("--spread").last(), j.catchUp("--group", "whole-"+j.topic).last()
	if spread.ID != whole.ID {
		t.Errorf("--spread gives\n%+v\nbut one process gives\n%+v", spread, whole)
	}
	j.produce(solution(2, "", "d"), &kgo.Record{Value: []byte("no row")})
	result := j.catchUp("--spread").last()
	expectRows(t, result, "a", "b", "c", "d")
	expectOffsets(t, result, map[int32]int64{0: 2, 1: 2, 2: 1})
	testbroker.Await(t, "the merged excerpts are deleted", func() bool {
		starts, _ := j.broker.Admin(t).ListStartOffsets(t.Context(), j.group()+"-excerpts") // without an answer it asks again
		start, _ := starts.Lookup(j.group()+"-excerpts", 0)
		return start.Offset > 0
	})

	j.catchUp().exits(1, "--per topic --spread")
	j.catchUp("--spread", "--keep", "sample").exits(1, "--keep was recent")
	expectRows(t, j.catchUp("--spread", "--keep", "sample", "--reset").last(), "a", "b", "c", "d")
}

func TestDocumentedRightsAreEnoughToSpreadAndLabel(t *testing.T) {
	j := newGuardedJob(t, "compact")
	guest, excerpts, merge := j.broker.Security.Guests[0], j.group()+"-excerpts", j.group()+"-merge"
	j.allow(guest, append(j.documentedRights(), right{"Read", "group", merge}, right{"Write", "transactional id", merge + "-0"})...)
	for _, topic := range []string{excerpts, j.checkpoints() + "-merge"} {
		j.allow(guest, right{"Create", "topic", topic}, right{"Read", "topic", topic}, right{"Write", "topic", topic})
	}
	j.catchUpAsGuest("--spread", "--exactly-once").exits(0, "lacks the right Delete")
	j.allow(guest, right{"Delete", "topic", excerpts})
	j.catchUpAsGuest("--spread", "--reset").exits(0)

	labels := j.broker.Topic(t, 1)
	j.allow(guest, right{"Read", "topic", j.output()}, right{"Read", "group", "quasi-label-" + j.topic}, right{"Write", "topic", labels})
	j.as(guest, "label", "--from", j.guardedURL(j.topic), "--using", j.guardedURL(j.output()), "--to", j.guardedURL(labels),
		"--exit-at-end", "--on-bad", "skip").exits(0)
	labelling{job: j, labels: labels}.awaitLabels(2)
}

func TestWrongCallsWithSpread(t *testing.T) {
	t.Parallel()
	topic := "kafka://" + testbroker.DeadAddress(t) + "/solutions"
	for _, flag := range []string{"--per key", "--every-rows 5", "--by batch", "--checkpoint-every 0"} {
		words := strings.Fields(flag)
		start(t, append([]string{"stream", "--from", topic, "--spread"}, words...)...).exits(2, "--spread", words[0])
	}
	start(t, "stream", "--from", "-", "--spread").exits(2, "--spread needs a Kafka topic")
}
