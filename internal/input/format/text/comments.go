package text

import (
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// A line that starts with # and has the fields of a row is either a row that was commented out, or one whose label
// starts so. Unless --comment settles it, the first column decides, and a note says how.

const labelsNote = "took lines that start with # for rows, since they have the fields of one; --comment '#' passes over them"

// isLabelledRow reports whether a comment is to be read as a row.
func (r *reader) isLabelledRow(comment record) bool {
	if r.comment != "" || !r.hasFieldsOfRow(comment) {
		return false
	}
	if use := r.rows.Use(0); use == cell.AsLabel || use == cell.Unused && r.startsWithWords {
		r.sink.Note(labelsNote)
		return true
	}
	r.sink.Note("took lines that start with # for comments, although they have the fields of a row; --comment none reads them")
	return false
}

func (d *dialect) hasFieldsOfRow(comment record) bool {
	fields := split(comment.text, d.separator, d.columns+1)
	if len(fields) != d.columns || d.columns < 2 || d.separator == ' ' && string(fields[0]) == "#" {
		return false
	}
	holdsBits := func(field []byte) bool {
		return isBit(field) || (&cell.Cell{Kind: cell.Text, Text: field}).Shape().LikeBits
	}
	return slices.ContainsFunc(fields[1:], holdsBits) && (d.separator != ' ' || !slices.ContainsFunc(fields[2:], isWord))
}

// hasOnlyLabelledRows reports whether a text without rows has some after all, each with a label that starts with #.
func (r *reader) hasOnlyLabelledRows() bool {
	all := recordReader{Window: r.Window, comment: noComments}
	records, _, _ := all.peek(dialectRecords, func([]record) bool { return true }) // a fault has been met already
	if len(records) == 0 {
		return false
	}
	d := findDialect(records, record{}, &format.Options{Separator: r.options.Separator, Comment: noComments})
	return d.first < len(records) && d.hasFieldsOfRow(records[d.first])
}
