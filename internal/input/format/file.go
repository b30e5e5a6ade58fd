package format

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/input/cell"
)

// A File is an open input, after any gzip. A format reads it in one way only: as bytes, by Stream or Whole,
// or as text, by Text, TextReader, AllText or Lines.
type File struct {
	Options
	// Path is "-" for standard input.
	Path string
	// Top keeps the first lines for package scan, since one format after another asks for them.
	Top []string

	stream *bufio.Reader
	// whole is the same bytes for reading at any place, or nil if they come only once.
	whole *io.SectionReader
	// spool is the temporary copy of bytes that come only once.
	spool *os.File
	text  *Window
	// headFault is the error that Head met, which is left for whoever reads the text.
	headFault error
}

// NewFile returns the file with the bytes of stream. If they can also be read at any place, whole does that.
func NewFile(path string, stream io.Reader, whole *io.SectionReader, options Options) *File {
	return &File{Options: options, Path: path, stream: bufio.NewReader(stream), whole: whole}
}

// FromBytes returns a file that is all in memory.
func FromBytes(path string, data []byte, options Options) *File {
	return NewFile(path, bytes.NewReader(data), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), options)
}

// Close removes any temporary copy.
func (f *File) Close() {
	if f.spool != nil {
		f.spool.Close()
		os.Remove(f.spool.Name())
	}
}

// SuffixOf returns the suffix of a name before any .gz, in lower case.
func SuffixOf(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// Suffix is [SuffixOf] the file's name.
func (f *File) Suffix() string { return SuffixOf(f.Path) }

// StartsWith waits for no more bytes than it needs to see a difference. It is false once the file was taken as text.
func (f *File) StartsWith(magic string) bool { return f.text == nil && f.streamStartsWith(magic) }

func (f *File) streamStartsWith(magic string) bool {
	for length := 1; length <= len(magic); length++ {
		if head, _ := f.stream.Peek(length); string(head) != magic[:length] {
			return false
		}
	}
	return true
}

// HasMagic is StartsWith for a mark of letters, such as PAR1, with which a header could start too.
// In a binary file, a control character soon follows.
func (f *File) HasMagic(magic string) bool {
	const soon = 16
	return f.StartsWith(magic) && bytes.ContainsFunc(f.Peek(soon), func(r rune) bool { return r < ' ' && !unicode.IsSpace(r) })
}

// Peek returns the first count bytes, up to 4,096, or all if there are fewer. It is nil once the file was taken as text.
func (f *File) Peek(count int) []byte {
	if f.text != nil {
		return nil
	}
	head, _ := f.stream.Peek(count)
	return head
}

// Stream returns the bytes from first to last.
func (f *File) Stream() io.Reader { return f.stream }

// Whole returns the bytes for reading at any place, through a temporary file if need be.
func (f *File) Whole() (_ *io.SectionReader, err error) {
	const maxSpool = 16 << 30
	if f.whole != nil {
		return f.whole, nil
	}
	if f.spool, err = os.CreateTemp("", "quasi-input-*"); err != nil {
		return nil, err
	}
	os.Remove(f.spool.Name()) // so that a crash leaves nothing behind; Windows keeps the name until Close
	size, err := io.Copy(f.spool, io.LimitReader(f.stream, maxSpool+1))
	if err != nil {
		return nil, err
	}
	if size > maxSpool {
		return nil, fmt.Errorf("the data is longer than the limit of %d GiB for a pipe or gzip: read it from a plain file", maxSpool>>30)
	}
	f.whole = io.NewSectionReader(f.spool, 0, size)
	return f.whole, nil
}

// Head returns the start of the text without consuming it: all of a short file, else at least 64 KiB, which may end
// inside a line. Of a live pipe it returns what has come by the first line that is neither blank nor a # comment.
func (f *File) Head() []byte {
	if f.text != nil {
		return f.text.Text
	}
	f.text = &Window{live: f.Live, stepwise: f.Stepwise}
	if f.whole != nil && f.whole.Size() > 0 { // some special files claim to be empty
		f.text.bound = utf8.UTFMax*f.whole.Size() + 1
	}
	f.text.source, f.headFault = f.decoded()
	for f.headFault == nil && !f.text.Ended && !hasFirstLine(f.text.Text) {
		f.headFault = f.text.Fill()
	}
	return f.text.Text
}

// hasFirstLine reports whether enough of the first line has come to tell what it is. Only a list needs all of it.
func hasFirstLine(text []byte) bool {
	for line := range bytes.Lines(text) {
		if start := bytes.TrimSpace(line); len(start) > 0 && start[0] != '#' {
			return start[0] != '[' || line[len(line)-1] == '\n' || len(line) > cell.SampleBytes
		}
	}
	return false
}

// IsBlank reports whether the file was looked at as text, and has nothing but white space.
func (f *File) IsBlank() bool {
	return f.text != nil && f.text.Ended && len(bytes.TrimSpace(f.text.Text)) == 0
}

// HeadIsAll reports whether Head is the whole text.
func (f *File) HeadIsAll() bool {
	f.Head()
	return f.text.Ended
}

// Text returns a window on the text, which is UTF-8 without a byte-order mark, and whose lines end in a line feed.
// Without --charset, legacy code pages pass as they are: they agree on digits and separators, and names are converted later.
func (f *File) Text() (*Window, error) {
	f.Head()
	return f.text, f.headFault
}

// TextReader returns the same text as Text, for a library that wants a reader.
func (f *File) TextReader() (io.Reader, error) { return f.Text() }

// AllText returns the same text as Text, all at once. It refuses one of more than [cell.MaxPiece] bytes.
func (f *File) AllText() ([]byte, error) {
	window, err := f.Text()
	for err == nil && !window.Ended {
		err = window.Fill()
	}
	return window.Text, err
}

// Lines visits each line of the text without its line end, with its number from 1. A line holds until visit returns.
func (f *File) Lines(visit func(number int, line []byte) error) error {
	window, err := f.Text()
	for number := 1; err == nil && (len(window.Text) > 0 || !window.Ended); {
		line, rest, whole := bytes.Cut(window.Text, []byte("\n"))
		if !whole && !window.Ended {
			err = window.Fill()
			continue
		}
		window.Text = rest
		err = visit(number, bytes.TrimRight(line, "\r"))
		number++
	}
	return err
}
