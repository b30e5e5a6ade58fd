package wire

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// ErrFenced is wrapped by the error of a write that was not made, or will not count, because the partitions may have another owner.
var ErrFenced = errors.New("the group has gone on without this member")

// A Generation is the time between two rebalances. Heartbeats go on until End, also once the group has asked for
// the partitions back, so a last checkpoint may take longer than the session timeout. Its methods may run concurrently.
type Generation struct {
	// Partitions are those that this member owns.
	Partitions []int32
	// Topic is what the input was when this member joined.
	Topic Description
	// Revoked ends when the member should finish its work and join again.
	Revoked context.Context

	group       Group
	coordinator *coordinator
	id          int32
	member      string
	revoke      context.CancelFunc
	// held ends when the partitions may have another owner. Its cause says why.
	held    context.Context
	lose    context.CancelCauseFunc
	beating sync.WaitGroup

	mutex sync.Mutex
	// lease is the time before which the coordinator cannot have dropped this member. renewed is closed when it moves.
	lease   time.Time
	renewed chan struct{}
}

// begin starts a generation that the coordinator confirmed some time after since.
func (m *Member) begin(id int32, topic Description, partitions []int32, since time.Time) *Generation {
	g := &Generation{Partitions: partitions, Topic: topic, group: m.group, coordinator: m.coordinator, id: id, member: m.id, renewed: make(chan struct{})}
	g.held, g.lose = context.WithCancelCause(context.Background())
	g.Revoked, g.revoke = context.WithCancel(g.held)
	g.renew(since, since)
	g.beating.Go(func() { g.beat(since) })
	return g
}

// End stops the heartbeats. Nothing is written for the generation afterwards.
func (g *Generation) End() {
	g.lose(ErrFenced)
	g.beating.Wait()
}

// beat sends heartbeats until the generation is lost. stable is the last time at which no rebalance had begun.
func (g *Generation) beat(stable time.Time) {
	for sleep(g.held, min(g.group.SessionTimeout/6, time.Second)) == nil {
		err := g.coordinator.topic.retry(g.held, "sending a heartbeat", func(ctx context.Context) error {
			sent := time.Now()
			request := &kmsg.HeartbeatRequest{Version: 3, Group: g.group.Name, Generation: g.id, MemberID: g.member}
			_, err := callAt(ctx, g.coordinator, request, min(g.group.SessionTimeout, dialTimeout), func(r *kmsg.HeartbeatResponse) int16 { return r.ErrorCode })
			switch {
			case err == nil:
				stable = sent
			case errors.Is(err, kafka.RebalanceInProgress):
				g.revoke()
			default:
				return g.checkFence(err)
			}
			g.renew(sent, stable)
			return nil
		})
		if err != nil {
			g.lose(fmt.Errorf("%w: %w", ErrFenced, err)) // a refusal of another kind shows again when the member joins
		}
	}
}

// renew moves the lease. A coordinator drops a member that is silent for the session timeout, and one that has not joined
// a rebalance within its timeout. A tenth of each is kept back, for a write that is on its way.
func (g *Generation) renew(heard, stable time.Time) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.lease = heard.Add(g.group.SessionTimeout * 9 / 10)
	if limit := stable.Add(rebalanceTimeout * 9 / 10); limit.Before(g.lease) {
		g.lease = limit
	}
	close(g.renewed)
	g.renewed = make(chan struct{})
}

// CheckOwner returns nil once this member is sure to own its partitions. That is at once while heartbeats are answered.
// After a freeze or an outage it waits for the coordinator's word, and fails if the group has gone on.
func (g *Generation) CheckOwner(ctx context.Context) error {
	for g.held.Err() == nil {
		g.mutex.Lock()
		lease, renewed := g.lease, g.renewed
		g.mutex.Unlock()
		// The monotonic clock stands still while a machine is suspended, so the wall clock is asked too.
		if now := time.Now(); now.Before(lease) && now.Round(0).Before(lease.Round(0)) {
			return nil
		}
		select {
		case <-renewed:
		case <-g.held.Done():
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return context.Cause(g.held)
}

// checkFence gives the generation up if err says that another member, or another producer, has taken over.
func (g *Generation) checkFence(err error) error {
	if isAny(err, kafka.UnknownMemberId, kafka.IllegalGeneration, kafka.ProducerFenced, kafka.InvalidProducerEpoch,
		kafka.InvalidTransactionState, kafka.InvalidProducerIDMapping, kafka.TransactionCoordinatorFenced) {
		return g.giveUp(err)
	}
	return err
}

func (g *Generation) giveUp(cause error) error {
	err := fmt.Errorf("%w: %w", ErrFenced, cause)
	g.lose(err)
	return err
}
