// Package detect has the table of formats, and tells which of them a file has.
package detect

import (
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/arrow"
	"github.com/quasi/quasi/internal/input/format/cbc"
	"github.com/quasi/quasi/internal/input/format/cplex"
	"github.com/quasi/quasi/internal/input/format/delta"
	"github.com/quasi/quasi/internal/input/format/dimod"
	"github.com/quasi/quasi/internal/input/format/glpk"
	"github.com/quasi/quasi/internal/input/format/gurobi"
	"github.com/quasi/quasi/internal/input/format/highs"
	"github.com/quasi/quasi/internal/input/format/jmetal"
	"github.com/quasi/quasi/internal/input/format/json"
	"github.com/quasi/quasi/internal/input/format/marxan"
	"github.com/quasi/quasi/internal/input/format/matrixmarket"
	"github.com/quasi/quasi/internal/input/format/minizinc"
	"github.com/quasi/quasi/internal/input/format/npy"
	"github.com/quasi/quasi/internal/input/format/npz"
	"github.com/quasi/quasi/internal/input/format/pairs"
	"github.com/quasi/quasi/internal/input/format/parquet"
	"github.com/quasi/quasi/internal/input/format/pulp"
	"github.com/quasi/quasi/internal/input/format/qiskit"
	"github.com/quasi/quasi/internal/input/format/sat"
	"github.com/quasi/quasi/internal/input/format/scip"
	"github.com/quasi/quasi/internal/input/format/text"
	"github.com/quasi/quasi/internal/input/format/vector"
	"github.com/quasi/quasi/internal/input/format/xlsx"
)

// The table of formats. The first whose Detect is true reads the file.
var (
	// binary formats are told by their first bytes. They come first, since a file that was looked at as text
	// cannot be read as bytes any more.
	binary = []*format.Format{
		&parquet.Format,
		&arrow.Format,
		&npy.Format,
		&npz.Format,
		&xlsx.Format,
		&delta.Format,
	}
	// ofTools are the texts that one program or one field writes. The more particular come first.
	ofTools = []*format.Format{
		&jmetal.Format,
		&matrixmarket.Format,
		&cplex.Format,
		&cplex.JSON,
		&gurobi.Format,
		&gurobi.JSON,
		&scip.Format,
		&highs.Format,
		&cbc.Format,
		&glpk.Format,
		&pulp.Format,
		&marxan.Format,
		&dimod.Format,
		&qiskit.Format,
		&minizinc.Format,
		&sat.Format,
		&vector.Format,
		&pairs.Format,
	}
	// general formats take any table. The last takes whatever is left.
	general = []*format.Format{
		&json.Format,
		&text.Format,
	}
)
