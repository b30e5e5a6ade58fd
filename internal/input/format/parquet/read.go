// Package parquet reads Parquet files page by page.
//
// parquet-go supplies the footer and the delta encoding. The pages are walked here, for two reasons: sizes in
// a damaged header must be checked before anything is allocated, and the levels and dictionary codes of a column
// of bits can go to a bitmap run by run, without a byte or an integer for each value.
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	parquetformat "github.com/parquet-go/parquet-go/format"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/varnames"
)

// Format is Parquet.
var Format = format.Format{
	Name: "parquet", Suffixes: []string{".parquet", ".parq", ".pq"},
	Detect: func(file *format.File) bool { return file.HasMagic(magic) || file.HasMagic(encryptedMagic) },
	Read: func(file *format.File, sink cell.Sink) error {
		whole, err := file.Whole()
		if err != nil {
			return err
		}
		return read(whole, sink)
	},
}

// The first and last bytes of a file, and of one with an encrypted footer.
const (
	magic          = "PAR1"
	encryptedMagic = "PARE"
)

func read(file *io.SectionReader, sink cell.TableSink) error {
	footer, err := readFooter(file)
	if err != nil {
		return err
	}
	schema, err := readSchema(footer.Schema)
	if err != nil {
		return err
	}
	var rows int64 // the footer's own total is wrong in some files
	for _, group := range footer.RowGroups {
		if group.NumRows < 0 || group.NumRows > math.MaxInt32 || len(group.Columns) != schema.chunks {
			return cell.Damaged("a row group does not match the schema")
		}
		rows += group.NumRows
	}

	groups := footer.RowGroups
	next := func() (cell.Segment, error) {
		if len(groups) == 0 {
			return cell.Segment{}, io.EOF
		}
		group := &groups[0]
		groups = groups[1:]
		return cell.Segment{Rows: int(group.NumRows), Open: func(column int) cell.Column {
			return schema.leaves[column].open(file, group)
		}}, nil
	}
	for _, pair := range footer.KeyValueMetadata {
		switch pair.Key {
		case "pandas":
			next = schema.table.ApplyPandasIndex(pair.Value, rows, next)
		case varnames.MetadataKey:
			if err := schema.table.ApplyNames(pair.Value); err != nil {
				return err
			}
		}
	}
	return sink.Columns(schema.table, cell.Segments{Next: next, FileBytes: file.Size()})
}

func readFooter(file *io.SectionReader) (footer *parquetformat.FileMetaData, err error) {
	var tail [8]byte
	end := file.Size() - int64(len(tail))
	if end >= int64(len(magic)) {
		if _, err := file.ReadAt(tail[:], end); err != nil {
			return nil, err
		}
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	switch mark := string(tail[4:]); {
	case mark == encryptedMagic:
		return nil, errEncrypted
	case mark != magic:
		return nil, fmt.Errorf("%w: the Parquet file has no footer", cell.ErrIncomplete)
	case size > end:
		return nil, cell.Damaged("the footer is longer than the file")
	case size > cell.MaxPiece:
		return nil, fmt.Errorf("the footer is longer than the limit of %d MiB: write fewer row groups, or each solution as one list",
			cell.MaxPiece>>20)
	}
	encoded := make([]byte, size)
	if _, err := file.ReadAt(encoded, end-size); err != nil {
		return nil, err
	}
	decode := func() (err error) {
		footer, _, err = new(parquetformat.FooterDecoder).Decode(encoded)
		return err
	}
	if checkNesting(encoded) != nil || cell.Guard(decode) != nil {
		return nil, cell.Damaged("the footer cannot be read")
	}
	return footer, nil
}

var errEncrypted = errors.New("encrypted Parquet cannot be read: save the table without encryption")
