package schemas

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel"
)

// A Label says to which family one row belongs.
type Label struct {
	ID string
	// Step is empty unless the rows are divided into steps.
	Step Step
	// Family is empty for an outlier.
	Family string
	// Distance is that to the consensus of the family, or of the nearest one for an outlier. It is -1 if there is no family.
	Distance int
	// Weight and Objective are nil where the rows have none.
	Weight, Objective *float64
	// Bits is the row as a string of 0 and 1, and Result the id of the result that has the family. Either may be empty.
	Bits, Result string
}

// NewLabel returns the label of row i as far as the row itself decides it. It refers to the batch's memory.
func NewLabel(rows *kernel.Batch, i int) Label {
	label := Label{Distance: -1}
	if rows.IDs != nil {
		label.ID = rows.IDs[i]
	}
	if rows.Steps != nil {
		label.Step = Step(rows.Steps[i])
	}
	if rows.Weights != nil {
		label.Weight = &rows.Weights[i]
	}
	if rows.Objective != nil {
		label.Objective = &rows.Objective[i]
	}
	return label
}

// AddBits sets the Bits of labels, which has one for each of the rows.
func AddBits(labels []Label, rows *kernel.Batch) {
	all := bitvec.Filled(make([]uint64, bitvec.Words(rows.Variables)), rows.Variables)
	for i := range labels {
		labels[i].Bits = bitvec.Pattern(rows.Row(i), all, rows.Variables)
	}
}

// AppendJSON appends the label as an object. It has "id", "family" and "distance", of which the last two may be null,
// and those of "step", "weight", "objective", "bits" and "result" that are set.
func (l *Label) AppendJSON(out []byte) []byte {
	out = appendText(append(out, `{"id":`...), l.ID)
	if l.Step != "" {
		step, _ := l.Step.MarshalJSON() // a text can always be encoded
		out = append(append(out, `,"step":`...), step...)
	}
	if out = append(out, `,"family":`...); l.Family == "" {
		out = append(out, "null"...)
	} else {
		out = appendText(out, l.Family)
	}
	if out = append(out, `,"distance":`...); l.Distance < 0 {
		out = append(out, "null"...)
	} else {
		out = strconv.AppendInt(out, int64(l.Distance), 10)
	}
	if l.Weight != nil {
		out = appendNumber(append(out, `,"weight":`...), *l.Weight)
	}
	if l.Objective != nil {
		out = appendNumber(append(out, `,"objective":`...), *l.Objective)
	}
	if l.Bits != "" {
		out = appendText(append(out, `,"bits":`...), l.Bits)
	}
	if l.Result != "" {
		out = appendText(append(out, `,"result":`...), l.Result)
	}
	return append(out, '}')
}

// appendText spares plain text, which most ids are, the allocations of json.Marshal.
func appendText(out []byte, text string) []byte {
	for i := range len(text) {
		if b := text[i]; b < ' ' || b > '~' || b == '"' || b == '\\' {
			quoted, _ := json.Marshal(text) // a text can always be encoded
			return append(out, quoted...)
		}
	}
	return append(append(append(out, '"'), text...), '"')
}

// appendNumber writes a finite number so that it reads back exactly, without an exponent where people would have none.
func appendNumber(out []byte, number float64) []byte {
	if size := math.Abs(number); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(out, number, 'e', -1, 64)
	}
	return strconv.AppendFloat(out, number, 'f', -1, 64)
}
