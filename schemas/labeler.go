package schemas

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel"
)

// A Labeler assigns rows to the families of a result, by that result's fields alone. It serves one goroutine at a time.
type Labeler struct {
	classifier *kernel.Classifier
	families   []string
	// names has one for each variable, even if the result has none, which named tells.
	names []string
	named bool
}

// NewLabeler takes a whole result that has the field "families". It keeps none of their members.
func NewLabeler(r *Result) (*Labeler, error) {
	switch {
	case r.Parts != 0:
		return nil, fmt.Errorf("this is only part %d of the %d parts of a result", r.Part, r.Parts)
	case r.Families == nil:
		return nil, errors.New("the result has no families: it was made with --families off, or by a release that did not find them; analyze the rows again")
	case r.Variables < 0 || r.Variables > kernel.MaxVariables || r.Names != nil && len(r.Names) != r.Variables:
		return nil, fmt.Errorf("the result cannot have %d variables and %d names", r.Variables, len(r.Names))
	}
	l := &Labeler{names: make([]string, r.Variables), named: r.Names != nil}
	for j := range l.names {
		l.names[j] = r.Name(j)
	}
	outliers := cmp.Or(r.Weight, float64(r.Rows))
	families := make([]kernel.Family, len(r.Families))
	for i, f := range r.Families {
		if len(f.Profile) != r.Variables || f.Name == "" {
			return nil, fmt.Errorf("family %d of the result lacks a name, or a digit for each of the %d variables in its profile", i, r.Variables)
		}
		families[i] = kernel.Family{Profile: f.Profile, Spread: f.Spread, Radius: f.Radius, Weight: cmp.Or(f.Weight, float64(f.Size))}
		l.families, outliers = append(l.families, f.Name), outliers-families[i].Weight
	}
	var err error
	if l.classifier, err = kernel.NewClassifier(families, max(outliers, 0), r.Symmetric); err != nil {
		return nil, err
	}
	return l, nil
}

// Append appends a label for each row, which refers to the batch's memory. A row without an id gets none.
//
// Variables are matched by name, and those that the result lacks are left out. Where only one side has names
// and the widths are equal, they are matched by position.
func (l *Labeler) Append(labels []Label, rows *kernel.Batch) ([]Label, error) {
	if err := rows.CheckLengths(); err != nil || rows.Len() == 0 {
		return labels, err
	}
	matched, err := l.match(rows)
	if err != nil {
		return labels, err
	}
	for i := range rows.Len() {
		label := NewLabel(rows, i)
		if len(l.families) > 0 {
			var family int
			if family, label.Distance = l.classifier.Assign(matched.Row(i)); family >= 0 {
				label.Family = l.families[family]
			}
		}
		labels = append(labels, label)
	}
	return labels, nil
}

func (l *Labeler) match(rows *kernel.Batch) (*kernel.Batch, error) {
	if len(l.names) == 0 { // a result of no rows
		return rows, nil
	}
	if rows.Names != nil {
		matched, err := rows.Select(l.names)
		if err != nil {
			matched, err = withAbsentValues(rows, l.names).Select(l.names)
		}
		if err == nil {
			return matched, nil
		}
		if l.named {
			return nil, fmt.Errorf("the rows do not fit the result: %w", err)
		}
	}
	if rows.Variables != len(l.names) {
		return nil, fmt.Errorf("the rows have %d variables, but the result has %d", rows.Variables, len(l.names))
	}
	return rows, nil
}

// withAbsentValues adds a variable of zeros for each wanted name of the form gene=value that the rows lack, provided that
// each row has exactly one other value of that gene. One-hot rows have variables only for the values that occur in them.
func withAbsentValues(rows *kernel.Batch, wanted []string) *kernel.Batch {
	present, values := map[string]bool{}, map[string][]int{}
	for j, name := range rows.Names {
		if gene, _, found := strings.Cut(name, "="); found {
			present[name], values[gene] = true, append(values[gene], j)
		}
	}
	maps.DeleteFunc(values, func(_ string, variables []int) bool { return !areOneHot(rows, variables) })
	wider := &kernel.Batch{Names: slices.Clone(rows.Names)}
	for _, name := range wanted {
		if gene, _, found := strings.Cut(name, "="); found && values[gene] != nil && !present[name] {
			wider.Names = append(wider.Names, name)
		}
	}
	wider.Variables, wider.Bits = len(wider.Names), make([]uint64, rows.Len()*bitvec.Words(len(wider.Names)))
	for i := range rows.Len() {
		copy(wider.Row(i), rows.Row(i))
	}
	return wider
}

// areOneHot reports whether exactly one of the variables is 1 in each row.
func areOneHot(rows *kernel.Batch, variables []int) bool {
	for i := range rows.Len() {
		row, ones := rows.Row(i), uint64(0)
		for _, j := range variables {
			ones += bitvec.Bit(row, j)
		}
		if ones != 1 {
			return false
		}
	}
	return true
}

// LastResult reads JSON results to their end, and returns the last. If that is in parts, it joins them.
func LastResult(source io.Reader) (*Result, error) {
	var last []*Result
	for documents, number := json.NewDecoder(source), 1; ; number++ {
		var document json.RawMessage
		err := documents.Decode(&document)
		if errors.Is(err, io.EOF) {
			break
		}
		var result *Result
		if err == nil {
			result, err = DecodeResult(document)
		}
		if err != nil {
			return nil, fmt.Errorf("JSON document %d: %w", number, err)
		}
		if len(last) > 0 && (last[0].ID != result.ID || result.Parts == 0) {
			last = nil
		}
		last = append(last, result)
	}
	if last == nil {
		return nil, errors.New("there is no result")
	}
	return JoinParts(last)
}
