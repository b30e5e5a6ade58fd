package cell

// A Row has a cell for each column of its table, or a fault.
type Row struct {
	// Line counts from 1, and is 0 where there are no lines.
	Line  int
	Cells []Cell
	Fault error
}

// A Writer is the simple way to hand over a table. It holds back the first rows, which are the sample.
type Writer struct {
	sink  TableSink
	table *Table
	rows  RowSink
	// held has copies of the first rows, and size is about what they take in bytes.
	held []Row
	size int
}

// NewWriter returns a writer of one table. It must be flushed after the last row.
func NewWriter(sink TableSink, table *Table) *Writer { return &Writer{sink: sink, table: table} }

// Write keeps no part of the row.
func (w *Writer) Write(row Row) error {
	if w.rows != nil {
		return w.send(row)
	}
	const bytesForItem = 80
	cells := make([]Cell, len(row.Cells))
	for i, value := range row.Cells {
		cells[i] = value.Clone()
		w.size += len(value.Text) + bytesForItem*(value.To-value.From)
	}
	w.held = append(w.held, Row{row.Line, cells, row.Fault})
	if len(w.held) < SampleRows(len(w.table.Fields)) && w.size < SampleBytes {
		return nil
	}
	return w.Flush()
}

// Flush ends the sample and passes its rows on. More rows may follow.
func (w *Writer) Flush() (err error) {
	held := w.held
	if w.held = nil; held == nil {
		return nil
	}
	w.rows, err = w.sink.Rows(w.table, func(show func(int, *Cell)) {
		for _, row := range held {
			for column := range row.Cells {
				show(column, &row.Cells[column])
			}
		}
	})
	for i := 0; i < len(held) && err == nil; i++ {
		err = w.send(held[i])
	}
	return err
}

func (w *Writer) send(row Row) error {
	w.rows.BeginRow()
	for column := range row.Cells {
		if w.rows.Use(column) != Unused {
			w.rows.Set(column, &row.Cells[column])
		}
	}
	if row.Fault != nil {
		w.rows.Fail(row.Fault)
	}
	return w.rows.EndRow(row.Line)
}
