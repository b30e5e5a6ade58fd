package format

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Charset returns the encoding that browsers, IANA or Python know by a name.
func Charset(name string) (encoding.Encoding, error) {
	python := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1", "mac-roman": "macintosh"}
	dashed := strings.ReplaceAll(strings.ToLower(name), "_", "-")
	for _, spelling := range []string{name, dashed, python[dashed]} {
		if found, err := htmlindex.Get(spelling); err == nil && found != encoding.Replacement {
			return found, nil
		}
		if found, err := ianaindex.IANA.Encoding(spelling); err == nil && found != nil {
			return found, nil
		}
	}
	return nil, fmt.Errorf("--charset %q is unknown: give a name such as utf-8, utf-16le, cp1251, latin2 or shift_jis", name)
}

// decoded returns the text in UTF-8. A byte-order mark is believed before --charset, which may be meant for other files.
func (f *File) decoded() (_ io.Reader, err error) {
	var charset encoding.Encoding
	switch {
	case f.streamStartsWith("\xef\xbb\xbf"):
		_, _ = f.stream.Discard(3) // they are in the buffer
	case f.streamStartsWith("\xff\xfe\x00\x00"), f.streamStartsWith("\x00\x00\xfe\xff"):
		charset = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case f.streamStartsWith("\xff\xfe"), f.streamStartsWith("\xfe\xff"), f.Charset == "" && f.hasZerosAt(1):
		charset = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case f.Charset != "":
		charset, err = Charset(f.Charset)
	case f.hasZerosAt(0):
		charset = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	if charset != nil {
		return &lineEnds{text: charset.NewDecoder().Reader(f.stream)}, nil
	}
	return &lineEnds{text: f.stream}, err
}

// hasZerosAt recognises UTF-16 without a mark: most characters of a table have a zero as their first or second byte.
func (f *File) hasZerosAt(place int) bool {
	head, _ := f.stream.Peek(min(f.stream.Buffered(), 256))
	zeros := 0
	for i := place; i < len(head); i += 2 {
		if head[i] == 0 {
			zeros++
		}
	}
	return 4*zeros > len(head) && zeros == bytes.Count(head, []byte{0})
}

// lineEnds turns carriage returns into line feeds if the first line ends with one alone, as old Macs and
// some exports of Excel write them.
type lineEnds struct {
	text             io.Reader
	decided, convert bool
}

func (l *lineEnds) Read(buffer []byte) (int, error) {
	count, err := l.text.Read(buffer)
	text := buffer[:count]
	if !l.decided {
		if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
			after := bytes.TrimLeft(text[end:], "\r")
			l.decided, l.convert = true, len(after) > 0 && after[0] != '\n'
		}
	}
	for l.convert {
		end := bytes.IndexByte(text, '\r')
		if end < 0 {
			break
		}
		text[end], text = '\n', text[end+1:]
	}
	return count, err
}
