// Package varnames has what all layers must agree on about the names of variables.
package varnames

import "strconv"

// MetadataKey is the key, in the metadata of an Arrow schema or a Parquet file, of a JSON list
// with the names of the variables that share one column.
const MetadataKey = "quasi.names"

// Default returns the name of a variable that came without one.
func Default(variable int) string { return "x" + strconv.Itoa(variable) }
