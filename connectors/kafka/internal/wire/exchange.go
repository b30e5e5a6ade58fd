package wire

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
)

const (
	// maxReplyBytes is far above any batch that a broker takes, and keeps a garbled length from being allocated.
	maxReplyBytes = 1 << 30
	// correlationID can be constant because a connection has one request in flight, and is dropped when that fails.
	correlationID = 0x71756173
)

var (
	errNotKafka = errors.New("the reply is not in Kafka's protocol")
	formatter   = kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID))
	pages       = sync.Pool{New: func() any { return new(Page) }}
)

// A Page is one reply, in memory that is used again once it is released.
type Page struct {
	// Records, Next and End are set by Fetch: the committed records, the offset to fetch next,
	// and the offset up to which records can be read now. LeaderEpoch is that of the page's last batch.
	Records     []records.Record
	Next, End   int64
	LeaderEpoch int32

	buffer   []byte
	response kmsg.Response
	parser   records.Parser
}

// Release ends the use of the page and its records.
func (p *Page) Release() { pages.Put(p) }

// CutAt drops the records from the offset on.
func (p *Page) CutAt(offset int64) {
	for len(p.Records) > 0 && p.Records[len(p.Records)-1].Offset >= offset {
		p.Records = p.Records[:len(p.Records)-1]
	}
	p.Next = min(p.Next, offset)
}

// ApiKey makes a page a response to kafka-go, which passes it through.
func (p *Page) ApiKey() protocol.ApiKey { return protocol.ApiKey(p.response.Key()) }

func (p *Page) exchange(conn io.ReadWriter, request kmsg.Request, limit int) error {
	p.buffer = formatter.AppendRequest(p.buffer[:0], request, correlationID)
	if _, err := conn.Write(p.buffer); err != nil {
		return err
	}
	header := p.buffer[:8]
	if _, err := io.ReadFull(conn, header); err != nil {
		return err
	}
	size := int(int32(binary.BigEndian.Uint32(header))) - 4
	if size < 1 || size > limit || binary.BigEndian.Uint32(header[4:]) != correlationID {
		return errNotKafka
	}
	p.buffer = slices.Grow(p.buffer[:0], size)[:size]
	if _, err := io.ReadFull(conn, p.buffer); err != nil {
		return err
	}
	body := p.buffer
	if p.response = request.ResponseKind(); p.response.IsFlexible() {
		if body[0] != 0 {
			return fmt.Errorf("%w: its header has tagged fields", errNotKafka)
		}
		body = body[1:]
	}
	if err := p.response.ReadFrom(body); err != nil {
		return fmt.Errorf("%w: %w", errNotKafka, err)
	}
	return nil
}

// A route picks the broker for a request.
type route func(protocol.Cluster) (protocol.Broker, error)

func anyBroker(protocol.Cluster) (protocol.Broker, error) { return protocol.Broker{ID: -1}, nil }

func toBroker(id int32) route {
	return func(protocol.Cluster) (protocol.Broker, error) { return protocol.Broker{ID: id}, nil }
}

func (p Partition) leader(cluster protocol.Cluster) (protocol.Broker, error) {
	partition, known := cluster.Topics[p.Topic.Name].Partitions[p.Index]
	leader, alive := cluster.Brokers[partition.Leader]
	if !known || !alive {
		return leader, protocol.NewErrNoLeader(p.Topic.Name, p.Index)
	}
	return leader, nil
}

// A rawRequest borrows a connection that kafka-go has routed and logged in.
// kafka-go's own requests are too old to carry topic ids, and its replies are copied into pages of its own.
type rawRequest struct {
	request kmsg.Request
	route   route
}

func (r rawRequest) ApiKey() protocol.ApiKey                 { return protocol.ApiKey(r.request.Key()) }
func (r rawRequest) Required(map[protocol.ApiKey]int16) bool { return true }

func (r rawRequest) Broker(cluster protocol.Cluster) (protocol.Broker, error) {
	return r.route(cluster)
}

// RawExchange takes its page only now, because it may go on writing after its caller has given up.
func (r rawRequest) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	page := new(Page)
	if kmsg.Key(r.request.Key()) == kmsg.Fetch {
		page = pages.Get().(*Page)
	}
	if err := page.exchange(conn, r.request, maxReplyBytes); err != nil {
		return nil, err
	}
	return page, nil
}

// exchange makes one attempt, with a request that nothing changes or sends afterwards.
// Its version is the newest that the caller knows how to fill, and is lowered to what the brokers take.
func (t *Topic) exchange(ctx context.Context, request kmsg.Request, to route, timeout time.Duration) (*Page, error) {
	if err := t.awaitQuota(ctx); err != nil {
		return nil, err
	}
	request.SetVersion(t.versions.agree(request))
	ctx, cancel := context.WithTimeout(ctx, timeout) // kafka-go sets no other deadline on the socket
	defer cancel()
	reply, err := t.transport.RoundTrip(ctx, t.entry(), rawRequest{request, to})
	if err != nil {
		return nil, err
	}
	page := reply.(*Page)
	t.noteThrottle(page.response)
	return page, nil
}

// call is exchange for any request but a fetch, with the type of its response.
func call[Response kmsg.Response](ctx context.Context, t *Topic, request kmsg.Request, to route, timeout time.Duration) (response Response, err error) {
	page, err := t.exchange(ctx, request, to, timeout)
	if err != nil {
		return response, err
	}
	return page.response.(Response), nil
}
