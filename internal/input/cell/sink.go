package cell

// A Sink receives what a format finds in one file: a table, or solutions.
type Sink interface {
	TableSink
	// Solution takes one solution. It keeps no part of it but strings.
	Solution(solution *Solution) error
}

// A TableSink receives tables. Most formats reach it through a [Writer].
type TableSink interface {
	// Rows begins a table that is stored row by row. All its rows, those of the sample too, then go to the result.
	Rows(table *Table, sample Sample) (RowSink, error)
	// Columns reads a whole table that is stored column by column.
	Columns(table *Table, segments Segments) error
	// Pause says that the format is about to wait for more input, so that the rows so far should be passed on.
	Pause() error
	// EndMessage says that a message of a stream is complete: a JSON value, or an Arrow record. It may have had no rows.
	EndMessage() error
	// Note tells the user of something that was left out or guessed. It should name the flag that changes it.
	Note(text string)
}

// A Sample shows the cells of a table's first rows, row after row. It may be called more than once.
type Sample func(show func(column int, value *Cell))

// A Use is what a [RowSink] wants of a column.
type Use uint8

// The uses.
const (
	Unused  Use = iota
	AsValue     // a number or bits, so 1,5 should become 1.5
	AsLabel     // text, just as it is written
)

// A RowSink receives the rows of one table. Each is a call of BeginRow, of Set for each cell, and of EndRow.
type RowSink interface {
	Use(column int) Use
	BeginRow()
	// Set must be called for each column that is in use, except for variables that are 0.
	// What the cell points to must hold until EndRow.
	Set(column int, value *Cell)
	// SetLate is Set for a column that the first rows did not have.
	SetLate(field Field, value *Cell)
	// Fail marks the row as bad. The reason replaces any fault in a cell, which it probably explains.
	Fail(reason error)
	// EndRow finishes the row, which began on the given line, or 0 if there are no lines.
	EndRow(line int) error
}

// A TextSink is a [RowSink] with a short cut for delimited text. A writer spells every 0 alike and every 1 alike,
// so once the sink has seen one of each, it need only compare the text with those two.
type TextSink interface {
	RowSink
	// SetSpelt is Set for a field whose token is the field as written, with the separator after it.
	SetSpelt(column int, value *Cell, token []byte)
	// Scan sets as many columns, from the given one on, as are variables with tokens that it has seen.
	// It returns their number and the text after them.
	Scan(column int, text []byte) (int, []byte)
}
