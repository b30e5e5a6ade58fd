package arrow

import (
	"cmp"
	"fmt"

	"github.com/klauspost/compress/zstd"

	"github.com/quasi/quasi/internal/input/cell"
)

// The Arrow library sizes allocations by the counts that it reads, and running out of memory cannot be recovered
// from. So each frame's metadata is checked here first.

// The slots of the flatbuffer tables in Arrow's Message.fbs, Schema.fbs and File.fbs.
const (
	messageKind, messageHeader, messageBodyLength               = 1, 2, 3
	schemaFields, schemaMetadata                                = 1, 2
	fieldName, fieldKind, fieldType, fieldChildren, fieldLabels = 0, 2, 3, 5, 6
	recordLength, recordNodes, recordBuffers                    = 0, 1, 2
	recordCompression, recordVariadicCounts                     = 3, 4
	dictionaryRecord                                            = 1
	footerDictionaries, footerRecords                           = 2, 3
	intWidth, decimalScale, decimalWidth                        = 0, 1, 2
	timestampZone, unionTypeIDs                                 = 1, 1
)

// The members of the unions MessageHeader and Type that need a check.
const (
	kindSchema, kindDictionary, kindRecord                         = 1, 2, 3
	kindInt, kindDecimal, kindTimestamp, kindUnion, kindFixedBytes = 2, 7, 10, 14, 15
)

// checkFrame also returns the columns of a schema that the library would refuse for their width.
func checkFrame(f frame) ([]oddNumber, error) {
	metadata := flatBuffer{data: f.metadata}
	message := metadata.root()
	// Tables may share their children, so a small schema could unfold into a huge one.
	check := schemaCheck{bytesLeft: 4*len(f.metadata) + 1<<20}
	var err error
	switch header := message.table(messageHeader); message.byte(messageKind) {
	case kindSchema:
		err = cmp.Or(check.labels(header, schemaMetadata), check.fields(header, schemaFields, 0))
	case kindDictionary:
		err = checkRecord(header.table(dictionaryRecord), f.body)
	case kindRecord:
		err = checkRecord(header, f.body)
	default:
		err = cell.Damaged("a frame is neither a schema, a dictionary nor a record")
	}
	return check.odd, cmp.Or(metadata.err, err)
}

type schemaCheck struct {
	bytesLeft int
	odd       []oddNumber
}

func (c *schemaCheck) spend(bytes int) error {
	if c.bytesLeft -= bytes; c.bytesLeft < 0 {
		return cell.Damaged("the schema is larger than its frame")
	}
	return nil
}

func (c *schemaCheck) fields(parent flatTable, slot, depth int) error {
	const leastField = 32
	column := 0
	for field := range parent.tables(slot) {
		if depth >= cell.MaxDepth {
			return fmt.Errorf("columns are nested deeper than the limit of %d", cell.MaxDepth)
		}
		size := leastField + len(field.vector(fieldName, 1))
		switch field.byte(fieldKind) {
		case kindTimestamp:
			size += len(field.table(fieldType).vector(timestampZone, 1))
		case kindUnion:
			size += len(field.table(fieldType).vector(unionTypeIDs, 4))
		case kindInt, kindDecimal:
			if odd, found := oddNumberOf(field, column, depth); found {
				c.odd = append(c.odd, odd)
			}
		}
		if err := c.spend(size); err != nil {
			return err
		}
		if err := cmp.Or(c.labels(field, fieldLabels), c.fields(field, fieldChildren, depth+1)); err != nil {
			return err
		}
		column++
	}
	return nil
}

func (c *schemaCheck) labels(parent flatTable, slot int) error {
	const leastPair = 16
	for pair := range parent.tables(slot) {
		if err := c.spend(leastPair + len(pair.vector(0, 1)) + len(pair.vector(1, 1))); err != nil {
			return err
		}
	}
	return nil
}

func checkRecord(record flatTable, body []byte) error {
	const widestWindow = 1 << 27
	if rows := record.int64(recordLength); rows < 0 || rows >= 1<<31 {
		return cell.Damaged("a record claims an impossible number of rows")
	}
	for node := range record.structs(recordNodes, 16) {
		if length, nulls := int64At(node, 0), int64At(node, 8); length < 0 || length > 8*maxRecord || nulls > length {
			return cell.Damaged("a column claims an impossible length")
		}
	}
	var buffers int64
	for buffer := range record.structs(recordBuffers, 16) {
		offset, length := int64At(buffer, 0), int64At(buffer, 8)
		if offset < 0 || length < 0 || length > int64(len(body))-offset {
			return cell.Damaged("a buffer lies outside its record")
		}
		var header zstd.Header
		if record.has(recordCompression) && length > 8 && header.Decode(body[offset+8:offset+length]) == nil &&
			(header.WindowSize > widestWindow || header.HasFCS && header.FrameContentSize != uint64(int64At(body, int(offset)))) {
			return cell.Damaged("a compressed buffer claims an impossible size")
		}
		buffers++
	}
	for count := range record.structs(recordVariadicCounts, 8) {
		if claimed := int64At(count, 0); claimed < 0 || claimed > buffers {
			return cell.Damaged("a column claims more buffers than its record has")
		}
	}
	return nil
}

// A budget is an allocator that refuses to go past a total, which also bounds what buffers decompress to.
type budget struct {
	left, granted int64
	// spare is memory to hand out before any is allocated.
	spare   []byte
	refusal error
}

func (b *budget) spend(bytes int) error {
	if b.left -= int64(bytes); bytes < 0 || b.left < 0 {
		b.refusal = fmt.Errorf("a record would take more than its limit of %d MiB when decoded: write smaller records", b.granted>>20)
	}
	return b.refusal
}

// Allocate can stop the library only by a panic, which ends at the guard around it.
func (b *budget) Allocate(size int) []byte {
	if err := b.spend(size); err != nil {
		panic(err)
	}
	if size > len(b.spare) {
		return make([]byte, size)
	}
	data := b.spare[:size:size]
	b.spare = b.spare[size:]
	clear(data)
	return data
}

func (b *budget) Reallocate(size int, old []byte) []byte {
	data := b.Allocate(size)
	copy(data, old)
	return data
}

func (b *budget) Free([]byte) {}
