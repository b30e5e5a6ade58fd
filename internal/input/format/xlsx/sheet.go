package xlsx

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// A cell far to the right, or many that share a long string, take far more room as text than as XML.
// So the text of a workbook may take textAllowance bytes, and textRatio for each byte of its XML.
const (
	textAllowance = 8 << 20
	textRatio     = 16
)

type workbook struct {
	*excelize.File
	// room is how many more bytes of text its sheets may give.
	room int64
}

// A sheet is an [io.Reader] of CSV, with a line for each row.
type sheet struct {
	*excelize.Rows
	book *workbook
	// width is that of the widest row so far. Shorter ones are filled up, as a spreadsheet does in saving them.
	width  int
	text   bytes.Buffer
	writer *csv.Writer
}

func (w *workbook) openSheet(name string, width int) (*sheet, error) {
	s := &sheet{book: w, width: width}
	s.writer = csv.NewWriter(&s.text)
	return s, cell.Guard(func() (err error) {
		s.Rows, err = w.Rows(name)
		return err
	})
}

// next returns the values of the next row, of which there are none if it is empty, or io.EOF.
func (s *sheet) next() (values []string, err error) {
	err = cell.Guard(func() (err error) {
		if s.Next() {
			values, err = s.Columns()
		} else if err = s.Error(); err == nil {
			return io.EOF
		}
		if err != nil {
			return scan.Damaged(err)
		}
		return nil
	})
	if len(values) > 0 {
		s.width = max(s.width, len(values))
		s.book.room -= int64(s.width)
	}
	for _, value := range values {
		s.book.room -= int64(len(value))
	}
	if s.book.room--; s.book.room < 0 {
		return nil, fmt.Errorf("the cells would inflate past the limit of %d MiB plus %d times their stored size", textAllowance>>20, textRatio)
	}
	return values, err
}

func (s *sheet) Read(buffer []byte) (int, error) {
	if s.text.Len() == 0 {
		values, err := s.next()
		if err != nil {
			return 0, err
		}
		if len(values) > 0 {
			values = append(values, make([]string, s.width-len(values))...)
		}
		_ = s.writer.Write(values) // a buffer does not fail
		s.writer.Flush()
	}
	return s.text.Read(buffer)
}

// A preview describes the first rows of a sheet that are not empty.
type preview struct {
	name        string
	width, bits int
}

func (w *workbook) preview(name string) (preview, error) {
	const enough = 64
	p := preview{name: name}
	s, err := w.openSheet(name, 0)
	if err != nil {
		return p, fmt.Errorf("sheet %.60q: %w", name, err)
	}
	defer s.Close()
	for rows := 0; rows < enough; {
		values, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return p, fmt.Errorf("sheet %.60q: %w", name, err)
		}
		for _, text := range values {
			value := cell.OfText(text)
			if shape := value.Shape(); shape.LikeBits && !shape.LikeNumber {
				p.bits += shape.Width
			} else if value.Symbol().IsBit() {
				p.bits++
			}
		}
		rows += min(len(values), 1)
	}
	p.width = s.width
	return p, nil
}
