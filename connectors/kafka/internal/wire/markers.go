package wire

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A transaction ends when its coordinator has written a marker, commit or abort, into each of its partitions.
// Kafka 4.3 and 4.4 leave out the marker of a partition that has no leader at that moment (KAFKA-20734).
// Its records then stay open, which holds back all readers, until the id's next marker there decides them in its own way.
// That loses committed records, or shows aborted ones.
//
// So no transaction begins before the one before is known to have all its markers. Where that is in doubt,
// an empty transaction with the same outcome writes them again.

// An outcome is how a transaction ends.
type outcome int

const (
	// noTransaction is the last outcome of a new id.
	noTransaction outcome = iota
	aborted
	committed
)

var errMarking = fmt.Errorf("the coordinator has not written all markers yet: %w", kafka.ConcurrentTransactions)

// timeoutAfter returns the transaction timeout with which to take over an id. Taking over makes the coordinator forget
// the last outcome, which the next writer needs if this one dies before the markers are sure.
// The timeout is the only thing that it keeps for us, so an odd number of milliseconds stands for a commit.
func timeoutAfter(last outcome, timeout time.Duration) time.Duration {
	if timeout = timeout.Truncate(time.Second); last == committed {
		timeout -= time.Millisecond
	}
	return timeout
}

// lastOutcome makes one attempt to learn how the id's last transaction ended, and whether its markers are still being written.
// One that is open counts as aborted, as it will be when the id is taken over.
func (x *Transactor) lastOutcome(ctx context.Context) (last outcome, marking bool, err error) {
	if !x.checksMarkers() {
		return noTransaction, false, nil
	}
	var state kmsg.DescribeTransactionsResponseTransactionState
	request := &kmsg.DescribeTransactionsRequest{TransactionalIDs: []string{x.coordinator.name}}
	_, err = callAt(ctx, x.coordinator, request, requestTimeout, func(r *kmsg.DescribeTransactionsResponse) int16 {
		if len(r.TransactionStates) == 1 {
			state = r.TransactionStates[0]
		}
		return state.ErrorCode
	})
	if errors.Is(err, kafka.TransactionalIDNotFound) {
		return noTransaction, false, nil
	}
	last = aborted
	if state.State == "PrepareCommit" || state.State == "CompleteCommit" || state.State == "Empty" && state.TimeoutMillis%2 == 1 {
		last = committed
	}
	return last, state.State == "PrepareCommit" || state.State == "PrepareAbort", err
}

// checksMarkers is false for brokers before Kafka 3.0, which cannot describe a transaction, and leave out no marker.
func (x *Transactor) checksMarkers() bool {
	_, offered := x.coordinator.topic.versions[kmsg.DescribeTransactions]
	return offered
}

// awaitMarkers returns once the last transaction has its markers in the partitions and in the group's offsets.
//
// A partition that loses its leader gets a new leader epoch. So none has been without one while its epoch stays the same.
func (x *Transactor) awaitMarkers(ctx context.Context, last outcome, partitions []Partition) error {
	if !x.checksMarkers() {
		return nil
	}
	return x.retry(ctx, "completing a transaction", func(ctx context.Context) error {
		if _, marking, err := x.lastOutcome(ctx); err != nil {
			return err
		} else if marking {
			return errMarking
		}
		epochs, err := x.leaderEpochs(ctx, partitions)
		if err != nil {
			return err
		}
		if last == noTransaction {
			maps.Copy(x.sureEpochs, epochs)
			return nil
		}
		if x.areSure(epochs) {
			if _, _, err := x.input.stableMark(ctx, x.generation.coordinator); !errors.Is(err, kafka.UnstableOffsetCommit) {
				return err
			}
		}
		if err := x.markAgain(ctx, last, slices.Collect(maps.Keys(epochs))); err != nil {
			return err
		}
		maps.Copy(x.sureEpochs, epochs)
		return errMarking
	})
}

func (x *Transactor) areSure(epochs map[Partition]int32) bool {
	for partition, epoch := range epochs {
		if before, known := x.sureEpochs[partition]; !known || before != epoch {
			return false
		}
	}
	return true
}

// leaderEpochs makes one attempt, which fails while a partition has no leader. It leaves out partitions that were deleted.
// The coordinator is asked, because what it knows decides where it writes markers.
func (x *Transactor) leaderEpochs(ctx context.Context, partitions []Partition) (map[Partition]int32, error) {
	named := map[string]*Topic{}
	asked := map[Partition]bool{}
	for _, p := range partitions {
		named[p.Topic.Name], asked[p] = p.Topic, true
	}
	if len(named) == 0 {
		return nil, nil
	}
	response, err := callAt(ctx, x.coordinator, metadataRequest(slices.Collect(maps.Keys(named))...), requestTimeout, func(*kmsg.MetadataResponse) int16 { return 0 })
	if err != nil {
		return nil, err
	}
	epochs := map[Partition]int32{}
	for _, topic := range response.Topics {
		for _, found := range topic.Partitions {
			switch p := (Partition{Topic: named[*topic.Topic], Index: found.Partition}); {
			case !asked[p]:
			case found.Leader < 0:
				return nil, protocol.NewErrNoLeader(p.Topic.Name, p.Index)
			default:
				epochs[p] = found.LeaderEpoch
			}
		}
	}
	return epochs, nil
}

// markAgain runs an empty transaction. If that were left open, the id's next writer would abort it, and with it the records
// that it was to commit. So it begins only while no other member can take over, and goes on for a moment after ctx has ended.
func (x *Transactor) markAgain(ctx context.Context, last outcome, partitions []Partition) error {
	if err := x.generation.CheckOwner(ctx); err != nil {
		return err
	}
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(leaveTimeout, cancel) })()
	if err := x.AddPartitions(longer, partitions...); err != nil {
		return err
	}
	if err := x.addOffsets(longer); err != nil {
		return err
	}
	return x.end(longer, last)
}
