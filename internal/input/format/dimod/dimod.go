// Package dimod reads the JSON of to_serializable(), from a SampleSet of dimod or a Response of OpenJij.
package dimod

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is that JSON. The energy is the column "objective", unless a flag calls it by its own name.
// The other vectors are columns of their names, and that of "num_occurrences" makes it the weight.
var Format = format.Format{Name: "dimod", Detect: detect, Read: read}

func detect(file *format.File) bool {
	head := file.Head()
	if !file.HeadIsAll() && scan.HasMember(head, "info") && len(scan.Members(head)) == 1 { // with sorted keys, a long embedding may come first
		head = scan.LongHead(file)
	}
	return scan.HasMember(head, "sample_data") && scan.HasMember(head, "num_variables", "type") ||
		bytes.Contains(head, []byte(`"sampleset_schema"`)) && scan.HasMember(head, "version")
}

type sampleSet struct {
	Rows    int                         `json:"num_rows"`
	Samples *array[[][]scan.JSONNumber] `json:"sample_data"`
	// Packed is absent from schemas before 3.1, which always pack bits and spins.
	Packed  *bool                             `json:"sample_packed"`
	Vectors map[string]array[json.RawMessage] `json:"vectors"`
	Labels  []json.RawMessage                 `json:"variable_labels"`
	Type    string                            `json:"variable_type"`
}

type array[T any] struct {
	Data T      `json:"data"`
	Type string `json:"data_type"`
}

// A vector has a number for each sample.
type vector struct {
	name   string
	values []scan.JSONNumber
}

func read(file *format.File, sink cell.Sink) error {
	b := scan.NewBuilder(sink)
	return scan.Objects(file, func(set *sampleSet) error {
		switch {
		case set.Samples == nil:
			return errors.New(`the object has no "sample_data": save the samples with to_serializable() of a current dimod`)
		case len(set.Samples.Data) != set.Rows:
			return fmt.Errorf(`"num_rows" is %d, but there are %d samples`, set.Rows, len(set.Samples.Data))
		}
		vectors, err := set.vectors()
		if err != nil {
			return err
		}
		names := make([]string, len(set.Labels))
		for i, label := range set.Labels {
			names[i] = nameOf(label)
		}
		for row, sample := range set.Samples.Data {
			if err := set.setValues(b, names, sample); err != nil {
				return fmt.Errorf("sample %d: %w", row, err)
			}
			for _, v := range vectors {
				if value := float64(v.values[row]); v.name == energy && !slices.Contains(file.Named, energy) {
					b.Objective = cell.OfFloat(value)
				} else {
					b.State(v.name, value)
				}
			}
			if err := b.End(scan.All); err != nil {
				return err
			}
		}
		return nil
	})
}

// vectors returns those that have one number for each sample, in the order of their names.
func (set *sampleSet) vectors() (vectors []vector, err error) {
	for _, name := range slices.Sorted(maps.Keys(set.Vectors)) {
		v := vector{name: name}
		switch err := json.Unmarshal(set.Vectors[name].Data, &v.values); {
		case err == nil && len(v.values) == set.Rows:
			vectors = append(vectors, v)
		case name == energy || name == occurrences:
			return nil, fmt.Errorf("%q does not have one number for each of %d samples", name, set.Rows)
		}
	}
	return vectors, nil
}

const (
	energy      = "energy"
	occurrences = "num_occurrences"
)

// nameOf spells a label. A tuple, which JSON has as a list, becomes (a,1).
func nameOf(label json.RawMessage) string {
	var name string
	if label[0] == '"' && json.Unmarshal(label, &name) == nil {
		return name
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, label) // the decoder has checked it
	return tuple.Replace(compact.String())
}

var tuple = strings.NewReplacer("[", "(", "]", ")", `"`, "")

// setValues reads one sample. Packed ones are words of 32 bits, the lowest first, with 1 for the spin +1.
func (set *sampleSet) setValues(b *scan.Builder, names []string, sample []scan.JSONNumber) error {
	const wordBits = 32
	packed, length := set.Packed == nil || *set.Packed, len(names)
	if packed {
		length = (len(names) + wordBits - 1) / wordBits
	}
	switch {
	case packed && set.Samples.Type != "uint32":
		return fmt.Errorf("samples packed as %.20q cannot be read: save them with pack_samples=False", set.Samples.Type)
	case len(sample) != length:
		return fmt.Errorf("it has %d numbers, but %d variables take %d", len(sample), len(names), length)
	}
	for i, name := range names {
		var value float64
		switch {
		case packed:
			word := float64(sample[i/wordBits])
			if word != float64(uint32(word)) {
				return fmt.Errorf("%g is not a word of 32 bits", word)
			}
			value = float64(uint32(word) >> (i % wordBits) & 1)
		case set.Type != "SPIN" || sample[i] != -1:
			value = float64(sample[i])
		}
		if err := b.Set(name, value); err != nil {
			return err
		}
	}
	return nil
}
