package filesink

import (
	"encoding/csv"
	"encoding/json"
	"reflect"
	"regexp"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/quasi/quasi/connectors/internal/labeltable"
	"github.com/quasi/quasi/internal/atomicfile"
)

type csvRows struct {
	w      *csv.Writer
	record []string
}

func (c *csvRows) start(columns []labeltable.Column) error {
	for _, column := range columns {
		c.record = append(c.record, column.Name)
	}
	return c.w.Write(c.record)
}

func (c *csvRows) add(cells []any) error {
	for i, cell := range cells {
		switch value := cell.(type) {
		case nil:
			c.record[i] = ""
		case string:
			c.record[i] = asText(value)
		default:
			number, err := json.Marshal(value)
			if err != nil {
				return err
			}
			c.record[i] = string(number)
		}
	}
	return c.w.Write(c.record)
}

func (c *csvRows) finish() error {
	c.w.Flush()
	return c.w.Error()
}

var (
	formulaStart   = regexp.MustCompile(`^(\s*[=+\-@＝＋－＠]|[\t\r])`)
	negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)
)

// asText puts an apostrophe before a cell that a spreadsheet would run as a formula.
func asText(cell string) string {
	if formulaStart.MatchString(cell) && !negativeNumber.MatchString(cell) {
		return "'" + cell
	}
	return cell
}

type parquetRows struct {
	file  *atomicfile.File
	table *table[any]
	row   parquet.Row
	added int
}

// start describes the columns as a struct, because the library's other way sorts them by name.
func (p *parquetRows) start(columns []labeltable.Column) error {
	fields := make([]reflect.StructField, len(columns))
	for i, column := range columns {
		fields[i] = reflect.StructField{
			Name: strings.ToUpper(column.Name), Type: reflect.TypeOf(column.Zero), Tag: reflect.StructTag(`parquet:"` + column.Name + `,optional"`),
		}
	}
	schema := parquet.NewSchema("labels", parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface()))
	p.table = newTable[any](p.file, schema)
	return nil
}

func (p *parquetRows) add(cells []any) error {
	const rowsBetweenChecks = 256
	p.row = p.row[:0]
	for i, cell := range cells {
		if cell == nil {
			p.row = append(p.row, parquet.NullValue().Level(0, 0, i))
		} else {
			p.row = append(p.row, parquet.ValueOf(cell).Level(0, 1, i))
		}
	}
	p.added++
	if _, err := p.table.writer.WriteRows([]parquet.Row{p.row}); err != nil || p.added%rowsBetweenChecks != 0 {
		return err
	}
	return p.table.flushIfFull()
}

func (p *parquetRows) finish() error { return p.table.finish() }
