package roles

import (
	"errors"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// A detector finds the variables among the columns that no flag has claimed. It trusts names before values,
// because a message of one row shows too little: there, generation 1 looks just like a bit.
type detector struct {
	*Sample
	// open are the columns to choose from, and stems has the stem of each column's name.
	open  []int
	stems []string
	// sequences are the groups of two or more numbered columns with one stem.
	sequences []sequence
	// lone are the open columns of no sequence, without those whose names mark them as bookkeeping.
	lone []int
	// letters says that most columns hold Y and N, or T and F, so that those are bits.
	letters bool
}

type sequence struct {
	stem    string
	columns []int
}

func newDetector(table *Sample, open []int) *detector {
	d := &detector{Sample: table, open: open, stems: make([]string, len(table.Fields))}
	if table.Headerless {
		d.lone = open
		return d
	}
	var numbered []sequence
	places := map[[2]string]int{}
	for _, column := range open {
		field := table.Fields[column]
		stem, hasNumber := names.Stem(field.Name)
		if d.stems[column] = stem; !hasNumber {
			d.addLone(column)
			continue
		}
		place, found := places[[2]string{field.Group, stem}]
		if !found {
			place, numbered = len(numbered), append(numbered, sequence{stem: stem})
			places[[2]string{field.Group, stem}] = place
		}
		numbered[place].columns = append(numbered[place].columns, column)
	}
	for _, f := range numbered {
		if len(f.columns) == 1 {
			d.addLone(f.columns[0])
		} else if f.stem != "unnamed" && f.stem != "index_level" {
			d.sequences = append(d.sequences, f)
		}
	}
	slices.Sort(d.lone)
	return d
}

func (d *detector) addLone(column int) {
	field, stem := d.Fields[column], d.stems[column]
	inBookkeeping := field.Group != "" && slices.ContainsFunc(strings.Split(field.Group, "."), names.IsBookkeeping)
	isIndex := field.Name == "" || field.Declared != cell.Undeclared
	// A measure is a number, so true and false under such a name are a variable after all.
	if !isIndex && !names.Flags[stem] && !inBookkeeping && (!names.IsMeasure(stem) || d.profile(column).truths() > 0) {
		d.lone = append(d.lone, column)
	}
}

// detect returns the columns that hold the variables, and whether each holds many.
func (d *detector) detect() (columns []int, whole bool, err error) {
	if columns = where(d.open, func(c int) bool { return d.Fields[c].Path() == cell.SolutionName }); len(columns) == 1 {
		return columns, true, nil
	}
	if columns = d.solutionStruct(); columns != nil {
		return columns, false, nil
	}
	judged := where(d.open, func(c int) bool { return !names.IsBookkeeping(d.Fields[c].Name) })
	d.letters = len(judged) > 1 && 2*len(where(judged, func(c int) bool { return d.profile(c).holdsLetters() })) > len(judged)
	singles, rows := d.singles(), d.rows()
	singles = slices.DeleteFunc(singles, func(c int) bool { return slices.Contains(rows, c) && d.profile(c).noNumber })
	if len(rows) == 0 {
		return singles, false, d.checkSingles(singles)
	}

	width, couldBeNumbers := 0, true
	for _, column := range rows {
		width += d.profile(column).width()
		couldBeNumbers = couldBeNumbers && !d.profile(column).noNumber
	}
	named := names.Solutions[d.stems[rows[0]]]
	switch rivals := len(where(singles, func(c int) bool { return !slices.Contains(rows, c) })); {
	case rivals >= 2*width, couldBeNumbers && (rivals >= width || !named && rivals >= 2):
		return singles, false, nil
	case rivals >= width && !named:
		return nil, false, d.ambiguous(append(rows, singles...))
	case len(rows) > 1 && !d.Headerless:
		return nil, false, d.ambiguous(rows)
	}
	return rows, true, nil
}

// solutionStruct returns the members of a struct whose name says that it is the solution.
func (d *detector) solutionStruct() []int {
	for _, isSolution := range []func(group string) bool{
		func(group string) bool { return group == cell.SolutionName },
		func(group string) bool { stem, _ := names.Stem(group); return names.Solutions[stem] },
	} {
		members := where(d.open, func(c int) bool { return isSolution(d.Fields[c].Group) })
		if members != nil && (d.Fields[members[0]].Group == cell.SolutionName || !slices.ContainsFunc(members, d.isUnlikeBit)) {
			return members
		}
	}
	return nil
}

func (d *detector) isUnlikeBit(column int) bool {
	return !d.profile(column).holdsBits() || names.IsMeasure(d.stems[column]) || names.Flags[d.stems[column]]
}

// singles returns the columns that would be the variables if each holds one.
func (d *detector) singles() []int {
	lone := where(d.lone, func(c int) bool { return d.profile(c).holdsBits() || d.letters && d.profile(c).holdsLetters() })
	if d.Headerless && len(lone) > 0 {
		// Without names, ids and objectives are told by standing at the edges.
		return where(d.open, func(c int) bool { return lone[0] <= c && c <= lone[len(lone)-1] })
	}
	var taken, doubtful []sequence
	for _, f := range d.sequences {
		switch {
		case !d.holdsBits(f):
		case names.IsMeasure(f.stem) || names.NumberedMeasures[f.stem]:
			doubtful = append(doubtful, f)
		default:
			taken = append(taken, f)
		}
	}
	// f1 and f2 beside x0 to x99 are objectives, but f0 to f99 are features.
	smallest := len(lone)
	for i, f := range taken {
		if i == 0 || len(f.columns) < smallest {
			smallest = len(f.columns)
		}
	}
	if len(taken) == 0 {
		for _, f := range doubtful {
			smallest = max(smallest, len(f.columns))
		}
	}
	taken = append(taken, slices.DeleteFunc(doubtful, func(f sequence) bool { return len(f.columns) < smallest })...)

	var columns []int
	for _, f := range taken {
		columns = append(columns, f.columns...)
	}
	// Whoever numbers nearly all variables in one way numbers all of them.
	if len(taken) != 1 || len(columns) < 3*len(lone) {
		columns = append(columns, lone...)
	}
	slices.Sort(columns)
	return columns
}

// holdsBits judges a sequence as one, so that a column full of strays cannot slip out of it.
func (d *detector) holdsBits(f sequence) bool {
	votes := 0
	for _, column := range f.columns {
		if p := d.profile(column); p.bits() > 0 && p.holdsBits() || d.letters && p.holdsLetters() {
			votes++
		}
	}
	return 2*votes >= len(f.columns)
}

// rows returns the columns that would be the solution if one holds many variables.
func (d *detector) rows() []int {
	named := where(d.lone, func(c int) bool {
		p := d.profile(c)
		return names.Solutions[d.stems[c]] && (p.holdsRows() || 2*p.nearly > p.bits()+p.others())
	})
	if named != nil {
		return named
	}
	candidates := slices.Clone(d.lone)
	for _, f := range d.sequences {
		if !names.IsMeasure(f.stem) && !d.holdsBits(f) {
			candidates = append(candidates, f.columns...)
		}
	}
	rows := where(candidates, func(c int) bool { return d.profile(c).holdsRows() })
	sure := where(rows, func(c int) bool { return d.profile(c).noNumber })
	if sure != nil && d.Headerless {
		// Beside 0110, the field 1011 is another set of bits, but 11 is an id or an objective.
		return where(rows, func(c int) bool { return d.profile(c).noNumber || d.profile(c).width() == d.profile(sure[0]).width() })
	}
	if sure != nil {
		return sure
	}
	return rows
}

// detectLayout returns the column of packed bytes or of positions.
func (d *detector) detectLayout() (int, error) {
	isList := func(c int) bool { return d.profile(c).lists > 0 || d.profile(c).blobs > 0 }
	for _, fits := range []func(int) bool{
		func(c int) bool { return d.Fields[c].Path() == cell.SolutionName },
		func(c int) bool { return names.Solutions[d.stems[c]] || names.Layouts[d.stems[c]] },
		isList,
		func(int) bool { return true },
	} {
		switch columns := where(d.lone, fits); {
		case len(columns) == 1:
			return columns[0], nil
		case len(columns) > 1:
			return 0, d.ambiguous(columns)
		}
	}
	return 0, errors.New("found no column of bytes or lists for --layout; " +
		"--columns names it, and a column for each variable needs no --layout")
}

func where(columns []int, keep func(column int) bool) (kept []int) {
	for _, column := range columns {
		if keep(column) {
			kept = append(kept, column)
		}
	}
	return kept
}
