package parquet

import (
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quasi/quasi/internal/input/cell"
)

// A schema has a leaf for each field of its table. Structs are flattened, and a list is one field.
type schema struct {
	table  *cell.Table
	leaves []leaf
	// chunks counts the columns that are stored, which are more than the fields if there are maps or nested lists.
	chunks int
	rest   []format.SchemaElement
}

// A leaf says how to read one field.
type leaf struct {
	element *format.SchemaElement
	chunk   int
	// present is the definition level of a value that is not null.
	// inList is that of an item of a list, null or not. It is 0 if the field is no list.
	present, inList int
	// unusable says what the field holds, if that can be neither bits, an id nor an objective.
	unusable string
}

var errShortSchema = cell.Damaged("the schema stops before its last column")

func readSchema(elements []format.SchemaElement) (*schema, error) {
	if len(elements) == 0 {
		return nil, errShortSchema
	}
	s := &schema{table: &cell.Table{}, rest: elements[1:]}
	for range elements[0].NumChildren.V {
		if err := s.addField("", 0, 1); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *schema) addField(group string, level, depth int) error {
	if depth > cell.MaxDepth {
		return fmt.Errorf("columns are nested deeper than the limit of %d", cell.MaxDepth)
	}
	if len(s.rest) == 0 {
		return errShortSchema
	}
	top := &s.rest[0]
	if isStruct(s.rest) {
		s.rest = s.rest[1:]
		for range top.NumChildren.V {
			if err := s.addField(cell.Subgroup(group, top.Name), level+levelOf(top), depth+1); err != nil {
				return err
			}
		}
		return nil
	}

	// The field is a value, or a list if the way down to its only value repeats once. Writers differ on the names.
	l := leaf{chunk: s.chunks, present: level}
	for open := 1; open > 0; open-- {
		if len(s.rest) == 0 {
			return errShortSchema
		}
		l.element, s.rest = &s.rest[0], s.rest[1:]
		l.present += levelOf(l.element)
		children := int(max(l.element.NumChildren.V, 0))
		if children > 1 || l.inList > 0 && (isRepeated(l.element) || children > 0) {
			l.unusable = "a map, or a list of lists or structs"
		}
		if isRepeated(l.element) {
			l.inList = l.present
		}
		if open += children; children == 0 && l.element.Type.Valid {
			s.chunks++
		}
	}
	if l.unusable == "" && (!l.element.Type.Valid || isTime(l.element)) {
		l.unusable = "a date, a time or an empty struct"
	}
	isBoolean := l.unusable == "" && l.inList == 0 && l.element.Type.V == format.Boolean
	s.table.Fields = append(s.table.Fields, cell.Field{Group: group, Name: top.Name, Boolean: isBoolean})
	s.leaves = append(s.leaves, l)
	return nil
}

// isStruct reports whether the first element is a struct, and not a value or the wrapper of a list or a map.
func isStruct(elements []format.SchemaElement) bool {
	e := &elements[0]
	if e.NumChildren.V <= 0 || isRepeated(e) {
		return false
	}
	annotated := e.ConvertedType.Valid || e.LogicalType.Value != nil
	return !annotated || e.NumChildren.V > 1 || len(elements) == 1 || !isRepeated(&elements[1])
}

func isRepeated(e *format.SchemaElement) bool { return e.RepetitionType.V == format.Repeated }

// levelOf returns what an element adds to the definition level of the values below it.
func levelOf(e *format.SchemaElement) int {
	if e.RepetitionType.V == format.Required {
		return 0
	}
	return 1
}

func isTime(e *format.SchemaElement) bool {
	switch e.LogicalType.Value.(type) {
	case *format.DateType, *format.TimeType, *format.TimestampType:
		return true
	}
	return e.Type.V == format.Int96 || convertedTo(e, deprecated.Date, deprecated.TimeMillis, deprecated.TimeMicros,
		deprecated.TimestampMillis, deprecated.TimestampMicros, deprecated.Interval)
}

func convertedTo(e *format.SchemaElement, kinds ...deprecated.ConvertedType) bool {
	return e.ConvertedType.Valid && slices.Contains(kinds, e.ConvertedType.V)
}

func (l *leaf) open(file *io.SectionReader, group *format.RowGroup) cell.Column {
	if l.unusable != "" {
		value := cell.Unusable(l.unusable)
		return &constantColumn{value: value, rows: int(group.NumRows)}
	}
	pages := pageReader{leaf: l, file: file, chunk: &group.Columns[l.chunk], rows: group.NumRows}
	if l.inList > 0 {
		return &listColumn{pages: pages}
	}
	return &flatColumn{pages: pages}
}
