package schemas

import (
	_ "embed" // for the JSON Schema
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
)

//go:embed result.schema.json
var resultSchema string

// ResultJSONSchema returns the JSON Schema of a result, and of each part of one.
// Its definitions "solution" and "front" are those of [Solution] and [Front].
func ResultJSONSchema() string { return resultSchema }

// TableVersionKey is the key under which the metadata of a result table holds ResultVersion.
const TableVersionKey = "quasi.result.version"

// ClusterTable returns the schema of the flat table that has a row for each cluster of each result.
// "cluster" counts from 0 within a result. The other columns are the fields of Result and Cluster.
func ClusterTable() *arrow.Schema {
	return resultTable(
		arrow.Field{Name: "cluster", Type: arrow.PrimitiveTypes.Int64},
		arrow.Field{Name: "seed", Type: arrow.BinaryTypes.String},
		arrow.Field{Name: "size", Type: arrow.PrimitiveTypes.Int64},
		arrow.Field{Name: "consistent", Type: arrow.PrimitiveTypes.Int64},
		arrow.Field{Name: "best", Type: arrow.PrimitiveTypes.Float64, Nullable: true},
		arrow.Field{Name: "mean", Type: arrow.PrimitiveTypes.Float64, Nullable: true},
		arrow.Field{Name: "pattern", Type: arrow.BinaryTypes.String},
		arrow.Field{Name: "members", Type: ids},
		arrow.Field{Name: "near", Type: ids},
		arrow.Field{Name: "flipped", Type: ids},
		arrow.Field{Name: "family", Type: arrow.BinaryTypes.String, Nullable: true},
	)
}

// FamilyTable returns the schema of the flat table that has a row for each family of each result.
// "family" is its name, and the other columns are the fields of Result and Family.
func FamilyTable() *arrow.Schema {
	text, whole, number := arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Float64
	marks := arrow.ListOfField(arrow.Field{Name: "element", Type: arrow.StructOf(
		arrow.Field{Name: "variable", Type: whole}, arrow.Field{Name: "name", Type: text}, arrow.Field{Name: "value", Type: whole},
		arrow.Field{Name: "inside", Type: number}, arrow.Field{Name: "outside", Type: number},
	)})
	return resultTable(
		arrow.Field{Name: "family", Type: text},
		arrow.Field{Name: "born", Type: text},
		arrow.Field{Name: "parent", Type: text, Nullable: true},
		arrow.Field{Name: "size", Type: whole},
		arrow.Field{Name: "weight", Type: number, Nullable: true},
		arrow.Field{Name: "spread", Type: number},
		arrow.Field{Name: "radius", Type: whole},
		arrow.Field{Name: "consistent", Type: whole},
		arrow.Field{Name: "exemplar", Type: text},
		arrow.Field{Name: "best", Type: number, Nullable: true},
		arrow.Field{Name: "best_member", Type: text, Nullable: true},
		arrow.Field{Name: "mean", Type: number, Nullable: true},
		arrow.Field{Name: "marks", Type: marks},
		arrow.Field{Name: "consensus", Type: text},
		arrow.Field{Name: "profile", Type: text},
		arrow.Field{Name: "pattern", Type: text},
		arrow.Field{Name: "members", Type: ids},
		arrow.Field{Name: "flipped", Type: ids},
	)
}

var ids = arrow.ListOfField(arrow.Field{Name: "element", Type: arrow.BinaryTypes.String})

// VariableTable returns the schema of the flat table that has a row for each assignment that is consistent
// in the backbone or in some cluster of a result. It has the columns of Determined, and says whether
// the assignment is strongly determined and whether it is in the backbone.
func VariableTable() *arrow.Schema {
	return resultTable(
		arrow.Field{Name: "variable", Type: arrow.PrimitiveTypes.Int64},
		arrow.Field{Name: "name", Type: arrow.BinaryTypes.String},
		arrow.Field{Name: "value", Type: arrow.PrimitiveTypes.Int64},
		arrow.Field{Name: "clusters", Type: arrow.PrimitiveTypes.Int64},
		arrow.Field{Name: "against", Type: arrow.PrimitiveTypes.Int64},
		arrow.Field{Name: "determined", Type: arrow.FixedWidthTypes.Boolean},
		arrow.Field{Name: "backbone", Type: arrow.FixedWidthTypes.Boolean},
	)
}

// resultTable puts the columns that say which result a row belongs to around a table's own.
func resultTable(own ...arrow.Field) *arrow.Schema {
	metadata := arrow.NewMetadata([]string{TableVersionKey}, []string{strconv.Itoa(ResultVersion)})
	return arrow.NewSchema(slices.Concat([]arrow.Field{
		{Name: "result", Type: arrow.BinaryTypes.String},
		{Name: "population", Type: arrow.BinaryTypes.String},
		{Name: "rows_seen", Type: arrow.PrimitiveTypes.Int64},
	}, own, []arrow.Field{{Name: "step", Type: arrow.BinaryTypes.String, Nullable: true}}), &metadata)
}
