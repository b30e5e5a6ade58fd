package reshape

import (
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// baskets returns the shape of a table with one column of lists of names, or nil. Unasked, it wants
// brackets around the lists, words in them, and no bits in other columns.
func (s *Stage) baskets(t *sample, asked bool) shape {
	if !asked && len(t.Fields) > narrow {
		return nil
	}
	columns := t.where(func(column int) bool {
		if asked && s.Selection.Columns != nil {
			return slices.Contains(s.Selection.Columns, t.Fields[column].Path())
		}
		return t.mostly(column, func(value *cell.Cell) bool { return asked && isList(value) || isListOfWords(value) }) &&
			slices.ContainsFunc(t.column(column), func(value cell.Cell) bool { return value.Shape().Width > 0 })
	})
	holdsBits := func(column int) bool { return t.mostly(column, isBit) && !names.IsBookkeeping(t.Fields[column].Name) }
	if len(columns) != 1 || !asked && (s.Selection.Columns != nil || t.holdsRows() || len(t.where(holdsBits)) > 1) {
		return nil
	}
	if s.UsedColumns = true; !asked {
		s.Note("took each list for the names of the variables that are 1; --one-hot takes it for genes")
	}
	joint := t.jointOf(columns[0])
	return &rowwise{companions: s.companionsOf(t, columns...), sink: s.Sink, fill: func(cells []cell.Cell, basket *cell.Solution) error {
		list := &cells[columns[0]]
		if list.Kind != cell.List && list.Kind != cell.Text {
			return fmt.Errorf("%v is not a list of names", *list)
		}
		for item := range namesIn(list, joint) {
			name, ok := item.Label()
			if !ok {
				return fmt.Errorf("%v is not a name", item)
			}
			basket.Values = append(basket.Values, cell.Value{Name: unescaped(name, list), Number: 1})
		}
		basket.TidyItems()
		return nil
	}}
}

// jointOf returns the mark between the names in a column's cells, or "" if that is a space.
func (t *sample) jointOf(column int) string {
	for _, joint := range []string{";", "|", ","} {
		if slices.ContainsFunc(t.column(column), func(value cell.Cell) bool { return bytes.Contains(value.Text, []byte(joint)) }) {
			return joint
		}
	}
	return ""
}

// namesIn lets names have spaces where a list without brackets has another mark between them.
func namesIn(list *cell.Cell, joint string) iter.Seq[cell.Cell] {
	if joint == "" || list.Shape().Bracketed {
		return list.ListItems()
	}
	return func(yield func(cell.Cell) bool) {
		for name := range bytes.SplitSeq(list.Text, []byte(joint)) {
			if !yield(cell.Cell{Kind: cell.Text, Text: bytes.TrimSpace(name)}) {
				return
			}
		}
	}
}

// unescaped reads the escapes in an item of a list that is spelt as text, as those of JSON are.
func unescaped(item string, list *cell.Cell) string {
	if list.Kind == cell.Text && strings.Contains(item, `\`) {
		_ = json.Unmarshal([]byte(`"`+item+`"`), &item) // anything else stays as it is
	}
	return item
}

// isListOfWords is also true of an empty list.
func isListOfWords(value *cell.Cell) bool {
	if shape := value.Shape(); !shape.Bracketed || shape.LikeBits {
		return false
	}
	for item := range value.ListItems() {
		if !isWord(&item) {
			return false
		}
	}
	return true
}
