package cell

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/varnames"
)

// ApplyNames reads the value of [varnames.MetadataKey].
func (t *Table) ApplyNames(metadata string) error {
	if json.Unmarshal([]byte(metadata), &t.ItemNames) != nil {
		return fmt.Errorf("the metadata %s is not a JSON list of strings", varnames.MetadataKey)
	}
	return nil
}

// ApplyPandasIndex reads the "pandas" metadata of a table of so many rows, or of -1 if that is unknown.
// It marks the columns of the frame's index. An index that is a named range, which pandas stores nowhere else,
// becomes a last column, and the returned function yields the segments of next with that column.
func (t *Table) ApplyPandasIndex(metadata string, rows int64, next func() (Segment, error)) func() (Segment, error) {
	var frame struct {
		Index []json.RawMessage `json:"index_columns"`
	}
	if json.Unmarshal([]byte(metadata), &frame) != nil || len(frame.Index) > MaxDepth {
		return next
	}
	for _, index := range frame.Index {
		var name string
		if json.Unmarshal(index, &name) == nil {
			if column := t.position(name); column >= 0 {
				t.Fields[column].Declared = Index
			}
			continue
		}
		var span struct {
			Kind, Name        string
			Start, Stop, Step int64
		}
		if json.Unmarshal(index, &span) != nil || span.Kind != "range" || span.Name == "" || span.Step == 0 {
			continue
		}
		// A part of a table keeps the metadata of the whole, whose range is then of no use.
		length := (span.Stop-span.Start-span.Step/max(span.Step, -span.Step))/span.Step + 1
		if t.position(span.Name) < 0 && length > 0 && (rows == length || rows < 0) {
			t.Fields = append(t.Fields, Field{Name: span.Name, Declared: Index})
			return withRange(next, len(t.Fields)-1, span.Start, span.Step, length)
		}
	}
	return next
}

func (t *Table) position(name string) int {
	return slices.IndexFunc(t.Fields, func(f Field) bool { return strings.EqualFold(f.Path(), name) })
}

// withRange gives a null to the rows past the end of the range, which a stream of several frames has.
func withRange(next func() (Segment, error), rangeColumn int, start, step, length int64) func() (Segment, error) {
	var done int64
	return func() (Segment, error) {
		segment, err := next()
		first, open := done, segment.Open
		done += int64(segment.Rows)
		at := func(i int) Cell {
			if row := first + int64(i); row < length {
				return Cell{Kind: Integer, Int: start + row*step}
			}
			return Cell{}
		}
		segment.Open = func(column int) Column {
			if column != rangeColumn {
				return open(column)
			}
			return OneArray(func() (Array, error) { return &Computed{segment.Rows, at}, nil })
		}
		return segment, err
	}
}
