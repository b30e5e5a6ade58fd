// Package json reads solutions from JSON: objects, lists or strings, one after another, in a list, or inside an object.
// It also takes a matrix as NumPy prints it, which differs only by its missing commas.
package json

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// Format is JSON, and lines of it.
var Format = format.Format{Name: "json", Suffixes: []string{".json", ".jsonl", ".ndjson"}, Detect: detect, Read: read}

// detect tells by the first line. A flat list with more after it is the first field of a table.
func detect(file *format.File) bool {
	var line []byte
	for line = range bytes.Lines(file.Head()) {
		if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != '#' {
			break
		}
	}
	suffix := file.Suffix()
	if strings.Contains(suffix, "json") || bytes.HasPrefix(line, []byte("{")) && !postgresArray.Match(line) {
		return true
	}
	items, rest, _ := bytes.Cut(line, []byte("]"))
	isField := len(rest) > 0 && !bytes.ContainsAny(items[min(1, len(items)):], `[{"`)
	return (bytes.HasPrefix(line, []byte("[")) && !isField || len(captionOf(file.Head())) > 0) && suffix != ".csv" && suffix != ".tsv"
}

var (
	postgresArray = regexp.MustCompile(`^\{[01tf][,}]`)
	// caption matches what a script prints before a matrix: a few lines of words, and perhaps "array(" or "X =".
	caption = regexp.MustCompile(`^((?:[^\n\pL"\[{]*\pL[^\n"\[{]*\n|[ \t\r=*-]*\n){0,8}(?:[^\n"\[{,]*[(=:])?\s*)\[\s*\[`)
	// call matches the start of one vector as NumPy and PyTorch print it.
	call = regexp.MustCompile(`^(\s*(?:array|tensor)\()\[`)
)

func captionOf(text []byte) []byte {
	const longest = 1 << 10
	text = text[:min(len(text), longest)]
	for brackets, pattern := range []*regexp.Regexp{call, caption} {
		if bytes.Count(text, []byte("[")) > brackets {
			if match := pattern.FindSubmatch(text); match != nil && len(bytes.TrimSpace(match[1])) > 0 {
				return match[1]
			}
		}
	}
	return nil
}

func read(file *format.File, sink cell.Sink) error {
	window, err := file.Text()
	if err != nil {
		return err
	}
	r := &reader{sink: sink, options: file.Options}
	r.open(window)
	if title := captionOf(window.Text); title != nil {
		r.at, r.inCall = len(title), bytes.HasSuffix(bytes.TrimSpace(title), []byte("("))
		r.remark("passed over the text before the matrix")
	}
	if !r.options.Stepwise {
		if err := r.findWholeTable(); err != nil {
			return err
		}
	}
	return r.read()
}

// A MessageSink can save a new plan for a message that has the keys of the last one. It is a pack.Packer.
type MessageSink interface {
	cell.TableSink
	Restart() cell.RowSink
	Reset()
}

// A MessageReader remembers the keys of its last message, because the next usually has the same.
type MessageReader struct {
	reader
	packer  MessageSink
	message format.Window
}

// NewMessageReader returns a reader that feeds the sink. Of the options it heeds those that describe columns.
func NewMessageReader(sink MessageSink, options format.Options) *MessageReader {
	return &MessageReader{reader: reader{sink: sink, options: options}, packer: sink}
}

// Read reads a message into a sink that has been reset.
func (r *MessageReader) Read(message []byte) error {
	r.message = format.Window{Text: message, Ended: true}
	if r.table != nil {
		if r.rows = r.packer.Restart(); r.rows != nil {
			if r.open(&r.message); r.readRows(true) == nil {
				return nil
			}
			r.packer.Reset()
		}
	}
	r.open(&r.message)
	return r.read()
}

// Forget must be called when another reader has used the sink.
func (r *MessageReader) Forget() { r.table = nil }
