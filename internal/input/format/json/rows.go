package json

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// A place is where a reader stands between rows.
type place struct {
	// line is the number of the line that has the byte at counted.
	line, counted int
	// inList says that the rows are the items of a list, and afterItem that one has been read.
	inList, afterItem bool
	// inMessage says that a value at the top has begun, whose end has not been reported.
	inMessage bool
	// inCall says that the list stands in a call such as array(...), so that the rest of its last line means nothing.
	inCall bool
	// hasItemLists says that a flat list at the top was a row, so that an empty one is a row too.
	hasItemLists bool
	// grids are the tables inside the current object that still have rows, the innermost last.
	grids []grid
}

// snapshot returns a copy to which the reader can go back.
func (p place) snapshot() place {
	p.grids = slices.Clone(p.grids)
	return p
}

var (
	// errEnd means that the text at hand holds no more rows, and stops between two of them.
	errEnd = errors.New("no more rows")
	// errMessageEnd comes after the last row of each value at the top.
	errMessageEnd = errors.New("the end of a message")
)

// needsText reports whether more text could make an error go away.
func needsText(err error) bool { return errors.Is(err, errEnd) || errors.Is(err, errShort) }

// next scans one row, and returns the line on which it starts. After errShort it can be tried again with more text.
func (r *reader) next() (line int, err error) {
	for {
		if len(r.grids) > 0 {
			if line, found, err := r.nextInGrid(); found || err != nil {
				return line, err
			}
			continue
		}
		if r.inMessage && !r.inList {
			r.inMessage = false
			return 0, errMessageEnd
		}
		switch next := r.peek(); {
		case next == 0 && !r.inList:
			return 0, errEnd
		case next == '#' || next == '/' && (r.at+1 == len(r.text) || r.text[r.at+1] == '/'),
			r.inCall && !r.inList && (next == ')' || next == ','):
			if !r.hasWholeLine() {
				return 0, errShort
			}
			r.skipLine()
		case next == ']' && r.inList:
			r.at, r.inList, r.afterItem = r.at+1, false, false
		case next == ',' && r.afterItem:
			r.at, r.afterItem = r.at+1, false
		case r.inList && r.afterItem && next != '[': // NumPy prints a matrix without commas
			return r.lineAt(r.at), cell.AtLine(r.lineAt(r.at), r.unexpected("a comma or ']'"))
		case next == '[' && !r.inList && r.startsListOfRows():
			r.at, r.inList, r.inMessage = r.at+1, true, true
		default:
			start, line := r.at, r.lineAt(r.at)
			r.hasItemLists = r.hasItemLists || next == '[' && !r.inList && !r.options.Stepwise
			if err := r.row(); err != nil {
				return line, r.faultFrom(start, err)
			}
			if r.afterItem, r.inMessage = true, true; r.bare && r.inList && !r.options.Categorical && r.options.Format != format.Baskets {
				return line, r.spreadTuple(start)
			}
			if r.bare || !r.enterPopulation(start) {
				return line, nil
			}
		}
	}
}

// spreadTuple makes columns of a scanned row such as [[0, 1], 3.5] or ["a", "0110"], which has a solution among other things.
func (r *reader) spreadTuple(start int) (err error) {
	const most = 16
	if m := &r.members[0]; r.text[start] != '[' || m.kind != cell.Other && bytes.IndexByte(m.text, '"') < 0 {
		return nil
	}
	items, after := r.entriesAt(start), r.at
	if len(items) > most || !slices.ContainsFunc(items, func(e entry) bool { value := r.cellAt(e.at); return value.Shape().LikeBits }) {
		return nil
	}
	r.members, r.bare = r.members[:0], false
	for i := 0; i < len(items) && err == nil; i++ {
		r.at = items[i].at
		err = r.member("", []byte(strconv.Itoa(i)), 1)
	}
	r.at = after
	return err
}

// faultFrom goes back to the start of a row that could not be scanned, and says where its fault is.
// A missing quote or bracket shows only on a later line, so the error names both.
func (r *reader) faultFrom(start int, err error) error {
	first := r.lineAt(start)
	last := first + format.LineCount(r.text[start:r.at])
	r.at = start
	switch {
	case !r.window.Ended && (errors.Is(err, errShort) || r.canSkip() && !r.hasWholeLine()):
		return errShort
	case last == first, errors.Is(err, errShort):
		r.inMessage = true
		return cell.AtLine(first, err)
	}
	r.inMessage = true
	return cell.AtLine(last, fmt.Errorf("%w, in the value that starts on line %d", err, first))
}

// startsListOfRows tells ["01", "10"], [[0, 1]] and [{...}] from [0, 1], ["0", "1"] and ["oak", "elm"], which are one row each.
func (r *reader) startsListOfRows() bool {
	ahead := scanner{text: r.text, at: r.at + 1}
	switch ahead.peek() {
	case '{', '[':
		return true
	case ']':
		return !r.options.HasLayout && !r.hasItemLists
	case '"':
		first, err := ahead.string()
		return err == nil && !cell.TextSymbol(first).IsBit() && (r.options.HasLayout || !cell.IsWord(first))
	}
	return false
}

// lineAt returns the line of a place. The places that it is asked for must not go back.
func (r *reader) lineAt(at int) int {
	if at > r.counted {
		r.line, r.counted = r.line+format.LineCount(r.text[r.counted:at]), at
	}
	return r.line
}
