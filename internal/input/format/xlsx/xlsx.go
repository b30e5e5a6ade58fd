// Package xlsx reads a sheet of an Excel workbook. The sheet goes to package text as CSV, so that its titles,
// header and columns are found in the same way as those of the sheet saved as text.
package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/archive"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
	"github.com/quasi/quasi/internal/input/format/text"
	"github.com/quasi/quasi/internal/suggest"
)

// Format is the workbook.
var Format = format.Format{Name: "xlsx", Suffixes: suffixes, Detect: detect, Read: read, Choose: choose}

var suffixes = []string{".xlsx", ".xlsm"}

// firstPart matches the entries with which workbooks start.
var firstPart = regexp.MustCompile(`^(?:\[Content_Types\]|_rels/|docProps/|xl/)`)

func detect(file *format.File) bool {
	return file.StartsWith(archive.Magic) && (slices.Contains(suffixes, file.Suffix()) || firstPart.MatchString(archive.FirstName(file)))
}

// choose leaves out the lock file that Excel keeps beside an open workbook.
func choose(_ string, _, chosen []string) ([]string, error) {
	return slices.DeleteFunc(chosen, func(name string) bool { return strings.HasPrefix(name, "~$") }), nil
}

func read(file *format.File, sink cell.Sink) error {
	parts, size, err := checkedParts(file, sink)
	if err != nil {
		return err
	}
	var book *excelize.File
	err = cell.Guard(func() (err error) {
		book, err = excelize.OpenReader(bytes.NewReader(parts), excelize.Options{RawCellValue: true, UnzipXMLSizeLimit: maxInMemory})
		return err
	})
	if book != nil {
		defer book.Close()
	}
	if err != nil {
		return scan.Damaged(err)
	}
	w := &workbook{File: book, room: textAllowance + textRatio*size}
	chosen, err := w.chooseSheet(file.Sheet, sink)
	if err != nil {
		return err
	}
	rows, err := w.openSheet(chosen.name, chosen.width)
	if err != nil {
		return err
	}
	defer rows.Close()
	options := file.Options
	options.Separator, options.Charset, options.Live, options.Stepwise = ',', "", false, false
	if err := text.Format.Read(format.NewFile("sheet.csv", rows, nil, options), sink); err != nil {
		return fmt.Errorf("sheet %.60q: %w", chosen.name, err)
	}
	return nil
}

// chooseSheet returns the sheet that the user named, or else the one with the most bits in its first rows.
func (w *workbook) chooseSheet(asked string, sink cell.Sink) (chosen preview, err error) {
	names := w.GetSheetList()
	if asked != "" {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, asked) })
		if i < 0 {
			return chosen, fmt.Errorf("the workbook has no sheet %.60q%s", asked, suggest.Hint(asked, names))
		}
		return w.preview(names[i])
	}
	var filled []string
	for _, name := range names {
		sheet, err := w.preview(name)
		if err != nil {
			return chosen, err
		}
		if sheet.width > 0 {
			if filled = append(filled, name); len(filled) == 1 || sheet.bits > chosen.bits {
				chosen = sheet
			}
		}
	}
	switch others := slices.DeleteFunc(filled, func(name string) bool { return name == chosen.name }); {
	case chosen.width == 0:
		return chosen, errors.New("the workbook has no sheet with values")
	case len(others) > 0:
		sink.Note(fmt.Sprintf("read the sheet %.60q and passed over %.200s; --sheet names another", chosen.name, strings.Trim(fmt.Sprintf("%q", others), "[]")))
	}
	return chosen, nil
}
