package terminal

import (
	"io"
	"math"
	"strings"

	"github.com/quasi/quasi/connectors/internal/labeltable"
	"github.com/quasi/quasi/schemas"
)

// A LabelTable prints labels as they come. Its columns are as wide as the first labels need, and no cell is cut.
type LabelTable struct {
	out     io.Writer
	columns []labeltable.Column
	widths  []int
}

// NewLabelTable returns a table that prints to w.
func NewLabelTable(w io.Writer) *LabelTable { return &LabelTable{out: w} }

// Write prints a line for each label, after a heading for the first.
func (t *LabelTable) Write(labels []schemas.Label) error {
	if len(labels) == 0 {
		return nil
	}
	var rows [][]string
	first := t.columns == nil
	if first {
		t.columns = labeltable.ColumnsOf(&labels[0])
		t.widths, rows = make([]int, len(t.columns)), [][]string{nil}
		for _, column := range t.columns {
			rows[0] = append(rows[0], column.Name)
		}
	}
	for i := range labels {
		if err := labeltable.Check(t.columns, &labels[i]); err != nil {
			return err
		}
		row := make([]string, len(t.columns))
		for c, column := range t.columns {
			row[c] = labelCell(column.Value(&labels[i]))
		}
		rows = append(rows, row)
	}
	for i := 0; first && i < len(rows); i++ {
		for c, cell := range rows[i] {
			t.widths[c] = max(t.widths[c], cells(cell))
		}
	}

	var text strings.Builder
	for _, row := range rows {
		for c, cell := range row {
			_, isText := t.columns[c].Zero.(string)
			row[c] = padded(cell, t.widths[c], isText)
		}
		text.WriteString(strings.TrimRight(strings.Join(row, gap), " ") + "\n")
	}
	_, err := io.WriteString(t.out, text.String())
	return err
}

func labelCell(value any) string {
	switch value := value.(type) {
	case string:
		return harmless(value, math.MaxInt)
	case int64:
		return count(value)
	case float64:
		return objective(&value)
	}
	return "-"
}

// Close has nothing to complete.
func (*LabelTable) Close() error { return nil }

// Discard has nothing to drop.
func (*LabelTable) Discard() {}
