package text

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// parseItems appends the numbers on a line of a FIMI file. It returns the first field that is none.
func parseItems(items []int32, text []byte) (_ []int32, stray []byte) {
	text = (&dialect{separator: ' ', hasRemarks: true}).withoutRemark(text)
	for text = cell.TrimLeft(text); len(text) > 0; {
		item, length := int64(0), 0
		for ; length < len(text) && text[length]-'0' < 10 && item <= math.MaxInt32; length++ {
			item = 10*item + int64(text[length]-'0')
		}
		rest := cell.TrimLeft(text[length:])
		if len(rest) > 0 && len(rest) == len(text)-length || item > math.MaxInt32 || length > 1 && text[0] == '0' {
			field, _, _ := bytes.Cut(text, []byte(" "))
			return items, field
		}
		items, text = append(items, int32(item)), rest
	}
	return items, nil
}

// areItemLists tells lists of items from a table of bits, in which a line soon repeats a value,
// and from strings of bits, which have no other digits.
func areItemLists(records []record, preferred bool) bool {
	lists, items, large, otherDigits := 0, 0, 0, 0
	for _, next := range records {
		line, stray := parseItems(nil, next.text)
		if stray != nil {
			continue
		}
		slices.Sort(line)
		zeros, _ := slices.BinarySearch(line, 1)
		bits, _ := slices.BinarySearch(line, 2)
		if items, large = items+len(line), large+len(line)-bits; zeros <= 1 && bits-zeros <= 1 {
			lists++
		}
		if bytes.ContainsAny(next.text, "23456789") {
			otherDigits++
		}
	}
	_, header := parseItems(nil, records[0].text)
	allStrings := !slices.ContainsFunc(records, func(next record) bool { return !hasStringOfBits(next) })
	if header != nil || allStrings || 10*lists < 9*len(records) || 2*otherDigits < len(records) {
		return false
	}
	severalEach := items > len(records)
	if preferred {
		return 2*large > items || severalEach && large > 1 || len(records) == 1
	}
	return severalEach && 3*large > 2*items
}

// hasStringOfBits recognises a line such as "110 17": a solution and its objective.
func hasStringOfBits(next record) bool {
	fields := bytes.Fields(next.text)
	return len(fields) <= 3 && slices.ContainsFunc(fields, func(field []byte) bool { return len(field) >= 3 && len(bytes.Trim(field, "01")) == 0 })
}

// mayBeItemLists reports whether no flag says that the text is something else.
func (r *reader) mayBeItemLists() bool {
	o := r.options
	return !o.HasLayout && !o.Categorical && o.Format == "" && o.Header != "yes" && (o.Separator == 0 || o.Separator == ' ')
}

// readItemLists reads a FIMI file.
func (r *reader) readItemLists() error {
	r.sink.Note("read each line as a list of items; --input-format text reads a table")
	var items []int32
	var names itemNames
	return r.eachBasket(0, func(text []byte, basket *cell.Solution) {
		var stray []byte
		if items, stray = parseItems(items[:0], text); stray != nil {
			basket.Fault = fmt.Errorf("%.40q is not the number of an item", stray)
		}
		slices.Sort(items)
		for _, item := range slices.Compact(items) {
			basket.Values = append(basket.Values, cell.Value{Name: names.of(int(item)), Number: 1})
		}
	})
}

// itemNames spells each of the usual item numbers only once.
type itemNames []string

func (n *itemNames) of(item int) string {
	const most = 1 << 20
	if item >= most {
		return strconv.Itoa(item)
	}
	if item >= len(*n) {
		*n = append(*n, make([]string, item+1-len(*n))...)
	}
	if (*n)[item] == "" {
		(*n)[item] = strconv.Itoa(item)
	}
	return (*n)[item]
}

// readBaskets takes each field for the name of a variable that is 1. Lines differ in length,
// so the separator is the first that any of them has.
func (r *reader) readBaskets(records []record) error {
	separator, firstLine := r.options.Separator, 0
	if declared := records[0].declaredSeparator(); declared != 0 && len(records) > 1 {
		separator, firstLine, records = cmp.Or(separator, declared), records[0].line+1, records[1:]
	}
	for _, candidate := range []byte(separators) {
		divides := func(next record) bool { return next.isDividedBy(candidate) }
		if separator == 0 && (candidate == ' ' || slices.ContainsFunc(records, divides)) {
			separator = candidate
		}
	}
	switch r.options.Header {
	case "yes":
		firstLine = records[0].line + 1
	case "":
		r.sink.Note("read every line as a basket; --header yes passes over the first")
	}
	return r.eachBasket(firstLine, func(text []byte, basket *cell.Solution) {
		if !utf8.Valid(text) {
			r.sink.Note(cell.CharsetNote)
		}
		for _, item := range split(text, separator, cell.MaxVariables+1) {
			basket.Values = append(basket.Values, cell.Value{Name: string(item), Number: 1})
		}
		basket.TidyItems()
	})
}

func (r *reader) eachBasket(firstLine int, fill func(text []byte, basket *cell.Solution)) error {
	var basket cell.Solution
	return r.eachRecord(func() error { return nil }, func(next record) error {
		if next.isComment && r.comment == "" && r.options.Format == format.Baskets {
			r.sink.Note("took lines that start with # for comments; --comment none reads them")
		}
		if next.isComment || next.line < firstLine {
			return nil
		}
		basket = cell.Basket(next.line, basket.Values)
		fill(next.text, &basket)
		return r.sink.Solution(&basket)
	})
}
