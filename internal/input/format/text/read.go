// Package text reads tables in text, in whatever way they were saved: CSV, TSV, columns between spaces,
// plain lines of bits, and lists of items.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// Format is any text that no other format has claimed.
var Format = format.Format{
	Name: "text", Suffixes: []string{".csv", ".tsv", ".txt", ".dat", ".rtab"}, Read: read,
	Detect: func(*format.File) bool { return true },
}

// dialectRecords is how many records the dialect is found from. A title can be half as long.
const dialectRecords = 64

type reader struct {
	recordReader
	dialect
	options *format.Options
	sink    cell.Sink
	table   *cell.Table
	// rows takes the rows. spelt is the same sink, if that has the short cut for text.
	rows  cell.RowSink
	spelt cell.TextSink
	// wholeLines says that each record is one cell.
	wholeLines bool
	// startsWithWords says that the first column of the sample holds words.
	startsWithWords bool
	value           cell.Cell
}

func read(file *format.File, sink cell.Sink) error {
	window, err := file.Text()
	if err != nil {
		return err
	}
	r := &reader{recordReader: recordReader{Window: window, comment: file.Comment}, options: &file.Options, sink: sink}
	records, comment, err := r.peek(dialectRecords, r.hasRow)
	switch {
	case len(records) > 0 && file.Format == format.Baskets && len(file.Columns) == 1 && bytes.Contains(records[0].text, []byte(file.Columns[0])):
		file.Header = "yes" // and the baskets are in that column
		r.dialect = findDialect(records[:1], comment, r.options)
	case len(records) > 0 && file.Format == format.Baskets:
		return r.readBaskets(records)
	case len(records) > 0 && r.mayBeItemLists() && areItemLists(records, file.Suffix() == ".dat"):
		return r.readItemLists()
	case len(records) > 0:
		if r.dialect = findDialect(records, comment, r.options); file.HasLayout {
			r.adaptToLayout(records)
		}
	}
	if r.first < len(records) {
		return r.readTable(records)
	}
	if r.comment == "" && r.hasOnlyLabelledRows() {
		sink.Note(labelsNote)
		file.Comment = noComments
		return read(file, sink)
	}
	if len(records) <= 1 || len(records) == 2 && r.names != nil {
		return err
	}
	return errors.Join(err, fmt.Errorf("found no rows of bits: line %d is %.40q; for lists of names give --input-format baskets, "+
		"and for genes with several values --one-hot", records[0].line, records[0].text))
}

// hasRow reports whether the records are more than a title and a header. Only short ones are worth a closer look.
func (r *reader) hasRow(records []record) bool {
	return len(records) > 2 || len(records) > 0 && r.at < 1<<20 && findDialect(records, record{}, r.options).first < len(records)
}

// adaptToLayout lets a line of bytes or of positions be one cell, although it has separators or looks like a word.
func (r *reader) adaptToLayout(records []record) {
	first, last := records[0].text, records[len(records)-1].text
	isNumbers := func(text []byte) bool {
		return len(bytes.Trim(text, "0123456789[]"+separators)) == 0 && !bytes.ContainsAny(text, `"`)
	}
	isAlone := func(text []byte) bool { return !bytes.ContainsAny(bytes.TrimSpace(text), separators) }
	if !isAlone(first) && !isNumbers(first) || !isAlone(last) && !isNumbers(last) {
		if names := r.split(first); r.first == len(records) && len(records) > 1 && len(names) > 0 {
			r.header, r.names, r.columns, r.first = records[0], names, len(names), 1
		}
		return
	}
	r.dialect, r.wholeLines = dialect{separator: ' ', columns: 1}, true
	if r.options.Header == "yes" || r.options.Header == "" && !isNumbers(first) && (len(first) != len(last) || isNumbers(last) && !isAlone(last)) {
		r.first = 1
	}
}

func (r *reader) readTable(records []record) error {
	if r.columns > cell.MaxColumns {
		return fmt.Errorf("a line has more than the limit of %d columns: write each solution as one string of bits", cell.MaxColumns)
	}
	// The rows begin after the last record that is none, since a line that seems a comment may be one.
	firstLine := 0
	if r.first > 0 {
		firstLine = records[r.first-1].line + 1
	}
	r.describeTable()
	r.header.text = bytes.Clone(bytes.TrimSpace(r.header.text))
	sample, err := r.sample(firstLine)
	if err != nil {
		return err
	}
	if r.rows, err = r.sink.Rows(r.table, sample); err != nil {
		return err
	}
	r.spelt, _ = r.rows.(cell.TextSink)
	// An id such as "plan # 3" is kept as it is written.
	r.hasRemarks = r.hasRemarks && (r.separator == ' ' || r.comment != "" || r.rows.Use(r.columns-1) != cell.AsLabel)
	return r.eachRecord(r.sink.Pause, func(next record) error {
		if next.line < firstLine || r.isHeader(next) || next.isComment && !r.isLabelledRow(next) {
			return nil
		}
		return r.readRow(next)
	})
}

