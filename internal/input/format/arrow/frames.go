package arrow

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/quasi/quasi/internal/input/cell"
)

// The first bytes of an IPC file, and of each frame of a stream.
const (
	FileMagic   = "ARROW1"
	FrameMarker = "\xff\xff\xff\xff"
)

// A frame is one IPC message: a schema, a dictionary or a record.
type frame struct{ metadata, body []byte }

var errNoEnd = fmt.Errorf("%w: the Arrow stream stops before its end marker; close the writer first", cell.ErrIncomplete)

// streamFrames yields the frames of a stream, and then io.EOF. take returns the next bytes, or fewer at the end.
func streamFrames(take func(count int64) ([]byte, error)) func() (frame, error) {
	exactly := func(count, limit int64) ([]byte, error) {
		if count < 0 || count > limit {
			return nil, cell.Damaged(fmt.Sprintf("a frame claims %d bytes", count))
		}
		data, err := take(count)
		if err == nil && int64(len(data)) < count {
			err = errNoEnd
		}
		return data, err
	}
	return func() (f frame, _ error) {
		prefix, err := exactly(8, 8)
		if err != nil {
			return f, err
		}
		if string(prefix[:4]) != FrameMarker {
			return f, cell.Damaged("a frame has no marker")
		}
		size := int64(binary.LittleEndian.Uint32(prefix[4:]))
		if size == 0 {
			if more, err := take(1); err != nil || len(more) > 0 {
				return f, errors.Join(err, errors.New("more data follows the end of the Arrow stream"))
			}
			return f, io.EOF
		}
		if f.metadata, err = exactly(size, cell.MaxPiece); err != nil {
			return f, err
		}
		metadata := flatBuffer{data: f.metadata}
		f.body, err = exactly(metadata.root().int64(messageBodyLength), maxRecord)
		return f, cmp.Or(metadata.err, err)
	}
}

func takeFromBytes(data []byte) func(int64) ([]byte, error) {
	return func(count int64) ([]byte, error) {
		count = min(count, int64(len(data)))
		taken := data[:count:count]
		data = data[count:]
		return taken, nil
	}
}

// takeFromReader grows its result as the bytes come, so a false length costs nothing.
func takeFromReader(source io.Reader) func(int64) ([]byte, error) {
	return func(count int64) ([]byte, error) {
		var taken bytes.Buffer
		taken.Grow(int(min(count, 4<<20)) + bytes.MinRead)
		_, err := taken.ReadFrom(io.LimitReader(source, count))
		return taken.Bytes()[:taken.Len():taken.Len()], err
	}
}

// A block is the place of a frame in a file.
type block struct{ offset, metadata, body int64 }

func (b block) readMetadata(file *io.SectionReader) ([]byte, error) {
	metadata, err := readPart(file, b.offset, b.metadata)
	for bytes.HasPrefix(metadata, zeros[:]) {
		metadata = metadata[len(zeros):]
	}
	if len(metadata) >= 8 && string(metadata[:4]) == FrameMarker {
		metadata = metadata[8:]
	}
	return metadata, err
}

func readPart(file *io.SectionReader, offset, count int64) ([]byte, error) {
	if offset < 0 || count < 0 || count > min(file.Size()-offset, maxRecord) {
		return nil, cell.Damaged("a frame lies outside the file")
	}
	data := make([]byte, count)
	if _, err := file.ReadAt(data, offset); count > 0 && err != nil {
		return nil, err
	}
	return data, nil
}

// fileBlocks returns the schema, the dictionaries and the records that the footer of a file lists, and counts their rows.
func fileBlocks(file *io.SectionReader) (blocks []block, rows int64, _ error) {
	const head, tail = 8, 10
	end, err := readPart(file, file.Size()-tail, tail)
	if file.Size() < head+tail || err == nil && string(end[4:]) != FileMagic {
		err = fmt.Errorf("%w: the Arrow file has no footer", cell.ErrIncomplete)
	}
	if err != nil {
		return nil, 0, err
	}
	size := int64(binary.LittleEndian.Uint32(end))
	var footer flatBuffer
	footer.data, footer.err = readPart(file, file.Size()-tail-size, size)

	// The schema fills the room before the first block. Polars writes it without a prefix.
	blocks = []block{{offset: head, metadata: file.Size() - head}}
	for _, slot := range []int{footerDictionaries, footerRecords} {
		for entry := range footer.root().structs(slot, 24) {
			b := block{int64At(entry, 0), int64(binary.LittleEndian.Uint32(entry[8:])), int64At(entry, 16)}
			blocks = append(blocks, b)
			blocks[0].metadata = min(blocks[0].metadata, b.offset-head)
			if slot == footerRecords {
				var record flatBuffer
				if record.data, err = b.readMetadata(file); err != nil {
					return nil, 0, err
				}
				rows += record.root().table(messageHeader).int64(recordLength)
			}
		}
	}
	return blocks, rows, footer.err
}

// fileFrames yields the frames in the blocks, and then io.EOF.
func fileFrames(file *io.SectionReader, blocks []block) func() (frame, error) {
	return func() (f frame, err error) {
		if len(blocks) == 0 {
			return f, io.EOF
		}
		b := blocks[0]
		blocks = blocks[1:]
		if f.metadata, err = b.readMetadata(file); err == nil {
			f.body, err = readPart(file, b.offset+b.metadata, b.body)
		}
		return f, err
	}
}
