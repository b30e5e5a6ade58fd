package files

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"

	"github.com/quasi/quasi/internal/input"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// open returns a file or standard input after any gzip, and whether it is a pipe, whose writer may pause.
func (l *load) open(path string) (file *format.File, isPipe bool, closeFile func(), err error) {
	source := &metered{ctx: l.ctx, meter: &l.meter, stream: cmp.Or[io.Reader](l.Stdin, os.Stdin)}
	var whole *io.SectionReader
	closeSource := func() {}
	if path != standardInput {
		if source.file, err = os.Open(path); err != nil {
			return nil, false, nil, withoutOperation(err)
		}
		source.stream, closeSource = source.file, func() { source.file.Close() }
		if info, err := source.file.Stat(); err == nil && info.Mode().IsRegular() {
			whole = io.NewSectionReader(source, 0, info.Size())
		}
	}
	options := l.reader.File
	isPipe, options.Live = whole == nil, options.Live && whole == nil
	if file = format.NewFile(path, source, whole, options); file.StartsWith("\x1f\x8b") {
		unzipped, err := gzip.NewReader(file.Stream())
		if err != nil {
			closeSource()
			return nil, false, nil, input.InFile(path, explainGzip(err))
		}
		file = format.NewFile(path, gzipStream{unzipped}, nil, options)
	}
	return file, isPipe, func() { file.Close(); closeSource() }, nil
}

// A gzipStream says what its errors mean.
type gzipStream struct{ unzipped io.Reader }

func (s gzipStream) Read(buffer []byte) (int, error) {
	count, err := s.unzipped.Read(buffer)
	return count, explainGzip(err)
}

func explainGzip(err error) error {
	switch _, isCorrupt := errors.AsType[flate.CorruptInputError](err); {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: the gzip stream has no end", ErrIncomplete)
	case isCorrupt, errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader):
		return cell.Damaged(err.Error())
	}
	return err
}
