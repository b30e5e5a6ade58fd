// Package arrow reads Arrow IPC streams and files, which may be damaged in any way.
package arrow

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/varnames"
)

// Format is Arrow IPC: a stream, or a file, which is also what Feather is.
var Format = format.Format{
	Name: "arrow", Suffixes: []string{".arrow", ".arrows", ".feather", ".ipc"}, Read: read,
	Detect: func(file *format.File) bool { return file.HasMagic(FileMagic) || file.StartsWith(FrameMarker) },
}

// maxRecord bounds one record of a file, decoded.
const maxRecord int64 = 16 << 30

var spareMemory = sync.Pool{New: func() any { return new([]byte) }}

// ReadMessage reads a stream that is all in memory, and that may decode to at most cell.MaxPiece bytes.
func ReadMessage(message []byte, sink cell.TableSink) error {
	source := &frameSource{next: streamFrames(takeFromBytes(message)), limit: cell.MaxPiece, once: true}
	source.grant(len(message))
	// The library copies each buffer. The copies are dead on return, so the next message can use their memory.
	spare := spareMemory.Get().(*[]byte)
	defer spareMemory.Put(spare)
	if wanted := min(2*len(message), 4<<20); len(*spare) < wanted {
		*spare = make([]byte, wanted)
	}
	source.memory.spare = *spare
	return source.read(sink, -1, false)
}

func read(file *format.File, sink cell.Sink) error {
	if !file.StartsWith(FileMagic) {
		source := &frameSource{next: streamFrames(takeFromReader(file.Stream())), limit: maxRecord}
		return source.read(sink, -1, file.Live)
	}
	whole, err := file.Whole()
	if err != nil {
		return err
	}
	blocks, rows, err := fileBlocks(whole)
	if err != nil {
		return err
	}
	source := &frameSource{next: fileFrames(whole, blocks), limit: maxRecord}
	return source.read(sink, rows, false)
}

// A frameSource gives the library only frames that passed the guards, and only the memory that they can explain.
type frameSource struct {
	next   func() (frame, error)
	memory budget
	// limit bounds the memory for each frame or, if once is set, for all of them together.
	limit int64
	once  bool
	// failure is kept here because the library rewords some errors and drops others.
	failure error
	odd     []oddNumber
}

func (s *frameSource) Retain()  {}
func (s *frameSource) Release() {}

func (s *frameSource) Message() (*ipc.Message, error) {
	var f frame
	var odd []oddNumber
	if f, s.failure = s.next(); s.failure == nil {
		odd, s.failure = checkFrame(f)
	}
	if s.failure != nil {
		return nil, s.failure
	}
	if odd != nil {
		f.metadata, s.odd = disguise(f.metadata, odd), odd
	}
	if !s.once {
		s.grant(len(f.body))
	}
	return ipc.NewMessage(memory.NewBufferBytes(f.metadata), memory.NewBufferBytes(f.body)), nil
}

func (s *frameSource) grant(encoded int) {
	const least, bestRatio = 32 << 20, 4096
	s.memory.granted = min(s.limit, least+bestRatio*int64(encoded))
	s.memory.left = s.memory.granted
}

// library makes a call of the library that reports whether it worked, and says why if it did not.
func (s *frameSource) library(call func() (bool, error)) error {
	var worked bool
	var said error
	panicked := cell.Guard(func() error { worked, said = call(); return nil })
	switch {
	case worked:
		return nil
	case s.memory.refusal != nil, panicked != nil:
		return cmp.Or(s.memory.refusal, panicked)
	case s.failure != nil && (!errors.Is(s.failure, io.EOF) || said == nil):
		return s.failure
	case said == nil:
		return cell.Damaged("a record cannot be read")
	}
	reason := fmt.Sprintf("%.200s", strings.TrimPrefix(said.Error(), "arrow/ipc: unknown error while reading: "))
	if strings.Contains(reason, "not implemented") || strings.Contains(reason, "unsupported") {
		return fmt.Errorf("a column has a type that cannot be read (%s): save the table without it", reason)
	}
	return cell.Damaged(reason)
}

// read reads a table of so many rows, or of -1 if that is unknown.
func (s *frameSource) read(sink cell.TableSink, rows int64, live bool) error {
	var reader *ipc.Reader
	if err := s.library(func() (_ bool, err error) {
		reader, err = ipc.NewReaderFromMessageReader(s, ipc.WithAllocator(&s.memory), ipc.WithEnsureNativeEndian(true))
		return err == nil, err
	}); err != nil {
		return err
	}
	table := &cell.Table{}
	leaves := flatten(table, reader.Schema().Fields(), "", nil)
	odd := map[int]*oddNumber{}
	for i := range s.odd {
		odd[s.odd[i].column] = &s.odd[i]
	}
	next := func() (cell.Segment, error) {
		if err := s.library(func() (bool, error) { return reader.Next(), reader.Err() }); err != nil {
			return cell.Segment{}, err
		}
		record := reader.Record()
		record.Retain() // and never released: the sample holds several records, and the collector frees them
		for _, column := range record.Columns() {
			if err := cell.Guard(func() error { return checkArray(column.Data(), int(record.NumRows()), &s.memory) }); err != nil {
				return cell.Segment{}, err
			}
		}
		return segmentOf(record, leaves, odd), nil
	}
	if metadata, found := reader.Schema().Metadata().GetValue(varnames.MetadataKey); found {
		if err := table.ApplyNames(metadata); err != nil {
			return err
		}
	}
	if metadata, found := reader.Schema().Metadata().GetValue("pandas"); found {
		next = table.ApplyPandasIndex(metadata, rows, next)
	}
	return sink.Columns(table, cell.Segments{Next: next, Messages: true, Live: live})
}
