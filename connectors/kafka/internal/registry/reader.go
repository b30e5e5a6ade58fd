package registry

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/quasi/quasi/connectors/kafka/internal/tojson"
)

// HeaderBytes is the length of the frame before a payload.
const HeaderBytes = 5

var formatNames = map[sr.SchemaType]string{sr.TypeAvro: "Avro", sr.TypeProtobuf: "Protobuf"}

// Header returns the frame for a payload of that schema.
func Header(id int) []byte { return binary.BigEndian.AppendUint32([]byte{0}, uint32(id)) }

// IsFramed reports whether a message names a schema. No JSON text or Arrow stream looks so.
func IsFramed(message []byte) bool { return len(message) >= HeaderBytes && message[0] == 0 }

// A Reader turns framed messages into JSON, for one goroutine at a time.
type Reader struct {
	client *Client
	writer tojson.Writer
	// last is the schema with lastID, which is most often that of the next message too.
	last    *schema
	lastID  uint32
	unknown map[uint32]bool
}

// NewReader returns a reader. packed says that fields of bytes hold packed bits.
func (c *Client) NewReader(packed bool) *Reader {
	return &Reader{client: c, writer: tojson.Writer{Packed: packed}, unknown: map[uint32]bool{}}
}

// ForgetUnknown makes the reader ask again for the ids that the registry did not know. Call it before the messages
// of a later fetch: a producer registers its schema before it writes, so only those can be newer than the answer.
// r may be nil.
func (r *Reader) ForgetUnknown() {
	if r != nil {
		clear(r.unknown)
	}
}

// JSON returns the JSON of a framed message, which holds until the next call, or else why the message is bad.
// It waits while the registry is away. err is no fault of the message: ctx has ended, or the registry refuses us.
func (r *Reader) JSON(ctx context.Context, message []byte) (text []byte, bad, err error) {
	id, payload := binary.BigEndian.Uint32(message[1:]), message[HeaderBytes:]
	if r.last == nil || r.lastID != id {
		r.last, r.lastID = nil, id
		if id < 1<<31 && !r.unknown[id] {
			if r.last, err = r.client.schemaOf(ctx, id); err != nil {
				return nil, nil, err
			}
		}
	}
	switch s := r.last; {
	case s == nil:
		r.unknown[id] = true
		return nil, fmt.Errorf("the message names the schema %d, which the registry does not have", id), nil
	case s.unusable != nil:
		return nil, fmt.Errorf("the message names the schema %d, which cannot be used: %w", id, s.unusable), nil
	case s.payloads == nil:
		return payload, nil, nil
	}
	if text, bad = r.writer.JSON(r.last.payloads, payload); bad != nil {
		return nil, fmt.Errorf("%s of the schema %d: %w", formatNames[r.last.format], id, bad), nil
	}
	return text, nil, nil
}
