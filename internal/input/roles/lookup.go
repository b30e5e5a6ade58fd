package roles

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/suggest"
)

// find returns the column with a name, or -1. It passes over declared variables, which may have any name.
// Letter case counts only where it tells two columns apart.
func (t *Sample) find(name string) (int, error) {
	for _, matches := range []func(cell.Field) bool{
		func(f cell.Field) bool { return f.Declared != cell.Variable && f.Path() == name },
		func(f cell.Field) bool { return f.Declared != cell.Variable && strings.EqualFold(f.Path(), name) },
	} {
		first := slices.IndexFunc(t.Fields, matches)
		if first >= 0 && slices.ContainsFunc(t.Fields[first+1:], matches) {
			return -1, fmt.Errorf("two columns have the name %.60q", name)
		}
		if first >= 0 {
			return first, nil
		}
	}
	return -1, nil
}

// require is find for a column that a flag names. A number that is no column's name is a position.
func (t *Sample) require(name, purpose string) (int, error) {
	column, err := t.find(name)
	if column < 0 && err == nil {
		if column = t.atPosition(name); column < 0 {
			err = fmt.Errorf("there is no column %.60q for %s%s", name, purpose, t.hint(name))
		}
	}
	return column, err
}

// atPosition returns the column at a position from 0, or from -1 for the last, and else -1.
// An index that a writer has put after the columns is not the last of them.
func (t *Sample) atPosition(text string) int {
	position, err := strconv.Atoi(text)
	count := len(t.Fields)
	for position < 0 && count > 1 && t.Fields[count-1].Declared == cell.Index {
		count--
	}
	switch {
	case err != nil || position >= count || position < -count:
		return -1
	case position < 0:
		return count + position
	}
	return position
}

func (t *Sample) hint(name string) string {
	if t.HasOnlySolutions() {
		return "; the rows have nothing but their bits"
	}
	if t.Headerless {
		return fmt.Sprintf("; without a header, the columns are called 0 to %d", len(t.Fields)-1)
	}
	paths := make([]string, len(t.Fields))
	for i, field := range t.Fields {
		paths[i] = field.Path()
	}
	return suggest.Hint(name, paths)
}

// match returns the columns that a pattern of --columns stands for: by name, or else by position.
func (t *Sample) match(pattern string) []int {
	columns := t.matchName(pattern)
	if column := t.atPosition(pattern); columns == nil && column >= 0 {
		return []int{column}
	}
	return columns
}

// matchName returns the columns that a pattern names, itself or by their struct. Since solvers call variables x[3],
// brackets are taken as they stand if that finds any column, and else as a class of characters.
func (t *Sample) matchName(pattern string) (columns []int) {
	literal := strings.NewReplacer("[", `\[`, "]", `\]`, `\`, `\\`).Replace(pattern)
	for _, glob := range []string{literal, pattern} {
		for i, field := range t.Fields {
			if globMatches(glob, field.Path()) || field.Group != "" && (globMatches(glob, field.Group) || globMatches(glob, field.Name)) {
				columns = append(columns, i)
			}
		}
		if columns != nil {
			return columns
		}
	}
	return nil
}

// globMatches lets * run over a slash too, which means nothing in a column's name.
func globMatches(glob, name string) bool {
	matched, _ := path.Match(strings.ReplaceAll(glob, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
	return matched
}

// sortNumbered puts columns that differ only in a final number into the order of those numbers.
// Writers that sort names give x1, x10, x2, and the position of a variable should not depend on that.
func (t *Sample) sortNumbered(columns []int) {
	prefixOf := func(column int) string { return strings.TrimRight(t.Fields[column].Name, "0123456789") }
	prefix, group := prefixOf(columns[0]), t.Fields[columns[0]].Group
	if slices.ContainsFunc(columns, func(c int) bool { return prefixOf(c) != prefix || t.Fields[c].Group != group }) {
		return
	}
	numberOf := func(column int) int {
		number, _ := strconv.Atoi(t.Fields[column].Name[len(prefix):])
		return number
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(numberOf(a), numberOf(b)) })
}
