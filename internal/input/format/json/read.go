package json

import (
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// A reader turns a text into the rows of one table.
type reader struct {
	sink    cell.TableSink
	options format.Options
	window  *format.Window
	scanner
	place

	table   *cell.Table
	rows    cell.RowSink
	columns map[cell.Field]int
	remarks []string
	// used counts the columns that each row must have. seen has the serial of the last row that had each column.
	used, serial int
	seen         []int
	// sampled has the members of the first rows.
	sampled []sampledMember
	value   cell.Cell
}

type sampledMember struct {
	member
	column int
}

func (r *reader) open(window *format.Window) {
	r.window, r.text, r.at, r.place, r.remarks = window, window.Text, 0, place{line: 1}, nil
}

func (r *reader) remark(text string) {
	if len(r.remarks) < 4 && !slices.Contains(r.remarks, text) {
		r.remarks = append(r.remarks, text)
	}
}

func (r *reader) read() error {
	r.table = nil
	table, err := r.sample()
	if table == nil {
		return err
	}
	table.Remarks = r.remarks
	r.rows, err = r.sink.Rows(table, func(show func(int, *cell.Cell)) {
		for i := range r.sampled {
			r.sampled[i].fill(&r.value)
			show(r.sampled[i].column, &r.value)
		}
	})
	if clear(r.sampled); err != nil {
		return err
	}
	r.table, r.used, r.seen = table, 0, make([]int, len(table.Fields))
	for column := range table.Fields {
		if r.rows.Use(column) != cell.Unused {
			r.used++
		}
	}
	return r.readRows(false)
}

// sample collects the first rows, and goes back to before them. Without rows it returns no table.
func (r *reader) sample() (table *cell.Table, _ error) {
	r.columns, r.sampled = map[cell.Field]int{}, r.sampled[:0]
	start, before := r.at, r.snapshot()
	defer func() { r.at, r.place = start, before }()
	for rows, size := 0, 0; table == nil || rows < cell.SampleRows(len(table.Fields)) && size < cell.SampleBytes; {
		_, err := r.next()
		switch {
		case err == nil:
			if table == nil && r.bare {
				table = cell.OnlySolutions()
			} else if table == nil {
				table = &cell.Table{}
			}
			rows, size = rows+1, size+r.observe(table)
		case errors.Is(err, errMessageEnd) && !r.options.Stepwise:
		case errors.Is(err, errMessageEnd) && table == nil:
			start, before = r.at, r.snapshot()
			if err := r.sink.EndMessage(); err != nil {
				return nil, err
			}
		case needsText(err) && !r.window.Ended:
			if more, err := r.fillSample(table != nil); err != nil {
				return nil, err
			} else if !more {
				return table, nil
			}
		case errors.Is(err, errEnd), errors.Is(err, errMessageEnd):
			return table, nil
		case r.canSkip():
			r.skipLine()
		case table != nil:
			return table, nil // the rows before a fault still count, and reading them finds it again
		default:
			return nil, err
		}
	}
	return table, nil
}

// fillSample reads more text, and reports false if a live writer has had its time. It waits for a first row, and for a whole step.
func (r *reader) fillSample(hasRow bool) (more bool, err error) {
	if hasRow && !r.options.Stepwise {
		more, err = r.window.FillSample()
	} else {
		more, err = true, r.window.Fill()
	}
	r.text = r.window.Text
	return more, err
}

// observe adds the scanned row to the sample, and returns its size.
func (r *reader) observe(table *cell.Table) (size int) {
	if r.bare != table.Headerless {
		return 0
	}
	for i := range r.members {
		m := &r.members[i]
		column, found := r.columnOf(table, i)
		if !found {
			column, table.Fields = len(table.Fields), append(table.Fields, m.field())
			if r.columns[table.Fields[column]] = column; !utf8.Valid(m.key) {
				r.sink.Note(cell.CharsetNote)
			}
		}
		r.sampled, size = append(r.sampled, sampledMember{*m, column}), size+len(m.key)+len(m.text)
	}
	return size
}

// columnOf returns the column of the row's member i.
func (r *reader) columnOf(table *cell.Table, i int) (int, bool) {
	m := &r.members[i]
	if r.bare || i < len(table.Fields) && m.is(table.Fields[i]) {
		return i, true
	}
	column, found := r.columns[m.field()]
	return column, found
}

var errOtherKeys = errors.New("the keys differ from those of the last message")

// readRows reads to the end. If sameKeys is set, it gives up on a row whose keys are not just those of the table.
func (r *reader) readRows(sameKeys bool) error {
	for {
		line, err := r.next()
		switch {
		case err == nil && sameKeys && len(r.members) != len(r.table.Fields):
			return errOtherKeys
		case err == nil:
			r.rows.BeginRow()
			if !r.setCells() && sameKeys {
				return errOtherKeys
			}
			err = r.rows.EndRow(line)
		case errors.Is(err, errMessageEnd):
			err = r.sink.EndMessage()
		case errors.Is(err, errEnd) && r.window.Ended:
			return nil
		case needsText(err) && !r.window.Ended:
			err = r.refill()
		case r.canSkip():
			r.skipLine()
			r.rows.BeginRow()
			r.rows.Fail(errors.Unwrap(err))
			err = r.rows.EndRow(line)
		}
		if err != nil {
			return err
		}
	}
}

func (r *reader) refill() error {
	r.lineAt(r.at)
	r.window.Text = r.text[r.at:]
	err := r.sink.Pause()
	if err == nil {
		err = r.window.Fill()
	}
	r.text, r.at, r.counted = r.window.Text, 0, 0
	return err
}

// canSkip reports whether reading can go on at the next line after a fault of syntax. Inside a list it cannot.
func (r *reader) canSkip() bool { return r.options.SkipBadRows && !r.inList && len(r.grids) == 0 }

func (r *reader) hasWholeLine() bool { return r.window.Ended || slices.Contains(r.text[r.at:], '\n') }

func (r *reader) skipLine() {
	if end := slices.Index(r.text[r.at:], '\n'); end >= 0 {
		r.at += end + 1
	} else {
		r.at = len(r.text)
	}
}

// setCells gives the sink the scanned row. It reports whether the table has all the row's keys.
func (r *reader) setCells() (known bool) {
	if r.bare != r.table.Headerless {
		r.rows.Fail(errors.New("objects are mixed with rows that are only bits"))
		return true
	}
	r.serial++
	known, used := true, 0
	for i := range r.members {
		m := &r.members[i]
		m.fill(&r.value)
		switch column, found := r.columnOf(r.table, i); {
		case !found:
			known = false
			r.rows.SetLate(m.field(), &r.value)
		case r.rows.Use(column) == cell.Unused:
		case r.seen[column] == r.serial:
			r.rows.Fail(fmt.Errorf("the key %.60q comes twice", m.key))
		default:
			r.seen[column] = r.serial
			r.rows.Set(column, &r.value)
			used++
		}
	}
	for column := 0; used < r.used; column++ {
		if r.rows.Use(column) != cell.Unused && r.seen[column] != r.serial {
			r.rows.Set(column, &cell.Cell{Kind: cell.Null, Text: []byte("a missing value")})
			used++
		}
	}
	return known
}
