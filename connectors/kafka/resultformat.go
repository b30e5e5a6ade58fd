package kafka

import (
	"context"
	"sync/atomic"

	"github.com/quasi/quasi/connectors/kafka/internal/avroresult"
	"github.com/quasi/quasi/connectors/kafka/internal/registry"
	"github.com/quasi/quasi/schemas"
)

// A resultFormat turns results into messages. Its methods may run concurrently.
type resultFormat interface {
	// open has succeeded before encode is called. After that it costs nothing.
	open(ctx context.Context) error
	// encode returns the whole result, or its parts, in messages of at most limit bytes.
	encode(result *schemas.Result, limit int) ([][]byte, error)
	// fault says what open is waiting for.
	fault() error
}

type jsonResults struct{}

func (jsonResults) open(context.Context) error { return nil }
func (jsonResults) fault() error               { return nil }

func (jsonResults) encode(result *schemas.Result, limit int) ([][]byte, error) {
	return result.Encode(limit)
}

// NewAvroSink is [NewSink] for results in Avro, which have the fields of those in JSON. The sink registers their schema
// under the subject TOPIC-value, unless it is there. Keys stay plain text.
func NewAvroSink(url string, connection Connection, registry *Registry) (*Sink, error) {
	sink, err := NewSink(url, connection)
	if err == nil {
		sink.format = &avroResults{Registry: registry, subject: sink.topic.Name + "-value"}
	}
	return sink, err
}

type avroResults struct {
	*Registry
	subject string
	// schema is the id under which the schema is registered, once it is known.
	schema atomic.Pointer[int]
}

func (a *avroResults) open(ctx context.Context) error {
	if a.schema.Load() != nil {
		return nil
	}
	id, err := a.client.Register(ctx, a.subject, avroresult.Schema())
	if err == nil {
		a.schema.Store(&id)
	}
	return err
}

func (a *avroResults) encode(result *schemas.Result, limit int) ([][]byte, error) {
	return avroresult.Encode(result, registry.Header(*a.schema.Load()), limit)
}
