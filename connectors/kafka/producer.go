package kafka

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// fullMessageBytes is the size that messages aim at where MessageRows leaves it open.
const fullMessageBytes = 256 << 10

// ProducerConfig configures a Producer. The zero value sends Arrow messages of up to about 256 KiB.
type ProducerConfig struct {
	Connection
	// Objective is the name under which objective values travel. Rows that have them need it.
	Objective string
	// JSON sends a line of JSON for each row, in place of Arrow.
	JSON bool
	// MessageRows is the most rows in one message. The default is 1 for JSON.
	MessageRows int
}

// A Producer writes solutions to a topic, in the form that a [Source] reads. A missing topic is created.
// Its methods may run concurrently.
type Producer struct {
	config ProducerConfig
	topic  *outputTopic
	encode func(rows *kernel.Batch, objective string) ([]byte, error)
}

// NewProducer checks the address, and does not connect. The caller closes the producer.
func NewProducer(url string, config ProducerConfig) (*Producer, error) {
	cluster, topic, err := config.resolve(url)
	if err != nil {
		return nil, err
	}
	if config.MessageRows < 0 {
		return nil, fmt.Errorf("a message cannot have %d rows", config.MessageRows)
	}
	p := &Producer{config: config, topic: newOutputTopic(cluster, topic, wire.TopicSpec{}), encode: schemas.EncodeArrow}
	if config.JSON {
		p.encode, p.config.MessageRows = schemas.EncodeJSON, cmp.Or(config.MessageRows, 1)
	}
	return p, nil
}

// Send returns once all in-sync replicas have the rows. They go in order to the partition that Java's producer
// picks for the key, or to partition 0 for a nil key.
// A write whose answer is lost is repeated, and brokers that allow idempotent writes store it once.
func (p *Producer) Send(ctx context.Context, key []byte, rows *kernel.Batch) error {
	if err := rows.CheckLengths(); err != nil {
		return err
	}
	if err := p.topic.open(ctx); err != nil {
		return err
	}
	key = bytes.Clone(key)
	room := p.topic.Room(wire.Message{Key: key})
	count := cmp.Or(p.config.MessageRows, 1+fullMessageBytes/(1+rows.Variables/8))
	var messages []wire.Message
	for from, held := 0, 0; from < rows.Len(); {
		part := rows.Slice(from, min(from+count, rows.Len()))
		value, err := p.encode(&part, p.config.Objective)
		switch {
		case err != nil:
			return err
		case len(value) > room && part.Len() > 1:
			count = (part.Len() + 1) / 2
			continue
		case len(value) > room:
			return fmt.Errorf("one row makes a message of %d bytes, but the topic %s has room for %d: raise its max.message.bytes",
				len(value), p.topic.Name, max(room, 0))
		}
		messages, from, held = append(messages, wire.Message{Key: key, Value: value}), from+part.Len(), held+len(value)
		if held >= 4*room || from == rows.Len() {
			if err := p.topic.write(ctx, wire.Unfenced, byKey(key), messages...); err != nil {
				return err
			}
			messages, held = nil, 0
		}
	}
	return nil
}

// Close drops the connections. Nothing that Send has accepted is still on its way.
func (p *Producer) Close() error {
	p.topic.close()
	return nil
}
