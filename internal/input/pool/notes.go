package pool

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
)

// noteOn says one thing of several solutions, and names the file of the first.
func (p *Pool) noteOn(sink cell.TableSink, rows []int, text string) {
	if len(rows) == 0 {
		return
	}
	place := p.files[p.solutions[rows[0]].file]
	if len(rows) > 1 {
		place += fmt.Sprintf(" and %d more", len(rows)-1)
	}
	sink.Note(text + ": " + place)
}

// describeDropped names the first of the variables that are not binary, each with a value that shows it.
func (p *Pool) describeDropped(dropped []int) string {
	const most = 4
	severalFiles := slices.ContainsFunc(p.solutions, func(s solution) bool { return s.file != p.solutions[0].file })
	var examples []string
	for _, index := range dropped {
		v := &p.variables[index]
		example := fmt.Sprintf("%.60q", cell.ToUTF8(v.name))
		switch {
		case math.IsNaN(v.other):
			example += " is no number"
		case v.other != 0:
			example += fmt.Sprintf(" is %g", v.other)
		case v.hasMinusOne:
			example += " is -1"
		default:
			continue // another element of its array has the value
		}
		if v.other != 0 && severalFiles {
			example += " in " + p.files[v.otherIn]
		}
		if examples = append(examples, example); len(examples) == most {
			break
		}
	}
	if more := len(dropped) - len(examples); more > 0 {
		examples = append(examples, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(examples, ", ")
}
