package text

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// A record is a line, or several if a quoted field has line breaks. It has no line end.
type record struct {
	text      []byte
	line      int
	isComment bool
}

// isBlank is also true of the row of separators that a spreadsheet saves for an empty row.
func (r record) isBlank() bool {
	for _, b := range r.text {
		if b > ' ' && b != ',' && b != ';' && b != '|' && b != '"' {
			return false
		}
	}
	return true
}

func (r record) isDividedBy(separator byte) bool {
	_, _, more := cutField(r.text, separator)
	return more
}

// isRule recognises the line below the header of a table in Markdown, or as psql prints it.
func (r record) isRule() bool {
	return len(bytes.TrimLeft(r.text, "-|+: ")) == 0 && bytes.Contains(r.text, []byte("---")) && bytes.ContainsAny(r.text, "|+")
}

func (r *recordReader) startsComment(text []byte) bool {
	if text = trimSpaces(text); r.comment != "" {
		return r.comment != noComments && bytes.HasPrefix(text, []byte(r.comment))
	}
	// dimod ends a printed table with a line such as ['SPIN', 4 rows, 4 samples, 3 variables].
	return len(text) > 0 && text[0] == '#' && !spreadsheetError.Match(text) || bytes.HasPrefix(text, []byte("['SPIN', ")) || bytes.HasPrefix(text, []byte("['BINARY', "))
}

// A recordReader cuts the text of a window into records.
type recordReader struct {
	*format.Window
	// comment is the value of --comment.
	comment string
	// at is the place of the next record in the window's text, and lines counts those before it.
	at, lines int
}

const noComments = "none"

// spreadsheetError is a cell whose formula failed, which is no comment.
var spreadsheetError = regexp.MustCompile(`^#(?:N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL)!)`)

var errMore = errors.New("the window has no whole record")

// next returns the next record that is not blank. At the end of the window it returns errMore, even if the text has ended.
func (r *recordReader) next() (record, error) {
	for r.at < len(r.Text) {
		rest := r.Text[r.at:]
		end, breaks := lineEnd(rest, 0), 0
		if bytes.IndexByte(rest[:end], '"') >= 0 && !r.startsComment(rest[:end]) {
			if end = quotedEnd(rest); end < 0 && r.Ended {
				return record{}, fmt.Errorf("line %d: %w: a quotation mark is never closed", r.lines+1, cell.ErrIncomplete)
			}
			breaks = format.LineCount(rest[:max(end, 0)])
		}
		if (end < 0 || end == len(rest)) && !r.Ended {
			break
		}
		// Files that were joined end to end each bring their byte-order mark.
		found := record{text: bytes.TrimPrefix(bytes.TrimRight(rest[:end], "\r"), []byte("\uFEFF")), line: r.lines + 1}
		found.isComment = r.startsComment(found.text)
		r.at, r.lines = min(r.at+end+1, len(r.Text)), r.lines+1+breaks
		if !found.isBlank() && !found.isRule() {
			return found, nil
		}
	}
	return record{}, errMore
}

// refill drops the records that were read, and reads more text.
func (r *recordReader) refill() error {
	r.Text, r.at = r.Text[r.at:], 0
	return r.Fill()
}

func lineEnd(text []byte, from int) int {
	if end := bytes.IndexByte(text[from:], '\n'); end >= 0 {
		return from + end
	}
	return len(text)
}

// quotedEnd returns the first line end outside quotes, or -1. Only a mark at the start of a field opens a quote.
func quotedEnd(text []byte) int {
	for at, end := 0, lineEnd(text, 0); ; {
		mark := bytes.IndexByte(text[at:end], '"')
		if mark < 0 {
			return end
		}
		if at += mark + 1; at == 1 || strings.IndexByte(separators+"=", text[at-2]) >= 0 {
			length := quotedLength(text[at:])
			if length < 0 {
				return -1
			}
			if at += length + 1; at > end {
				end = lineEnd(text, at)
			}
		}
	}
}

// quotedLength returns the place of the closing mark in the text after an opening one, or -1.
func quotedLength(text []byte) int {
	for at := 0; ; at += 2 {
		mark := bytes.IndexByte(text[at:], '"')
		if mark < 0 {
			return -1
		}
		if at += mark; at+1 == len(text) || text[at+1] != '"' {
			return at
		}
	}
}

