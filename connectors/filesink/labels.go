package filesink

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"

	"github.com/quasi/quasi/connectors/internal/labeltable"
	"github.com/quasi/quasi/internal/atomicfile"
	"github.com/quasi/quasi/schemas"
)

// A LabelSink writes labels. It must end with Close or Discard.
type LabelSink interface {
	Write(labels []schemas.Label) error
	// Close completes the output.
	Close() error
	// Discard drops a file that is not yet complete. After Close it does nothing.
	Discard()
}

// NewLabelLines returns a sink that writes each label as a line of JSON.
func NewLabelLines(w io.Writer) LabelSink { return &labelLines{w: w} }

// CreateLabels returns a sink whose file appears at Close, whole. Its suffix says whether it is JSON lines, CSV or Parquet.
func CreateLabels(path string) (LabelSink, error) {
	if err := CheckLabelPath(path); err != nil {
		return nil, err
	}
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	switch suffix(path) {
	case ".csv":
		return labelFile{&labelTable{rows: &csvRows{w: csv.NewWriter(file)}}, file}, nil
	case ".parquet":
		return labelFile{&labelTable{rows: &parquetRows{file: file}}, file}, nil
	}
	return labelFile{NewLabelLines(file), file}, nil
}

// CheckLabelPath reports a path whose suffix names no format for labels. Pipes and devices get JSON.
func CheckLabelPath(path string) error {
	if suffix(path) != ".csv" && CheckPath(path) != nil {
		return fmt.Errorf("cannot tell the format of %s: end its name in .jsonl, .csv or .parquet", path)
	}
	return nil
}

type labelFile struct {
	LabelSink
	file *atomicfile.File
}

func (f labelFile) Close() error {
	defer f.Discard()
	if err := f.LabelSink.Close(); err != nil {
		return err
	}
	return f.file.Commit()
}

func (f labelFile) Discard() { f.file.Discard() }

type labelLines struct {
	w      io.Writer
	buffer []byte
}

func (l *labelLines) Write(labels []schemas.Label) error {
	l.buffer = l.buffer[:0]
	for i := range labels {
		l.buffer = append(labels[i].AppendJSON(l.buffer), '\n')
	}
	_, err := l.w.Write(l.buffer)
	return err
}

func (*labelLines) Close() error { return nil }
func (*labelLines) Discard()     {}

// A labelTable takes its columns from the first label.
type labelTable struct {
	columns []labeltable.Column
	cells   []any
	rows    interface {
		start(columns []labeltable.Column) error
		add(cells []any) error
		finish() error
	}
}

func (t *labelTable) Write(labels []schemas.Label) error {
	for i := range labels {
		label := &labels[i]
		if err := cmp.Or(t.start(label), labeltable.Check(t.columns, label)); err != nil {
			return err
		}
		t.cells = t.cells[:0]
		for _, column := range t.columns {
			t.cells = append(t.cells, column.Value(label))
		}
		if err := t.rows.add(t.cells); err != nil {
			return err
		}
	}
	return nil
}

func (t *labelTable) start(first *schemas.Label) error {
	if t.columns != nil {
		return nil
	}
	t.columns = labeltable.ColumnsOf(first)
	return t.rows.start(t.columns)
}

func (t *labelTable) Close() error {
	if err := t.start(new(schemas.Label)); err != nil {
		return err
	}
	return t.rows.finish()
}

func (*labelTable) Discard() {}