func (r *reader) describeTable() {
	switch {
	case r.names != nil:
		r.table = &cell.Table{Fields: make([]cell.Field, r.columns)}
		for j, name := range r.names {
			r.table.Fields[j].Name = cell.ToUTF8(string(name))
		}
		if !utf8.Valid(r.header.text) {
			r.sink.Note(cell.CharsetNote)
		}
		if r.options.Header == "" && !slices.ContainsFunc(r.names, isWord) {
			r.table.Remarks = append(r.table.Remarks, "took the numbers in the first line for names (--header no reads them as a row)")
		}
	case r.columns == 1:
		r.table = cell.OnlySolutions()
	default:
		if r.table = cell.Unnamed(r.columns); r.options.Header == "" {
			r.table.Remarks = append(r.table.Remarks, "no header (--header yes takes the first line for one)")
		}
	}
	if r.titles > 0 {
		r.table.Remarks = append(r.table.Remarks, fmt.Sprintf("title lines passed over: %d (--header no reads every line as a row)", r.titles))
	}
}

// sample returns the first rows. It holds until the next record is read.
func (r *reader) sample(firstLine int) (cell.Sample, error) {
	records, _, err := r.peek(r.first+cell.SampleRows(r.columns), func(records []record) bool { return len(records) > r.first })
	if records == nil {
		return nil, err
	}
	var right, wrong [][][]byte
	for _, next := range records {
		fields := [][]byte{bytes.TrimSpace(next.text)}
		if !r.wholeLines {
			fields = r.split(next.text)
		}
		switch {
		case next.line < firstLine || r.isHeader(next):
		case len(fields) > r.columns || len(fields) < r.columns && r.count(next) < r.columns:
			wrong = append(wrong, fields)
		default:
			right, r.startsWithWords = append(right, fields), r.startsWithWords || len(fields) > 0 && isWord(fields[0])
		}
	}
	// The cells of a row of the wrong length are in the wrong columns. They count only if there are no others.
	if right == nil {
		right = wrong
	}
	if len(right) > 0 && r.table.Headerless && r.options.Columns == nil {
		if err := checkNotCutApart(right[0]); err != nil {
			return nil, err
		}
	}
	return func(show func(int, *cell.Cell)) {
		for _, fields := range right {
			for j := range r.columns {
				if r.value = (cell.Cell{}); j < len(fields) {
					r.cell(&r.value, fields[j])
				}
				show(j, &r.value)
			}
		}
	}, nil
}

// count returns the number of fields in a record, with the empty ones at its end unless spaces separate.
func (r *reader) count(next record) (fields int) {
	text := r.withoutRemark(next.text)
	for more := true; more && (r.separator != ' ' || len(trimSpaces(text)) > 0); fields++ {
		_, text, more = cutField(text, r.separator)
	}
	return fields
}

// isHeader recognises the header where it comes again: for each search, or each file that was appended.
func (r *reader) isHeader(next record) bool {
	return len(r.header.text) > 0 && bytes.Equal(bytes.TrimSpace(next.text), r.header.text)
}

func (r *reader) readRow(next record) error {
	value := &r.value
	r.rows.BeginRow()
	if r.wholeLines {
		r.rows.Set(0, &cell.Cell{Kind: cell.Text, Text: bytes.TrimSpace(next.text)})
		return r.rows.EndRow(next.line)
	}
	text, column, more := r.withoutRemark(next.text), 0, true
	for more && column < r.columns {
		if r.spelt != nil {
			var known int
			known, text = r.spelt.Scan(column, text)
			column += known
		}
		if column == r.columns || r.separator == ' ' && len(trimSpaces(text)) == 0 {
			break
		}
		var field, rest []byte
		switch field, rest, more = cutLabel(text, r.separator); r.rows.Use(column) {
		case cell.AsLabel:
			*value = cell.Cell{Kind: cell.Text, Text: field}
			r.rows.Set(column, value)
		case cell.AsValue:
			if r.cell(value, bytes.TrimSpace(field)); more && r.spelt != nil {
				r.spelt.SetSpelt(column, value, text[:len(text)-len(rest)])
			} else {
				r.rows.Set(column, value)
			}
		}
		text, column = rest, column+1
	}
	switch {
	case column < r.columns:
		r.rows.Fail(r.wrongLength(column))
	case !(record{text: text}).isBlank():
		r.rows.Fail(r.wrongLength(len(r.split(next.text))))
	}
	return r.rows.EndRow(next.line)
}

func (r *reader) wrongLength(fields int) error {
	others := "the other rows have"
	if r.names != nil {
		others = "the header has"
	}
	if fields < r.columns {
		return fmt.Errorf("the row ends before column %.60q: it has %d of the %d fields that %s",
			r.table.Fields[fields].Name, fields, r.columns, others)
	}
	return fmt.Errorf("the row has %d fields, but %s %d", fields, others, r.columns)
}
