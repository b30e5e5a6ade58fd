package scan

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/quasi/quasi/internal/input/cell"
)

// maxToken bounds a tag, or the text between two, which the XML decoder holds whole.
const maxToken = 1 << 20

// XML calls take with each token of a text, and checks that the text is well-formed. It refuses
// document type declarations, so no entity is ever expanded.
func XML(text io.Reader, take func(xml.Token) error) error {
	source := &tokenLimit{Reader: bufio.NewReader(text)}
	decoder := xml.NewDecoder(source)
	decoder.CharsetReader = func(charset string, text io.Reader) (io.Reader, error) {
		if charset = strings.ToLower(charset); charset == "iso-8859-1" || charset == "windows-1252" {
			source.Reader = bufio.NewReader(charmap.Windows1252.NewDecoder().Reader(source.Reader))
		}
		return text, nil // UTF-16 has been converted by now
	}
	for depth := 0; ; source.used = 0 {
		token, err := decoder.Token()
		if fault, ok := errors.AsType[*xml.SyntaxError](err); ok {
			if err = fmt.Errorf("the XML is damaged: %.100s", fault.Msg); strings.HasPrefix(fault.Msg, "unexpected EOF") {
				err = CutShort("the XML stops inside an element")
			}
		} else if err != nil && strings.HasPrefix(err.Error(), "xml: ") { // an unknown version
			err = Damaged(err)
		}
		switch token.(type) {
		case xml.StartElement:
			if depth++; depth > cell.MaxDepth {
				err = fmt.Errorf("the XML is nested deeper than the limit of %d levels", cell.MaxDepth)
			}
		case xml.EndElement:
			depth--
		case xml.Directive:
			err = errors.New("XML with a DOCTYPE or with entities is not read")
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = take(token)
		}
		if err != nil {
			line, _ := decoder.InputPos()
			return cell.AtLine(line, err)
		}
	}
}

// A tokenLimit fails once more than maxToken bytes were read since used was reset.
type tokenLimit struct {
	*bufio.Reader
	used int
}

func (l *tokenLimit) ReadByte() (byte, error) {
	if l.used++; l.used > maxToken {
		return 0, fmt.Errorf("an XML tag or text is longer than the limit of %d MiB", maxToken>>20)
	}
	return l.Reader.ReadByte()
}

// Attribute returns the value of an element's attribute, or "".
func Attribute(element xml.StartElement, name string) string {
	for _, attribute := range element.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}
