package minizinc

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// A parser reads the assignments of one solution. MiniZinc's data syntax and its JSON are so alike that it takes both,
// and with them the usual output statements, such as "x = \(x)\n".
type parser struct {
	*reader
	text string
}

const punctuation = "=:;,|[]{}()"

// peek returns the next token: a mark, "..", a string with its quotes, or a word. It is "" at the end.
func (p *parser) peek() string {
	p.text = strings.TrimLeft(p.text, " \t\r\n")
	text := p.text
	switch {
	case text == "":
		return ""
	case strings.IndexByte(punctuation, text[0]) >= 0:
		return text[:1]
	case strings.HasPrefix(text, ".."):
		return text[:2]
	case text[0] == '"' || text[0] == '\'':
		if end := strings.IndexByte(text[1:], text[0]); end >= 0 {
			return text[:end+2]
		}
	}
	for end := 1; end < len(text); end++ {
		if text[end] <= ' ' || strings.IndexByte(punctuation, text[end]) >= 0 || strings.HasPrefix(text[end:], "..") {
			return text[:end]
		}
	}
	return text
}

func (p *parser) next() string {
	token := p.peek()
	p.text = p.text[len(token):]
	return token
}

func (p *parser) accept(token string) bool {
	found := p.peek() == token
	if found {
		p.next()
	}
	return found
}

func (p *parser) expected(what string) error {
	line, _, _ := strings.Cut(strings.TrimSpace(p.text), "\n")
	return fmt.Errorf("%w; if the model has an output statement, run MiniZinc with --output-mode dzn", scan.Expected(what, line))
}

// label takes an index and its colon, if they come next.
func (p *parser) label() (string, bool) {
	before := p.text
	word := p.next()
	if word != "" && p.accept(":") {
		return strings.Trim(word, `"`), true
	}
	p.text = before
	return "", false
}

func (p *parser) assignments() error {
	isJSON := strings.HasPrefix(strings.Join(strings.Fields(p.text[:min(len(p.text), 64)]), ""), `{"`)
	if isJSON {
		p.next()
	}
	for p.peek() != "" && (!isJSON || !p.accept("}")) {
		line, _, _ := strings.Cut(p.text[:min(len(p.text), 1<<10)], "\n")
		end := strings.IndexAny(line, "=:")
		var err error
		switch {
		case end > 0 && line[0] != '[':
			p.text = p.text[end+1:]
			err = p.value(strings.Trim(line[:end], `" `), "", 0)
		case len(p.Values) == 0 && !isJSON:
			err = p.unnamed()
		default:
			err = p.expected("a name and its value")
		}
		if err != nil {
			return err
		}
		_ = p.accept(";") || p.accept(",")
	}
	return nil
}

// unnamed reads the output of a lone array: a list, or values or digits without brackets.
func (p *parser) unnamed() error {
	if p.peek() == "[" {
		return p.value("", "", 0)
	}
	for p.peek() != "" {
		if p.accept(",") {
			continue
		}
		items := []string{p.peek()}
		if scan.IsBitString(items[0]) {
			items = strings.Split(items[0], "")
		}
		for _, item := range items {
			value, ok := scan.Value(item)
			if !ok {
				return p.expected("a name and its value")
			}
			if err := p.add("", strconv.Itoa(len(p.Values)+1), value); err != nil {
				return err
			}
		}
		p.next()
	}
	return nil
}

// add sets the element of an array that has the indices, or a variable that has none.
func (p *parser) add(array, indices string, value float64) error {
	switch {
	case array == objectiveName:
		p.Objective = cell.OfFloat(value)
		return nil
	case indices == "":
		return p.Set(array, value)
	}
	return p.Add(cell.Value{Name: array + "[" + indices + "]", Array: array + "[]", Number: value})
}

func joined(indices, index string) string {
	if indices == "" {
		return index
	}
	return indices + "," + index
}

func (p *parser) value(array, indices string, depth int) error {
	if depth > cell.MaxDepth {
		return fmt.Errorf("a value is nested deeper than the limit of %d levels", cell.MaxDepth)
	}
	token := p.peek()
	if token == "" || token != "[" && token != "{" && token != "(" && strings.Contains(punctuation, token) {
		return p.expected("a value")
	}
	switch p.next(); {
	case token == "[" && p.accept("|"):
		return p.matrix(array, depth)
	case token == "[":
		return p.list(array, depth, func(i int) string { return joined(indices, strconv.Itoa(i+1)) })
	case token == "{":
		return p.set(array, indices)
	case token == "(" || !strings.HasPrefix(token, "array") && p.accept("("): // a tuple, a record or a constructor
		return cmp.Or(p.skipTo(")"), p.add(array, indices, math.NaN()))
	case p.accept("("):
		return p.shaped(array, depth)
	case p.accept(".."):
		p.hasSets = true
		return p.members(array, indices, token, p.next())
	}
	value, ok := scan.Value(token)
	if !ok {
		value = math.NaN()
	}
	if scan.IsBitString(token) && (token[0] == '0' || len(token) > 7) {
		return p.expected("a list in place of the digits " + token[:min(len(token), 40)])
	}
	return p.add(array, indices, value)
}

