package kafka

import (
	"context"
	"log/slog"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// A waitingPartition is a batcher on partition 0, whose feed the test fills by hand. It needs a synctest bubble.
type waitingPartition struct {
	*testing.T
	labelBatcher
}

func newWaitingPartition(t *testing.T, end int64) *waitingPartition {
	feed := newResultFeed(wire.Config{Logger: slog.New(slog.DiscardHandler)}, "results", nil)
	close(feed.begun)
	p := &waitingPartition{t, labelBatcher{Labeler: &Labeler{results: feed}, hand: func(*labelBatch) error { return nil }, end: end}}
	p.begin()
	return p
}

func (p *waitingPartition) publish(key string, partition int32, next int64) {
	result := &schemas.Result{Population: key, Offsets: map[int32]int64{partition: next}}
	p.results.newest.put(map[string]*heldResult{key: holdResult(result, place{offset: next})})
}

// expect checks how long the message at an offset holds the partition back, up to an hour, and whether it gets a result.
func (p *waitingPartition) expect(key string, offset int64, wait time.Duration, found bool) {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.Context(), time.Hour)
	defer cancel()
	began := time.Now()
	result, _ := p.resultFor(ctx, &pipeline.Message{Key: []byte(key), Offset: offset})
	if waited := time.Since(began); waited != wait || (result != nil) != found {
		p.Errorf("%s at offset %d waited %v and got %v, want %v and a result: %t", key, offset, waited, result, wait, found)
	}
}

func TestKeyWaitsWhileItsResultMayStillCome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newWaitingPartition(t, 100)
		p.publish("earlier", 0, 5)
		p.publish("elsewhere", 1, 50)
		p.expect("unread", 5, time.Hour, false)

		p.publish("later", 0, 50)
		time.AfterFunc(resultPatience-time.Second, func() { p.publish("slow", 0, 6) })
		p.expect("slow", 5, resultPatience-time.Second, true)

		p.results.unsearched.Store(1)
		p.expect("far back in the topic", 6, time.Hour, false)
	})
}

func TestKeysWithoutAResultHoldBackTheirPartitionOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newWaitingPartition(t, 100)
		time.AfterFunc(time.Minute, func() { p.publish("busy", 0, 50) })
		p.expect("stray", 5, time.Minute+resultPatience, false)
		p.expect("busy", 6, 0, true)
		p.expect("another stray", 49, 0, false)

		// Results may name offsets that the input does not have yet, if it was created again.
		p.publish("busy", 0, 1000)
		p.expect("stray", 50, resultPatience, false)
		p.expect("stray", 99, 0, false)
		p.expect("new", 100, resultPatience, false)

		stray := pipeline.Message{Key: []byte("stray"), Offset: 99}
		stray.Rows.Variables, stray.Rows.Bits = 4, []uint64{6}
		if err := p.take(t.Context(), &stray); err != nil || !slices.ContainsFunc(p.batch.bad, func(m pipeline.Message) bool { return m.Offset == 99 }) {
			t.Errorf("the bad records are %v: %v", p.batch.bad, err)
		}
	})
}
