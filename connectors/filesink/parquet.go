package filesink

import (
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/quasi/quasi/internal/atomicfile"
)

// rowGroupBytes is about the most that a table holds in memory, however many rows it takes.
const rowGroupBytes = 16 << 20

// parquetOptions are those of every Parquet file that we write.
var parquetOptions = []parquet.WriterOption{
	parquet.Compression(&parquet.Zstd),
	parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.Plain), // old readers lack the library's default
	// Bounds would copy whole patterns into the footer.
	parquet.SkipPageBounds("pattern"), parquet.SkipPageBounds("consensus"), parquet.SkipPageBounds("profile"), parquet.SkipPageBounds("bits"),
}

// A table is one Parquet file that is being written.
type table[Row any] struct {
	file   *atomicfile.File
	writer *parquet.GenericWriter[Row]
	// flushed is the size of the row groups that have left memory.
	flushed int64
}

func newTable[Row any](file *atomicfile.File, option parquet.WriterOption) *table[Row] {
	return &table[Row]{file: file, writer: parquet.NewGenericWriter[Row](file, append(slices.Clip(parquetOptions), option)...)}
}

func (t *table[Row]) write(rows []Row) error {
	if _, err := t.writer.Write(rows); err != nil {
		return err
	}
	return t.flushIfFull()
}

// flushIfFull ends the row group once it has rowGroupBytes.
func (t *table[Row]) flushIfFull() error {
	if t.writer.Size()-t.flushed < rowGroupBytes {
		return nil
	}
	err := t.writer.Flush()
	t.flushed = t.writer.Size()
	return err
}

// finish writes the footer. The file is then ready for Commit.
func (t *table[Row]) finish() error {
	if err := t.writer.Close(); err != nil {
		return err
	}
	return t.file.Flush()
}
