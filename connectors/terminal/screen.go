package terminal

import (
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/term"
)

const (
	defaultWidth = 100
	leastWidth   = 20
)

// A screen collects text for one window, so that a whole result goes out in one write.
type screen struct {
	width int
	// height is 0 where the output is not a window, and may be of any length.
	height int
	styled bool
	// hasEarlier says that a result was printed before this one.
	hasEarlier bool
	text       strings.Builder
}

// A style is the parameter of an SGR escape sequence.
type style string

const (
	plain  style = ""
	bold   style = "1"
	faint  style = "2"
	yellow style = "33"
)

// newScreen measures the window behind w. It is called for each result, because windows are resized.
func newScreen(w io.Writer) *screen {
	s := &screen{width: defaultWidth}
	if columns, err := strconv.Atoi(os.Getenv("COLUMNS")); err == nil && columns > 0 {
		s.width = columns
	}
	if file, ok := w.(interface{ Fd() uintptr }); ok && term.IsTerminal(int(file.Fd())) {
		if width, height, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			s.width, s.height = width, height
		}
		s.styled = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && enableEscapes(file.Fd())
	}
	s.width = max(s.width, leastWidth)
	return s
}

// line adds one line, cut at the edge of the window.
func (s *screen) line(look style, text string) {
	text = clip(strings.TrimRight(text, " "), s.width)
	if s.styled && look != plain {
		text = "\x1b[" + string(look) + "m" + text + "\x1b[0m"
	}
	s.text.WriteString(text + "\n")
}

func (s *screen) blank() { s.text.WriteByte('\n') }

// paragraph adds text that is broken between words.
func (s *screen) paragraph(look style, text string) {
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && cells(line)+1+cells(word) > s.width {
			s.line(look, line)
			line = ""
		}
		if line != "" {
			line += " "
		}
		line += word
	}
	s.line(look, line)
}

// list adds a label and as many of the n items as fit about two lines, and counts the others.
func (s *screen) list(label string, n int, item func(int) string) {
	text := label
	for i := range n {
		next := item(i)
		if i > 0 && cells(text)+cells(next) > 2*s.width-30 {
			text += " and " + count(n-i) + " more"
			break
		}
		text += " " + next
	}
	s.paragraph(plain, text)
}

// room returns how many of n table rows fit the window beside the text around a table.
func (s *screen) room(n int) int {
	const textLines, leastRows = 12, 5
	if s.height == 0 {
		return n
	}
	return min(n, max(s.height-textLines, leastRows))
}

func (s *screen) writeTo(w io.Writer) error {
	_, err := io.WriteString(w, s.text.String())
	return err
}