// skipTo passes over tokens up to and with the bracket that closes an open one.
func (p *parser) skipTo(closing string) error {
	for depth := 1; depth > 0; {
		switch p.next() {
		case "":
			return p.expected(closing)
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		}
	}
	return nil
}

// list reads items up to the closing bracket. Those without an index of their own get the one of their place.
func (p *parser) list(array string, depth int, indicesOf func(place int) string) error {
	for place := 0; !p.accept("]"); place++ {
		indices, labelled := p.label()
		if !labelled {
			indices = indicesOf(place)
		}
		if err := p.value(array, indices, depth+1); err != nil {
			return err
		}
		p.accept(",")
	}
	return nil
}

// matrix reads [| 1, 0 | 0, 1 |]. It may open with a row of column labels, and each row with a label.
func (p *parser) matrix(array string, depth int) error {
	var columns []string
	for row := 1; !p.accept("]"); {
		var labels []string
		for label, found := p.label(); found && len(labels) < cell.MaxColumns; label, found = p.label() {
			labels = append(labels, label)
		}
		if p.accept("|") {
			columns = append(columns, labels...)
			continue
		}
		labels = append(labels, strconv.Itoa(row))
		for column := 0; !p.accept("|"); column++ {
			index := strconv.Itoa(column + 1)
			if column < len(columns) {
				index = columns[column]
			}
			if err := p.value(array, joined(labels[0], index), depth+1); err != nil {
				return err
			}
			p.accept(",")
		}
		row++
	}
	return nil
}

// shaped reads the rest of array2d(0..1, 1..3, [...]). If an index set is no range of numbers, the items are just counted.
func (p *parser) shaped(array string, depth int) error {
	var firsts, lengths []int
	numeric := true
	for !p.accept("[") {
		from, fromErr := strconv.Atoi(p.next())
		to, toErr := from, strconv.ErrSyntax
		if p.accept("..") {
			to, toErr = strconv.Atoi(p.next())
		}
		numeric = numeric && fromErr == nil && toErr == nil && to-from+1 > 0 && len(firsts) < cell.MaxDepth
		if numeric {
			firsts, lengths = append(firsts, from), append(lengths, to-from+1)
		}
		if p.accept(","); p.peek() == "" {
			return p.expected("the items of an array")
		}
	}
	err := p.list(array, depth, func(place int) string {
		if !numeric || firsts == nil {
			return strconv.Itoa(place + 1)
		}
		indices := make([]string, len(firsts))
		for i := len(firsts) - 1; i > 0; i-- {
			indices[i], place = strconv.Itoa(firsts[i]+place%lengths[i]), place/lengths[i]
		}
		indices[0] = strconv.Itoa(firsts[0] + place)
		return strings.Join(indices, ",")
	})
	if err == nil && !p.accept(")") {
		return p.expected(")")
	}
	return err
}

// set reads {1, 3} or {"set": [1, [3, 5]]}. Any other JSON object, such as an enum's {"e": "red"}, is no number.
func (p *parser) set(array, indices string) error {
	key, isJSON := p.label()
	if isJSON && (key != "set" || !p.accept("[")) {
		return cmp.Or(p.skipTo("}"), p.add(array, indices, math.NaN()))
	}
	for p.hasSets = true; !p.accept("}"); p.accept(",") {
		var err error
		switch token := p.next(); {
		case token == "":
			err = p.expected("}")
		case token == "]" && isJSON:
		case token == "[":
			from, _, to, _ := p.next(), p.next(), p.next(), p.next()
			err = p.members(array, indices, from, to)
		case token == "{":
			p.label()
			err = cmp.Or(p.add(array, joined(indices, strings.Trim(p.next(), `"`)), 1), p.skipTo("}"))
		case p.accept(".."):
			err = p.members(array, indices, token, p.next())
		default:
			err = p.add(array, joined(indices, token), 1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// members sets those of a range.
func (p *parser) members(array, indices, first, last string) error {
	from, fromErr := strconv.ParseInt(first, 10, 32)
	to, toErr := strconv.ParseInt(last, 10, 32)
	if fromErr != nil || toErr != nil {
		return fmt.Errorf("the range %.40s..%.40s does not say which members lie between: run MiniZinc with --output-mode json", first, last)
	}
	if p.room -= int(max(0, to-from+1)); p.room < 0 {
		return fmt.Errorf("the ranges up to %d..%d have more members than the limit of a million plus 16 for each byte of text", from, to)
	}
	for member := from; member <= to; member++ {
		if err := p.add(array, joined(indices, strconv.FormatInt(member, 10)), 1); err != nil {
			return err
		}
	}
	return nil
}
