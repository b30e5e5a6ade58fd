package schemas

import (
	"github.com/quasi/quasi/internal/input"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/kernel"
)

// A Decoder turns messages into batches. A message is JSON, lines of bare bits such as 0110, or an Arrow IPC stream.
// What a message decodes to never depends on the messages before it. A Decoder serves one goroutine at a time.
// The zero value is a decoder for the zero [Selection].
type Decoder struct {
	invalid  error
	messages *input.Decoder
}

// NewDecoder returns a decoder. If the selection is not valid, every message fails.
func NewDecoder(selection Selection) *Decoder {
	return &Decoder{invalid: selection.Validate(), messages: input.NewDecoder(roles.SelectionOf(selection))}
}

// Decode returns all rows of a message, or an error that names the place and the cause.
// A well-formed message may have no rows. The batch shares no memory with the message.
func (d *Decoder) Decode(value []byte) (batch kernel.Batch, err error) {
	switch {
	case d.invalid != nil:
		return kernel.Batch{}, d.invalid
	case d.messages == nil:
		d.messages = input.NewDecoder(roles.Selection{})
	}
	err = d.messages.Decode(value, &batch)
	return batch, err
}

// Recycle says that the batches decoded so far are no longer in use, so that their memory can serve again.
// Calling it is optional, and saves a busy consumer most of its garbage.
func (d *Decoder) Recycle() {
	if d.messages != nil {
		d.messages.Recycle()
	}
}
