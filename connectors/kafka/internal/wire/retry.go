package wire

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/segmentio/kafka-go"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
)

const (
	// A fault that passes within quietFor, as a leader's move does, is not worth a line.
	quietFor    = time.Second
	remindEvery = 30 * time.Second
)

// refusals are the brokers' answers that no retry changes.
var refusals = []kafka.Error{
	kafka.OffsetOutOfRange, kafka.MessageSizeTooLarge, kafka.RecordListTooLarge, kafka.InvalidRecord, kafka.InvalidTimestamp,
	kafka.InvalidTopic, kafka.InvalidConfiguration, kafka.InvalidPartitionNumber, kafka.PolicyViolation,
	kafka.TopicAuthorizationFailed, kafka.GroupAuthorizationFailed, kafka.ClusterAuthorizationFailed,
	kafka.InvalidGroupId, kafka.InvalidSessionTimeout, kafka.InconsistentGroupProtocol, kafka.UnsupportedVersion,
	kafka.GroupMaxSizeReached, kafka.TransactionalIDAuthorizationFailed, kafka.InvalidTransactionTimeout,
}

// A misconfigured error is a fault in our settings that waiting does not cure.
type misconfigured struct{ error }

func (m misconfigured) Unwrap() error { return m.error }

func (t *Topic) isLasting(err error) bool {
	if isAny(err, refusals...) || isAny(err, records.ErrOldFormat, ErrFenced, ErrNoPartition) || errors.As(err, new(CutBackError)) {
		return true
	}
	return !t.opened.Load() && errors.As(err, new(misconfigured))
}

func isAny[E error](err error, kinds ...E) bool {
	return slices.ContainsFunc(kinds, func(kind E) bool { return errors.Is(err, kind) })
}

// isTLSRefusal reports whether either side turned down the other's certificate.
func isTLSRefusal(err error) bool {
	var remote *net.OpError
	return errors.As(err, new(*tls.CertificateVerificationError)) || errors.As(err, &remote) && remote.Op == "remote error"
}

// retry calls attempt until it succeeds, fails for good, or ctx ends.
func (t *Topic) retry(ctx context.Context, doing string, attempt func(context.Context) error) error {
	fault, began := outage{topic: t, doing: doing}, time.Now()
	defer fault.forget()
	pauses := backoff.ExponentialBackOff{InitialInterval: 10 * time.Millisecond, RandomizationFactor: 0.3, Multiplier: 2, MaxInterval: 2 * time.Second}
	for ctx.Err() == nil {
		err := attempt(ctx)
		switch {
		case err == nil:
			fault.end()
			return nil
		case t.isLasting(err):
			return fmt.Errorf("topic %s: %s: %w", t.Name, doing, err)
		case errors.Is(err, kafka.ConcurrentTransactions) && time.Since(began) < quietFor:
			// The transaction before is being finished, which is part of the protocol.
		case ctx.Err() == nil:
			fault.note(err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pauses.NextBackOff()):
			t.refresh(ctx, err)
		}
	}
	if fault.last != nil {
		return fmt.Errorf("topic %s: %s: %w: %w", t.Name, doing, context.Cause(ctx), fault.last)
	}
	return fmt.Errorf("topic %s: %s: %w", t.Name, doing, context.Cause(ctx))
}

// refresh follows a failure. It looks for an entry that answers, and drops kafka-go's connections,
// and with them its cached metadata and cached errors. Requests in flight are not disturbed.
func (t *Topic) refresh(ctx context.Context, failure error) {
	if errors.Is(failure, kafka.ConcurrentTransactions) || errors.Is(failure, kafka.GroupLoadInProgress) {
		return // the right broker is busy
	}
	t.addresses.mutex.Lock()
	due := time.Since(t.addresses.refreshed) > 100*time.Millisecond
	if due {
		t.addresses.refreshed = time.Now()
	}
	t.addresses.mutex.Unlock()
	if !due {
		return
	}
	if t.opened.Load() && len(t.candidates()) > 1 {
		_, _ = t.bootstrap(ctx) // if none answers, the next attempt says why
	}
	t.transport.CloseIdleConnections()
}

// Fault returns the latest cause of waiting, or nil if no call is waiting out a fault.
func (t *Topic) Fault() error {
	t.health.mutex.Lock()
	defer t.health.mutex.Unlock()
	if t.health.outages == 0 {
		return nil
	}
	return fmt.Errorf("waiting for the topic %s: %w", t.Name, t.health.cause)
}

// Ready is Fault, and also an error before the topic is open.
func (t *Topic) Ready() error {
	if err := t.Fault(); err != nil || t.opened.Load() {
		return err
	}
	return fmt.Errorf("connecting to the topic %s", t.Name)
}

// health is shared by a topic's calls, so that one outage makes one line and not one for each partition.
type health struct {
	mutex   sync.Mutex
	outages int
	cause   error
	warned  time.Time
}

// An outage is one call's run of failures.
type outage struct {
	topic *Topic
	doing string
	since time.Time
	last  error
}

func (o *outage) note(err error) {
	t := o.topic
	t.health.mutex.Lock()
	defer t.health.mutex.Unlock()
	if o.last == nil {
		o.since = time.Now()
		t.health.outages++
	}
	o.last, t.health.cause = err, err
	if time.Since(o.since) >= quietFor && time.Since(t.health.warned) >= remindEvery {
		t.health.warned = time.Now()
		t.config.Logger.Warn("waiting for Kafka", "topic", t.Name, "while", o.doing, "cause", err)
	} else {
		t.config.Logger.Debug("trying again", "topic", t.Name, "while", o.doing, "cause", err)
	}
}

// end follows a success.
func (o *outage) end() {
	if o.last == nil {
		return
	}
	o.forget()
	t := o.topic
	t.health.mutex.Lock()
	defer t.health.mutex.Unlock()
	if t.health.outages == 0 && !t.health.warned.IsZero() {
		t.health.warned = time.Time{}
		t.config.Logger.Info("Kafka serves the topic again", "topic", t.Name)
	}
}

func (o *outage) forget() {
	if o.last != nil {
		o.topic.health.mutex.Lock()
		defer o.topic.health.mutex.Unlock()
		o.last = nil
		o.topic.health.outages--
	}
}
