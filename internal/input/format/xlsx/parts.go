package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/archive"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

const (
	// maxInMemory bounds a part that excelize holds whole. It keeps larger sheets and strings in temporary files.
	maxInMemory = 2 << 20
	// maxHeld bounds all such parts together, and the text of one row.
	maxHeld = 32 << 20
	// maxElements bounds the XML elements of a row, and maxStrings the shared strings.
	maxElements = 1 << 17
	maxStrings  = 1 << 21
)

const saveAsCSV = "save the sheet as CSV"

// checkedParts returns an archive with only the parts that hold values, and the size of their XML.
// It reads them through first, because excelize takes damaged XML for the end of a sheet, does not check checksums,
// and holds whatever else a workbook has in memory.
func checkedParts(file *format.File, sink cell.Sink) (parts []byte, size int64, err error) {
	directory, _, err := archive.Open(file, saveAsCSV)
	if err != nil {
		return nil, 0, err
	}
	if !slices.ContainsFunc(directory.File, func(entry *zip.File) bool { return isWorkbook(entry.Name) }) {
		return nil, 0, errors.New("the archive has no workbook in XML: if it is a spreadsheet, " + saveAsCSV)
	}
	var copied bytes.Buffer
	var held, compressed uint64
	var limits checker
	writer := zip.NewWriter(&copied)
	for _, entry := range directory.File {
		name := strings.ToLower(strings.ReplaceAll(entry.Name, `\`, "/"))
		isStreamed := name == "xl/sharedstrings.xml" || strings.HasPrefix(name, "xl/worksheets/sheet")
		if !isStreamed && !holdsValues(name) {
			continue
		}
		if !isStreamed || entry.UncompressedSize64 <= maxInMemory {
			held += entry.UncompressedSize64
		}
		if compressed += min(entry.CompressedSize64, cell.MaxPiece+1); held > maxHeld || compressed > cell.MaxPiece {
			return nil, 0, fmt.Errorf("the workbook is larger than the limit of %d MiB, or %d MiB in small parts: %s", cell.MaxPiece>>20, maxHeld>>20, saveAsCSV)
		}
		if err := archive.Read(entry, func(text io.Reader) error { return limits.check(text, isStreamed) }); err != nil {
			return nil, 0, err
		}
		if err := writer.Copy(entry); err != nil {
			return nil, 0, scan.Damaged(err)
		}
		size += int64(entry.UncompressedSize64)
	}
	if limits.isUncalculated && limits.hasZeroFormula {
		sink.Note("the workbook has formulas that were never calculated, and whose cells read as 0; open it in a spreadsheet and save it")
	}
	err = writer.Close()
	return copied.Bytes(), size, err
}

func isWorkbook(name string) bool {
	name = strings.ToLower(name)
	return strings.Contains(name, "workbook") && path.Ext(name) == ".xml"
}

// holdsValues is true of the sheets, and of the parts that lead to them.
func holdsValues(name string) bool {
	return isWorkbook(name) || name == "_rels/.rels" || strings.Contains(name, "workbook") && path.Ext(name) == ".rels" ||
		strings.Contains(name, "sheet") && path.Ext(name) == ".xml"
}

// A checker reads the parts through, and bounds what excelize would hold of them at once.
type checker struct {
	// strings counts the shared strings, and longestString measures them.
	strings, longestString int
	// mostShared is the largest number of cells of one row that have a shared string. Each gets a copy of its own.
	mostShared int
	// A library that writes formulas may store 0 as their values, and ask for them to be calculated on opening.
	isUncalculated, hasZeroFormula bool
}

// check reads one part. Of one that is streamed, only one row or string is in memory at a time.
func (c *checker) check(text io.Reader, isStreamed bool) error {
	var elements, letters, shared int
	inStrings, afterFormula, inResult := false, false, false
	return scan.XML(text, func(token xml.Token) error {
		switch token := token.(type) {
		case xml.CharData:
			if letters += len(token); inStrings {
				c.longestString = max(c.longestString, letters)
			}
			c.hasZeroFormula = c.hasZeroFormula || inResult && string(token) == "0"
		case xml.StartElement:
			name := token.Name.Local
			afterFormula, inResult = name == "f", afterFormula && name == "v"
			c.isUncalculated = c.isUncalculated || name == "calcPr" && scan.Attribute(token, "fullCalcOnLoad") == "1"
			if elements++; isStreamed && (name == "row" || name == "si") {
				elements, letters, shared = 0, 0, 0
			}
			if name == "si" {
				c.strings, inStrings = c.strings+1, true
			}
			if name == "c" && scan.Attribute(token, "t") == "s" {
				shared++
				c.mostShared = max(c.mostShared, shared)
			}
		}
		switch {
		case elements > maxElements || letters > maxHeld || int64(c.mostShared)*int64(c.longestString) > maxHeld:
			return fmt.Errorf("a row could inflate past the limit of %d elements or %d MiB: %s", maxElements, maxHeld>>20, saveAsCSV)
		case c.strings > maxStrings:
			return fmt.Errorf("the workbook has more than the limit of %d strings: %s", maxStrings, saveAsCSV)
		}
		return nil
	})
}
