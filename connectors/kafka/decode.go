package kafka

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
	"github.com/quasi/quasi/connectors/kafka/internal/registry"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/internal/input"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// A delivery ends at one of these amounts, so that its rows are still in the cache when they enter their set.
// That also bounds its memory, since a few bytes of a page can stand for a very wide row.
const (
	enoughMessages = 2048
	enoughWords    = 1 << 16
)

// A heldPage is a page that is decoded piece by piece, and released with the last of its deliveries.
type heldPage struct {
	*wire.Page
	partition int32
	undecoded []records.Record
	// references counts the deliveries that are in use, and one more while any are to come.
	references atomic.Int32
}

func hold(partition int32, page *wire.Page) *heldPage {
	held := &heldPage{Page: page, partition: partition, undecoded: page.Records}
	held.references.Store(1)
	return held
}

func (p *heldPage) unref() {
	if p.references.Add(-1) == 0 {
		p.Release()
	}
}

// decoders is a pool of the memory that deliveries need.
type decoders struct {
	selection schemas.Selection
	registry  *Registry
	// undecoded leaves the values as they are, for a topic that holds no solutions.
	undecoded bool
	idle      sync.Pool
}

type decoder struct {
	*input.Decoder
	// framed is nil without a registry.
	framed   *registry.Reader
	messages []pipeline.Message
}

// decode takes the next piece of the page. The messages hold until release is called.
// It waits for a registry that is away. After an error, which is never the fault of a record, the page is as it was.
func (ds *decoders) decode(ctx context.Context, page *heldPage) (messages []pipeline.Message, release func(), err error) {
	d, _ := ds.idle.Get().(*decoder)
	if d == nil {
		d = &decoder{Decoder: input.NewDecoder(roles.SelectionOf(ds.selection)), framed: ds.registry.newReader(ds.selection)}
	}
	d.framed.ForgetUnknown()
	// The messages are filled in place: they are large, and there may be millions a second.
	count, most := 0, min(len(page.undecoded), enoughMessages)
	messages = slices.Grow(d.messages[:0], most)[:most]
	for words := 0; count < most && words < enoughWords; count++ {
		record, m := &page.undecoded[count], &messages[count]
		m.Partition, m.Offset, m.Time = page.partition, record.Offset, record.Time
		m.Key, m.Value, m.Tombstone = record.Key, record.Value, record.Value == nil
		value, bad := m.Value, record.Err
		if d.framed != nil && registry.IsFramed(value) {
			if value, bad, err = d.framed.JSON(ctx, value); err != nil {
				return nil, nil, err
			}
		}
		if bad != nil || m.Tombstone || ds.undecoded {
			m.Rows, m.Err = kernel.Batch{}, bad
			continue
		}
		m.Err = d.Decode(value, &m.Rows)
		words += len(m.Rows.Bits) + 2*len(m.Rows.Names) + 2*len(m.Rows.IDs)
	}
	d.messages, page.undecoded = messages[:count], page.undecoded[count:]
	page.references.Add(1)
	return d.messages, func() {
		d.Recycle()
		ds.idle.Put(d)
		page.unref()
	}, nil
}
