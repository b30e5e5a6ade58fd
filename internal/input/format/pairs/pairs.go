// Package pairs reads solutions with a name and a value on each line, as scripts around solvers print them:
// "x[1] 1", "x[1] = 1", "x[1]: 1" or "x[1],1".
package pairs

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is that of such lines. Zeros may be left out.
var Format = format.Format{Name: name, Suffixes: []string{".sol"}, Detect: detect, Read: read}

const (
	name = "pairs"
	// maxTitles is the number of other lines that may stand above the first pair.
	maxTitles = 3
)

// A kind is what a line is. The kinds that can part two solutions come in the order of how surely they do.
type kind uint8

const (
	headingLine kind = iota
	objectiveLine
	blankLine
	commentLine
	valueLine
)

func kindOf(line string) kind {
	_, isObjective := statedObjective(line)
	switch {
	case strings.Trim(line, ",; \t") == "":
		return blankLine
	case isObjective:
		return objectiveLine
	case heading.MatchString(line), header.MatchString(line):
		return headingLine
	case isComment(line):
		return commentLine
	}
	return valueLine
}

// A layout says how a file parts its solutions.
type layout struct {
	several bool
	// separator is the kind of line that ends a solution. It is valueLine if only the first name, coming again, does.
	separator kind
	// objectiveLeads says that a solution's objective stands above its values.
	objectiveLeads bool
	// lastValue is the number of the last line with a value.
	lastValue int
}

// layoutOf finds several solutions only where a name, a heading or the objective comes again, since blank lines and
// comments also stand between the kinds of variables of one solution.
func layoutOf(text []byte) (l layout) {
	var since, between [valueLine + 1]bool
	names, objectives, number := map[string]bool{}, 0, 0
	for line := range bytes.Lines(text) {
		number++
		line := scan.Trim(string(line))
		k := kindOf(line)
		if since[k] = true; k == objectiveLine {
			l.objectiveLeads = l.objectiveLeads || len(names) == 0
			objectives++
		}
		p, ok := cutPair(line)
		if _, isValue := scan.Value(p.value); k != valueLine || !ok || !isValue {
			continue
		}
		for k := range since {
			between[k] = between[k] || since[k] && len(names) > 0
		}
		clear(since[:])
		l.lastValue = number
		if l.several = l.several || names[p.name]; len(names) < cell.MaxColumns {
			names[p.name] = true
		}
	}
	between[objectiveLine], between[valueLine] = objectives > 1, true
	l.separator = kind(slices.Index(between[:], true))
	l.several = l.several || l.separator <= objectiveLine
	return l
}

// A reader follows the lines of a file.
type reader struct {
	*scan.Builder
	layout
	file    *format.File
	sink    cell.Sink
	listing scan.Listing
	// titles counts the lines above the first value, and is -1 after it.
	titles int
	// lines counts those that were read.
	lines int
	// first is the pair on the first line, if that has one.
	first pair
	// numbered says that the current solution has a heading with a number, so it is one even if it lists nothing.
	numbered bool
}

func read(file *format.File, sink cell.Sink) error {
	text, err := file.AllText()
	if err != nil {
		return err
	}
	text = plainPairs(text)
	r := &reader{Builder: scan.NewBuilder(sink), layout: layoutOf(text), file: file, sink: sink, listing: scan.Either}
	r.Spins = true
	switch {
	case r.several && r.separator == valueLine:
		r.listing = scan.All // or nothing would show where a solution ends
	case !r.several && r.separator == blankLine:
		sink.Note("took the lines on both sides of a blank one for one solution, since no name comes twice")
	}
	if err := r.Lines(format.FromBytes("", text, format.Options{}), r.line); err != nil {
		return err
	}
	if r.titles > 0 && !r.Begun() {
		return errors.New("no line has a name and a value")
	}
	if r.lastValue == 0 && !r.Begun() && !r.numbered {
		sink.Note("took a file that lists no variable for a solution of zeros")
		return r.End(scan.Nonzero)
	}
	return r.end()
}

func (r *reader) line(line string) error {
	r.lines++
	k := kindOf(line)
	parts := r.several && k == r.separator
	switch k {
	case valueLine:
		return r.value(line)
	case objectiveLine:
		return r.objective(line, parts)
	case commentLine:
		if p, ok := cutPair(line); ok && line[0] == '#' && !scan.IsComment(line) && scan.IsNumber(p.value) && !r.SkipsHashedNames(r.file) {
			return r.value(line)
		}
	}
	isNumbered := k == headingLine && strings.ContainsAny(line, "0123456789")
	if parts && (len(r.Values) > 0 || isNumbered && r.numbered) {
		if err := r.end(); err != nil {
			return err
		}
	}
	r.numbered = r.numbered || isNumbered
	return nil
}

func (r *reader) objective(line string, parts bool) error {
	if parts && r.objectiveLeads {
		if err := r.EndIfBegun(r.listing); err != nil {
			return err
		}
	}
	objective, _ := statedObjective(line)
	if err := r.SetObjective(objective); err != nil || !parts || r.objectiveLeads {
		return err
	}
	return r.end()
}

func (r *reader) value(line string) error {
	p, ok := cutPair(line)
	value, isValue := scan.Value(p.value)
	switch {
	case !isValue && r.titles >= 0 && r.titles < maxTitles && isTitle(line):
		r.titles++
		r.sink.Note(fmt.Sprintf("passed over the line %.60q above the values; --input-format text reads a table", line))
		return nil
	case !ok && r.titles < 0 && r.lines > r.lastValue && isSentence(line):
		r.sink.Note("passed over the text below the last value")
		return nil
	case !ok:
		return scan.Expected("a name and a value", line)
	case !isValue:
		value = math.NaN()
	}
	if r.lines == 1 {
		r.first = p
	}
	if r.titles = -1; r.listing == scan.All && len(r.Values) > 0 && r.Values[0].Name == p.name {
		if err := r.end(); err != nil {
			return err
		}
	}
	return r.Set(p.name, value)
}

func (r *reader) end() error {
	if !r.Begun() && !r.numbered {
		return nil
	}
	r.numbered, r.Doubt = false, doubtAbout(r.first, r.Values)
	return r.End(r.listing)
}
