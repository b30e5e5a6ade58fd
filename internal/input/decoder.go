package input

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/canonical"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/arrow"
	"github.com/quasi/quasi/internal/input/format/json"
	"github.com/quasi/quasi/internal/input/pack"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/kernel"
)

// A Decoder turns messages into batches, for one goroutine at a time.
// What a message decodes to never depends on the messages before it.
type Decoder struct {
	packer pack.Packer
	json   *json.MessageReader
	// bare says that the packer's last plan was for lines of bare bits.
	bare bool
	// canonical is nil if the selection allows no short cut.
	canonical *canonical.Builder
}

// NewDecoder returns a decoder for a valid selection.
func NewDecoder(selection roles.Selection) *Decoder {
	d := &Decoder{packer: pack.Packer{Selection: selection}}
	d.json = json.NewMessageReader(&d.packer, format.Options{Columns: selection.Columns, Named: selection.Named(), HasLayout: selection.Layout != ""})
	d.canonical = canonical.NewBuilder(&d.packer.Selection)
	return d
}

// Decode overwrites the batch with all rows of a message in JSON, bare bits or Arrow, or after an error with none.
// The batch shares no memory with the message. It is filled in place, because a copy costs a tenth of a short message.
func (d *Decoder) Decode(message []byte, batch *kernel.Batch) error {
	if *batch = (kernel.Batch{}); d.readCanonical(message, batch) {
		return nil
	}
	*batch = kernel.Batch{}
	err := d.read(message)
	if err == nil {
		d.packer.Collect(batch)
	}
	d.packer.Reset()
	return err
}

// Recycle says that the batches decoded so far are no longer in use, so that their memory can serve again.
func (d *Decoder) Recycle() {
	if d.packer.Recycle(); d.canonical != nil {
		d.canonical.Recycle()
	}
}

func (d *Decoder) readCanonical(message []byte, batch *kernel.Batch) bool {
	switch {
	case d.canonical == nil || len(message) == 0 || len(message) > cell.MaxPiece:
		return false
	case message[0] == arrow.FrameMarker[0]:
		return arrow.ReadCanonical(message, d.canonical, batch)
	case message[0] == '0' || message[0] == '1':
		digits := bytes.TrimSuffix(message, []byte("\n"))
		return d.canonical.Begin(batch, canonical.AsBits, 1, len(digits)) && bitvec.PackText(batch.Bits, digits)
	}
	return json.ReadCanonical(message, d.canonical, batch)
}

func (d *Decoder) read(message []byte) error {
	wasBare := d.bare
	d.bare = false
	text := bytes.TrimSpace(bytes.TrimPrefix(message, []byte("\uFEFF")))
	switch {
	case len(message) > cell.MaxPiece:
		return fmt.Errorf("the message is longer than the limit of %d MiB", cell.MaxPiece>>20)
	case len(text) == 0:
		return errors.New("the message is empty")
	case text[0] == '{' || text[0] == '[' || text[0] == '"':
		return d.json.Read(text)
	}
	d.json.Forget()
	switch {
	case bytes.HasPrefix(message, []byte(arrow.FrameMarker)):
		return arrow.ReadMessage(message, &d.packer)
	case bytes.HasPrefix(message, []byte(arrow.FileMagic)):
		return errors.New("the message is an Arrow file, not a stream: write it with ipc.new_stream")
	case bytes.HasPrefix(message, []byte("PAR1")):
		return errors.New("the message is a Parquet file: send its rows as an Arrow stream, or use quasi send")
	case len(message) > 5 && message[0] == 0:
		return errors.New("the message starts with a zero byte, as those of a schema registry do: give its address with --registry")
	case strings.IndexByte("0123456789+-(TFtf", text[0]) < 0 && d.packer.Selection.Layout == "":
		return fmt.Errorf("the message is neither JSON, a string of 0 and 1, nor an Arrow stream: it starts with %.20q", text)
	}
	return d.readBare(text, wasBare)
}

// readBare reads a solution from each line, by the plan of the last message if that serves.
func (d *Decoder) readBare(text []byte, tryLastPlan bool) error {
	if tryLastPlan && d.packer.Restart() != nil {
		if d.bare = d.readLines(text) == nil; d.bare {
			return nil
		}
		d.packer.Reset()
	}
	if _, err := d.packer.Rows(cell.OnlySolutions(), func(show func(int, *cell.Cell)) {
		rows := 0
		for line := range bytes.Lines(text) {
			show(0, &cell.Cell{Kind: cell.Text, Text: bytes.TrimSpace(line)})
			if rows++; rows == cell.SampleRows(1) {
				break
			}
		}
	}); err != nil {
		return err
	}
	d.bare = true
	return d.readLines(text)
}

func (d *Decoder) readLines(text []byte) error {
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		d.packer.BeginRow()
		d.packer.Set(0, &cell.Cell{Kind: cell.Text, Text: line})
		if err := d.packer.EndRow(number); err != nil {
			return err
		}
	}
	return nil
}
