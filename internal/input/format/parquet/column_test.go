package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"testing"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quasi/quasi/internal/input/pack"
	"github.com/quasi/quasi/kernel"
)

// listFile writes a repeated boolean column whose pages end where they are told to, as older writers' may.
// Each page is a string of digits, with a | before each item that starts a row.
func listFile(t *testing.T, rows int64, pages ...string) *io.SectionReader {
	marshal := func(value any) []byte {
		encoded, err := thrift.Marshal(new(thrift.CompactProtocol), value)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	sized := func(body, levels []byte) []byte {
		return append(binary.LittleEndian.AppendUint32(body, uint32(len(levels))), levels...)
	}
	file, total := []byte(magic), int64(0)
	for _, text := range pages {
		var repetitions, count, values, level byte = 0, 0, 0, 1
		for _, letter := range []byte(text) {
			if letter == '|' {
				level = 0
				continue
			}
			repetitions, values, count, level = repetitions|level<<count, values|(letter-'0')<<count, count+1, 1
		}
		body := append(sized(sized(nil, []byte{3, repetitions}), []byte{count << 1, 1}), values)
		file = append(append(file, marshal(&format.PageHeader{
			UncompressedPageSize: int32(len(body)), CompressedPageSize: int32(len(body)),
			DataPageHeader: thrift.New(format.DataPageHeader{NumValues: int32(count), DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE}),
		})...), body...)
		total += int64(count)
	}
	footer := marshal(&format.FileMetaData{
		Schema: []format.SchemaElement{
			{Name: "root", NumChildren: thrift.New[int32](1)},
			{Name: "bits", Type: thrift.New(format.Boolean), RepetitionType: thrift.New(format.Repeated)},
		},
		RowGroups: []format.RowGroup{{NumRows: rows, Columns: []format.ColumnChunk{{MetaData: format.ColumnMetaData{NumValues: total, DataPageOffset: 4}}}}},
	})
	file = append(binary.LittleEndian.AppendUint32(append(file, footer...), uint32(len(footer))), magic...)
	return io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file)))
}

func TestListsRunOverPages(t *testing.T) {
	for _, c := range []struct {
		rows  int64
		pages []string
		want  string
	}{
		{3, []string{"|011|100", "|111"}, "[6 1 7] <nil>"},
		{3, []string{"|0", "1", "1|10", "0|111"}, "[6 1 7] <nil>"},
		{2, []string{"|011|1", "00"}, "[6 1] <nil>"},
		{3, []string{"|011|100"}, `[] column "bits": the data is damaged (fewer values than rows)`},
		{1, []string{"|011|100"}, `[] column "bits": the data is damaged (more values than rows)`},
		{1, []string{"1|011"}, `[] column "bits": the data is damaged (a column starts inside a list)`},
	} {
		var words []uint64
		in := &pack.Packer{Take: func(rows *kernel.Batch) error { words = append(words, rows.Bits...); return nil }}
		err := read(listFile(t, c.rows, c.pages...), in)
		if got := fmt.Sprint(words, " ", err); got != c.want {
			t.Errorf("%q gave %s, want %s", c.pages, got, c.want)
		}
	}
}

func TestDeepThriftIsRefused(t *testing.T) {
	if checkNesting(bytes.Repeat([]byte{0x10 | thriftStruct}, 1<<20)) == nil {
		t.Error("a million nested structs passed")
	}
}