// separators are the candidates, in the order that breaks ties. A space stands for any run of spaces and tabs.
const separators = "\t;|, "

// cutField cuts the first field from text, without its quotes and the spaces around it.
// more says that a separator followed.
func cutField(text []byte, separator byte) (field, rest []byte, more bool) {
	field, rest, more = cutLabel(text, separator)
	return bytes.TrimSpace(field), rest, more
}

// cutLabel is cutField that keeps the spaces inside quotes.
func cutLabel(text []byte, separator byte) (field, rest []byte, more bool) {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && separator != '\t') {
		text = text[1:]
	}
	enclosed := 0
	if len(text) > 0 && text[0] == '"' {
		enclosed = quotedLength(text[1:]) + 2
	} else if closer := closerOf(text); closer != 0 {
		enclosed = bytes.IndexByte(text, closer) + 1
	}
	end := enclosed
	for end < len(text) && text[end] != separator && (separator != ' ' || text[end] != '\t') {
		end++
	}
	field, more = bytes.TrimSpace(text[:end]), end < len(text)
	if enclosed > 1 && len(field) == enclosed && field[0] == '"' {
		if field = field[1 : enclosed-1]; bytes.IndexByte(field, '"') >= 0 {
			field = bytes.ReplaceAll(field, []byte(`""`), []byte(`"`))
		}
	}
	if more {
		rest = text[end+1:]
	}
	return field, rest, more
}

// closerOf returns the bracket that closes a list or a tuple at the start of the text, or 0.
func closerOf(text []byte) byte {
	switch {
	case len(text) == 0:
	case text[0] == '[':
		return ']'
	case text[0] == '{':
		return '}'
	case text[0] == '(':
		return ')'
	}
	return 0
}

// split returns the fields of a record, without the empty ones at its end, but never more than limit.
func split(text []byte, separator byte, limit int) [][]byte {
	const usual = 1 << 10
	fields, filled := make([][]byte, 0, min(bytes.Count(text, []byte{separator})+1, limit, usual)), 0
	for more := true; more && len(fields) < limit; {
		var field []byte
		if field, text, more = cutField(text, separator); len(field) > 0 {
			filled = len(fields) + 1
		}
		fields = append(fields, field)
	}
	return fields[:filled]
}

// withoutRemark cuts a comment from the end of a record, if it cannot be part of a field.
func (d *dialect) withoutRemark(text []byte) []byte {
	mark, separator := bytes.IndexByte(text, '#'), d.separator
	if !d.hasRemarks || mark < 1 || text[mark-1] != ' ' && (text[mark-1] != '\t' || separator == '\t') || bytes.IndexByte(text[mark:], '"') >= 0 {
		return text
	}
	if separator == ' ' || bytes.HasPrefix(text[mark:], []byte("# ")) && bytes.IndexByte(text[mark:], separator) < 0 {
		return text[:mark]
	}
	return text
}

func trimSpaces(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// peek returns up to count records from the start of the text, and the last comment before them. It consumes nothing.
// For a live writer it waits only briefly, once the records are enough.
func (r *recordReader) peek(count int, enough func([]record) bool) (records []record, comment record, err error) {
	defer func() { r.at, r.lines = 0, 0 }()
	for len(records) < count && (r.at < cell.SampleBytes || !enough(records)) {
		next, err := r.next()
		switch {
		case err == nil && !next.isComment:
			records = append(records, next)
		case err == nil && records == nil:
			comment = next
		case err == nil:
		case !errors.Is(err, errMore):
			return records, comment, err
		case r.Ended:
			return records, comment, nil
		default:
			more := true
			if enough(records) {
				more, err = r.FillSample()
			} else {
				err = r.Fill()
			}
			if !more {
				return records, comment, nil
			}
			if err != nil {
				return nil, comment, err
			}
			records, comment, r.at, r.lines = nil, record{}, 0, 0 // the text has moved
		}
	}
	return records, comment, nil
}

// eachRecord visits the records to the end of the text. It calls idle before it waits for more.
func (r *recordReader) eachRecord(idle func() error, visit func(record) error) error {
	for {
		next, err := r.next()
		switch {
		case err == nil:
			err = visit(next)
		case !errors.Is(err, errMore):
			err = errors.Join(idle(), err)
		case r.Ended:
			return nil
		default:
			if err = idle(); err == nil {
				err = r.refill()
			}
		}
		if err != nil {
			return err
		}
	}
}
