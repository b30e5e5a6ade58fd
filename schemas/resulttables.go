package schemas

import (
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
)

// TableVersionKey is the key under which the metadata of a result table holds ResultVersion.
const TableVersionKey = "quasi.result.version"

// The types that the tables' columns share.
var (
	textType   = arrow.BinaryTypes.String
	wholeType  = arrow.PrimitiveTypes.Int64
	numberType = arrow.PrimitiveTypes.Float64
	idsType    = arrow.ListOfField(arrow.Field{Name: "element", Type: textType})
)

// ClusterTable returns the schema of the flat table that has a row for each cluster of each result.
// "cluster" counts from 0 within a result. The other columns are the fields of Result and Cluster.
func ClusterTable() *arrow.Schema {
	return resultTable(
		arrow.Field{Name: "cluster", Type: wholeType},
		arrow.Field{Name: "seed", Type: textType},
		arrow.Field{Name: "size", Type: wholeType},
		arrow.Field{Name: "consistent", Type: wholeType},
		arrow.Field{Name: "best", Type: numberType, Nullable: true},
		arrow.Field{Name: "mean", Type: numberType, Nullable: true},
		arrow.Field{Name: "pattern", Type: textType},
		arrow.Field{Name: "members", Type: idsType},
		arrow.Field{Name: "near", Type: idsType},
		arrow.Field{Name: "flipped", Type: idsType},
		arrow.Field{Name: "family", Type: textType, Nullable: true},
	)
}

// FamilyTable returns the schema of the flat table that has a row for each family of each result.
// "family" is its name, and the other columns are the fields of Result and Family.
func FamilyTable() *arrow.Schema {
	marks := arrow.ListOfField(arrow.Field{Name: "element", Type: arrow.StructOf(
		arrow.Field{Name: "variable", Type: wholeType}, arrow.Field{Name: "name", Type: textType}, arrow.Field{Name: "value", Type: wholeType},
		arrow.Field{Name: "inside", Type: numberType}, arrow.Field{Name: "outside", Type: numberType},
	)})
	return resultTable(
		arrow.Field{Name: "family", Type: textType},
		arrow.Field{Name: "born", Type: textType},
		arrow.Field{Name: "parent", Type: textType, Nullable: true},
		arrow.Field{Name: "size", Type: wholeType},
		arrow.Field{Name: "weight", Type: numberType, Nullable: true},
		arrow.Field{Name: "spread", Type: numberType},
		arrow.Field{Name: "radius", Type: wholeType},
		arrow.Field{Name: "consistent", Type: wholeType},
		arrow.Field{Name: "exemplar", Type: textType},
		arrow.Field{Name: "best", Type: numberType, Nullable: true},
		arrow.Field{Name: "best_member", Type: textType, Nullable: true},
		arrow.Field{Name: "mean", Type: numberType, Nullable: true},
		arrow.Field{Name: "marks", Type: marks},
		arrow.Field{Name: "consensus", Type: textType},
		arrow.Field{Name: "profile", Type: textType},
		arrow.Field{Name: "pattern", Type: textType},
		arrow.Field{Name: "members", Type: idsType},
		arrow.Field{Name: "flipped", Type: idsType},
	)
}

// VariableTable returns the schema of the flat table that has a row for each assignment that is consistent
// in the backbone or in some cluster of a result. It has the columns of Determined, and says whether
// the assignment is strongly determined and whether it is in the backbone.
func VariableTable() *arrow.Schema {
	return resultTable(
		arrow.Field{Name: "variable", Type: wholeType},
		arrow.Field{Name: "name", Type: textType},
		arrow.Field{Name: "value", Type: wholeType},
		arrow.Field{Name: "clusters", Type: wholeType},
		arrow.Field{Name: "against", Type: wholeType},
		arrow.Field{Name: "determined", Type: arrow.FixedWidthTypes.Boolean},
		arrow.Field{Name: "backbone", Type: arrow.FixedWidthTypes.Boolean},
	)
}

// resultTable puts the columns that say which result a row belongs to around a table's own.
func resultTable(own ...arrow.Field) *arrow.Schema {
	metadata := arrow.NewMetadata([]string{TableVersionKey}, []string{strconv.Itoa(ResultVersion)})
	return arrow.NewSchema(slices.Concat([]arrow.Field{
		{Name: "result", Type: textType},
		{Name: "population", Type: textType},
		{Name: "rows_seen", Type: wholeType},
	}, own, []arrow.Field{{Name: "step", Type: textType, Nullable: true}}), &metadata)
}
