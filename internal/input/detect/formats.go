// Package detect has the table of formats, and tells which of them a file has.
package detect

import (
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/arrow"
	"github.com/quasi/quasi/internal/input/format/json"
	"github.com/quasi/quasi/internal/input/format/npy"
	"github.com/quasi/quasi/internal/input/format/parquet"
	"github.com/quasi/quasi/internal/input/format/text"
)

// The table of formats. The first whose Detect is true reads the file.
var (
	// binary formats are told by their first bytes. They come first, since a file that was looked at as text
	// cannot be read as bytes any more.
	binary = []*format.Format{
		&parquet.Format,
		&arrow.Format,
		&npy.Format,
	}
	// ofTools are the texts that one program or one field writes. The more particular come first.
	ofTools = []*format.Format{}
	// general formats take any table. The last takes whatever is left.
	general = []*format.Format{
		&json.Format,
		&text.Format,
	}
)
