// Package wire talks to brokers about one topic at a time. It is the only code that sends requests.
//
// kafka-go connects, logs in, routes, and creates topics. Its Reader, Writer and ConsumerGroup are not used:
// the first delivers aborted records and skips lost ones in silence, the second repeats records and gives up,
// and the third creates missing topics and cannot say whether a member still is one.
// Unless its comment says otherwise, a call retries passing faults until its context ends.
package wire

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/quasi/quasi/internal/suggest"
)

const (
	clientID       = "quasi"
	dialTimeout    = 10 * time.Second
	requestTimeout = 30 * time.Second
	// propagationTime is how long a broker may not have heard of a new topic, or of a new leader.
	propagationTime = 2 * time.Second
	// defaultMaxBytes is Kafka's own default for max.message.bytes.
	defaultMaxBytes = 1048588
)

// errNoTopic is wrapped by the error for a topic that does not exist.
var errNoTopic = errors.New("does not exist")

// Config says how to reach a cluster.
type Config struct {
	Brokers []string
	TLS     *tls.Config
	SASL    sasl.Mechanism
	// ConnectTimeout bounds Open's wait. 0 is no bound.
	ConnectTimeout time.Duration
	// MustExist makes Open fail, and not wait, for a topic that is missing and that it may not create.
	MustExist bool
	Logger    *slog.Logger
}

// A Topic has its own connections. Open comes first; after it, all methods may run concurrently.
type Topic struct {
	Name string

	config    Config
	transport *kafka.Transport
	addresses bootstrapAddresses
	health    *health
	quota     quota
	latest    atomic.Pointer[topicMetadata]
	writers   idempotence

	// Set by Open.
	versions versions
	spec     *TopicSpec
	opened   atomic.Bool
	maxBytes int
	policy   string
	// recompresses says that the brokers do not keep a batch in zstd.
	recompresses bool
}

// A topicMetadata is what the brokers said of a topic, and when.
type topicMetadata struct {
	Description
	at      time.Time
	cluster string
	// rights has a bit for each operation that this login may do.
	rights int32
}

// A Description is what the brokers say of a topic now.
type Description struct {
	// ID differs when a topic is deleted and created again. It is zero before Kafka 2.8.
	ID         [16]byte
	Partitions int
}

// A TopicSpec says how to create a missing topic. 0 partitions stands for the brokers' default.
type TopicSpec struct {
	Partitions int
	Settings   map[string]string
}

// NewTopic does not connect.
func NewTopic(config Config, name string) *Topic {
	t := &Topic{Name: name, config: config, health: new(health)}
	t.transport = &kafka.Transport{
		Dial: t.dial, DialTimeout: dialTimeout, TLS: config.TLS, SASL: config.SASL, ClientID: clientID,
		// Every failed attempt refreshes the metadata, so it can live long.
		MetadataTopics: []string{name}, MetadataTTL: requestTimeout, IdleTimeout: 5 * time.Minute,
	}
	return t
}

func (t *Topic) client() *kafka.Client {
	return &kafka.Client{Addr: t.entry(), Transport: t.transport, Timeout: requestTimeout}
}

// Close drops the connections.
func (t *Topic) Close() { t.transport.CloseIdleConnections() }

func (t *Topic) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	switch {
	case err == nil:
		return conn, nil
	case slices.Contains(t.config.Brokers, address):
		return nil, fmt.Errorf("no broker answers at %s; check the address, and that Kafka runs there: %w", address, err)
	default:
		return nil, fmt.Errorf("the cluster names a broker at %s, which does not answer; if it runs, check its advertised.listeners: %w", address, err)
	}
}

// Open makes first contact, and checks that this login has the rights. It creates a missing topic from the
// spec, now and whenever it is found missing later, or without one waits for it.
// A login or certificate that is refused now is an error; later it counts as a passing fault.
func (t *Topic) Open(ctx context.Context, spec *TopicSpec, rights ...Right) (description Description, err error) {
	t.spec = spec
	if limit := t.config.ConnectTimeout; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf("gave up after %v (--connect-timeout)", limit))
		defer cancel()
	}
	began := time.Now()
	closest := sync.OnceValue(func() string { return t.closestName(ctx) })
	err = t.retry(ctx, "connecting", func(ctx context.Context) (err error) {
		if t.versions, err = t.bootstrap(ctx); err != nil {
			return err
		}
		if description, err = t.ensure(ctx); errors.Is(err, errNoTopic) && spec == nil {
			if closest() != "" {
				err = fmt.Errorf("%w: did you mean %q?", err, closest())
			}
			if t.config.MustExist && time.Since(began) > propagationTime {
				err = misconfigured{err}
			}
		}
		if err != nil {
			return t.explainLogin(ctx, t.explainDenial(joined(rights), err))
		}
		if err := t.checkRights(rights); err != nil {
			return err
		}
		return t.readSettings(ctx)
	})
	t.opened.Store(err == nil)
	return description, err
}

