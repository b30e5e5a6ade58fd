package schemas

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/bitmap"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/internal/varnames"
	"github.com/quasi/quasi/kernel"
)

const (
	bitsField   = "bits"
	idField     = "id"
	weightField = roles.WeightName
)

// EncodeJSON returns a message with one line of JSON for each row.
// Objective values, if the batch has any, go under the name objective, and weights under "weight".
func EncodeJSON(batch *kernel.Batch, objective string) ([]byte, error) {
	if err := checkEncodable(batch, objective); err != nil {
		return nil, err
	}
	var keys [][]byte
	for _, name := range ownNames(batch) {
		keys = append(keys, appendText(nil, name))
	}
	var out []byte
	numbers := numberColumns(batch, objective)
	for i := range batch.Len() {
		if i > 0 {
			out = append(out, '\n')
		}
		out = append(out, '{')
		if batch.IDs != nil && batch.IDs[i] != "" {
			out = append(appendText(append(out, `"id":`...), batch.IDs[i]), ',')
		}
		for _, column := range numbers {
			value, err := json.Marshal(column.values[i])
			if err != nil {
				return nil, fmt.Errorf("the %s of row %d: %w", column.purpose, i, err)
			}
			out = fmt.Appendf(appendText(out, column.name), ":%s,", value)
		}
		out = append(appendBits(append(out, `"bits":`...), batch.Row(i), batch.Variables, keys), '}')
	}
	return out, nil
}

type numberColumn struct {
	name, purpose string
	values        []float64
}

// numberColumns returns the objective values and the weights, if the batch has them.
func numberColumns(batch *kernel.Batch, objective string) []numberColumn {
	return slices.DeleteFunc([]numberColumn{{objective, "objective", batch.Objective}, {weightField, "weight", batch.Weights}},
		func(column numberColumn) bool { return column.values == nil })
}

// appendBits writes a row as a string of digits or, given the quoted names of its variables, as an object.
func appendBits(out []byte, row []uint64, variables int, keys [][]byte) []byte {
	digit := func(j int) byte { return '0' + byte(bitvec.Bit(row, j)) }
	if keys == nil {
		out = append(out, '"')
		for j := range variables {
			out = append(out, digit(j))
		}
		return append(out, '"')
	}
	out = append(out, '{')
	for j, key := range keys {
		out = append(append(out, key...), ':', digit(j), ',')
	}
	return append(out[:len(out)-1], '}')
}

// BatchSchema returns the schema that [EncodeArrow] gives a batch. The column "bits" is a fixed-size list of booleans.
// A text column "id" and float64 columns under the names objective and "weight" follow if the batch has such values.
// Variables with names of their own have them in the metadata "quasi.names", as a JSON list.
func BatchSchema(batch *kernel.Batch, objective string) *arrow.Schema {
	var metadata arrow.Metadata
	if names := ownNames(batch); names != nil {
		list, _ := json.Marshal(names) // strings always encode
		metadata = arrow.NewMetadata([]string{varnames.MetadataKey}, []string{string(list)})
	}
	fields := []arrow.Field{{Name: bitsField, Type: arrow.FixedSizeListOf(int32(batch.Variables), arrow.FixedWidthTypes.Boolean)}}
	if batch.IDs != nil {
		fields = append(fields, arrow.Field{Name: idField, Type: arrow.BinaryTypes.String})
	}
	for _, column := range numberColumns(batch, objective) {
		fields = append(fields, arrow.Field{Name: column.name, Type: arrow.PrimitiveTypes.Float64})
	}
	return arrow.NewSchema(fields, &metadata)
}

// EncodeArrow returns a message that is an Arrow IPC stream of one record, with the schema of [BatchSchema].
func EncodeArrow(batch *kernel.Batch, objective string) ([]byte, error) {
	if err := checkEncodable(batch, objective); err != nil {
		return nil, err
	}
	schema := BatchSchema(batch, objective)
	columns := []arrow.Array{bitsArray(batch, schema.Field(0).Type)}
	if batch.IDs != nil {
		ids := array.NewStringBuilder(memory.DefaultAllocator)
		ids.AppendValues(batch.IDs, nil)
		columns = append(columns, ids.NewArray())
	}
	for _, column := range numberColumns(batch, objective) {
		values := array.NewFloat64Builder(memory.DefaultAllocator)
		values.AppendValues(column.values, nil)
		columns = append(columns, values.NewArray())
	}
	var out bytes.Buffer
	writer := ipc.NewWriter(&out, ipc.WithSchema(schema))
	if err := errors.Join(writer.Write(array.NewRecord(schema, columns, int64(batch.Len()))), writer.Close()); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func bitsArray(batch *kernel.Batch, layout arrow.DataType) arrow.Array {
	rows, variables := batch.Len(), batch.Variables
	words := make([]uint64, bitvec.Words(rows*variables))
	for i := range rows {
		bitmap.Copy(words, i*variables, bitvec.Bytes(batch.Row(i)), 0, variables)
	}
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(bitvec.Bytes(words))}
	items := array.NewData(arrow.FixedWidthTypes.Boolean, rows*variables, buffers, nil, 0, 0)
	return array.MakeFromData(array.NewData(layout, rows, []*memory.Buffer{nil}, []arrow.ArrayData{items}, 0, 0))
}

func checkEncodable(batch *kernel.Batch, objective string) error {
	switch {
	case batch.Len() == 0:
		return errors.New("a message needs at least one row")
	case batch.Objective != nil && (objective == "" || objective == bitsField || objective == idField || objective == weightField && batch.Weights != nil):
		return fmt.Errorf("the objective of a message cannot have the name %q", objective)
	}
	return batch.CheckLengths()
}

// ownNames returns the names of the variables, or nil if they are x0, x1, ... and so need not be sent.
func ownNames(batch *kernel.Batch) []string {
	for j, name := range batch.Names {
		if name != varnames.Default(j) {
			return batch.Names
		}
	}
	return nil
}