// Describe asks the brokers, never a cache. It waits for a topic that is missing.
func (t *Topic) Describe(ctx context.Context) (description Description, err error) {
	err = t.retry(ctx, "checking the topic", func(ctx context.Context) (err error) {
		description, err = t.ensure(ctx)
		return t.explainDenial(Describe, err)
	})
	return description, err
}

// Recent is Describe, unless the brokers were asked within that time.
func (t *Topic) Recent(ctx context.Context, within time.Duration) (Description, error) {
	if latest := t.latest.Load(); time.Since(latest.at) < within {
		return latest.Description, nil
	}
	return t.Describe(ctx)
}

// ensure is describe, but first creates a missing topic that has a spec.
func (t *Topic) ensure(ctx context.Context) (Description, error) {
	description, err := t.describe(ctx)
	if !errors.Is(err, errNoTopic) || t.spec == nil {
		return description, err
	}
	if err := t.create(ctx, t.spec, false); err != nil {
		return description, err
	}
	return t.describe(ctx)
}

// metadataRequest asks about the topics, or without any about all. It does not let a broker create them.
func metadataRequest(topics ...string) *kmsg.MetadataRequest {
	request := &kmsg.MetadataRequest{Version: firstMetadataWithID}
	for _, name := range topics {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &name})
	}
	return request
}

// describe makes one attempt.
func (t *Topic) describe(ctx context.Context) (Description, error) {
	response, err := call[*kmsg.MetadataResponse](ctx, t, rightsRequest(t.Name), anyBroker, dialTimeout)
	if err != nil {
		return Description{}, err
	}
	t.learn(response.Brokers)
	topics := response.Topics
	if len(topics) != 1 || kafka.Error(topics[0].ErrorCode) == kafka.UnknownTopicOrPartition {
		return Description{}, fmt.Errorf("the topic %q %w at %s; create it, or check its name", t.Name, errNoTopic, strings.Join(t.config.Brokers, ","))
	}
	if len(topics[0].Partitions) == 0 && topics[0].ErrorCode == 0 {
		return Description{}, kafka.LeaderNotAvailable
	}
	if err := errorOf(topics[0].ErrorCode); err != nil {
		return Description{}, err
	}
	now := &topicMetadata{Description: Description{topics[0].TopicID, len(topics[0].Partitions)}, at: time.Now(), rights: topics[0].AuthorizedOperations}
	if response.ClusterID != nil {
		now.cluster = *response.ClusterID
	}
	t.latest.Store(now)
	return now.Description, nil
}

// closestName returns the topic of which this one's name is probably a misspelling, or "". It makes one attempt.
func (t *Topic) closestName(ctx context.Context) string {
	response, err := call[*kmsg.MetadataResponse](ctx, t, metadataRequest(), anyBroker, dialTimeout)
	if err != nil {
		return ""
	}
	var names []string
	for _, topic := range response.Topics {
		if topic.Topic != nil {
			names = append(names, *topic.Topic)
		}
	}
	slices.Sort(names)
	return suggest.Closest(t.Name, names)
}

// Cluster returns the id of the cluster that has the topic, which is open.
func (t *Topic) Cluster() string { return t.latest.Load().cluster }

// IsSame reports whether the other topic is known to be this one: by a broker's address, or once both are open by their ids.
func (t *Topic) IsSame(other *Topic) bool {
	if t.Name != other.Name {
		return false
	}
	if ours, theirs := t.latest.Load(), other.latest.Load(); ours != nil && theirs != nil && ours.ID != [16]byte{} {
		return ours.ID == theirs.ID
	}
	return slices.ContainsFunc(t.config.Brokers, func(address string) bool { return slices.Contains(other.config.Brokers, address) })
}

func errorOf(code int16) error {
	if kafka.Error(code).Title() == "" { // no error, or one that kafka-go has no words for
		return kerr.ErrorForCode(code)
	}
	return kafka.Error(code)
}
