package pool

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/natural"
)

// Flush hands the solutions to the sink as one table, and empties the pool. The table has the ids if there are any,
// the bits, the other things that the files state, and last the objective.
// It calls enter before the rows of each file.
func (p *Pool) Flush(sink cell.TableSink, enter func(file string) error) error {
	if p.Empty() {
		return nil
	}
	defer func() { *p = Pool{Measures: p.Measures, Select: p.Select, Alone: p.Alone} }()
	rows := p.chooseRows(sink)
	if len(rows) == 0 {
		return nil
	}
	if err := enter(p.files[p.solutions[rows[0]].file]); err != nil {
		return err
	}
	if p.arePermutations(rows) {
		return errPermutations
	}
	if p.Alone && p.listsNoZeros() {
		return errAlone
	}
	p.checkListings(sink, rows)
	kept, err := p.chooseVariables(sink, rows)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(kept, func(index int) bool { return index < p.doubt.Values }) {
		sink.Note(p.doubt.Note)
	}
	ids := p.ids(rows)
	writer := cell.NewWriter(sink, p.table(kept, ids != nil))

	places := slices.Repeat([]int{-1}, len(p.variables))
	for place, index := range kept {
		places[index] = place
	}
	zeros, digits := slices.Repeat([]byte("0"), len(kept)), make([]byte, len(kept))
	var cells []cell.Cell
	for i, row := range rows {
		s := &p.solutions[row]
		if i > 0 && s.file != p.solutions[rows[i-1]].file {
			if err := writer.Flush(); err != nil {
				return err
			}
			if err := enter(p.files[s.file]); err != nil {
				return err
			}
		}
		if cells = cells[:0]; ids != nil {
			cells = append(cells, cell.OfText(ids[i]))
		}
		copy(digits, zeros)
		p.setOnes(digits, s, places)
		cells = append(cells, cell.Cell{Kind: cell.Text, Text: digits})
		for _, c := range p.columns {
			cells = append(cells, p.cellOf(&c, row))
		}
		if err := writer.Write(cell.Row{Line: s.line, Cells: cells, Fault: s.fault}); err != nil {
			return err
		}
	}
	return writer.Flush()
}

func (p *Pool) table(kept []int, hasIDs bool) *cell.Table {
	table := &cell.Table{}
	if hasIDs {
		table.Fields = append(table.Fields, cell.Field{Name: "id", Declared: cell.Identifier})
	}
	table.Fields = append(table.Fields, cell.Field{Name: cell.SolutionName, Declared: cell.Variable})
	if i := slices.IndexFunc(p.columns, func(c column) bool { return c.Name == objectiveName }); i >= 0 {
		objective := p.columns[i]
		p.columns = append(slices.Delete(p.columns, i, i+1), objective)
	}
	for _, c := range p.columns {
		table.Fields = append(table.Fields, c.Field)
	}
	if p.named || len(kept) < len(p.variables) {
		table.ItemNames = p.namesOf(kept)
	}
	if p.listsNoZeros() {
		table.Remarks = []string{"zeros are not listed, so any variable that is 0 in every solution is missing"}
	}
	return table
}

// listsNoZeros reports whether the model may have variables that no solution names. Lists of items have no model.
func (p *Pool) listsNoZeros() bool {
	return !slices.ContainsFunc(p.solutions, func(s solution) bool { return s.complete || s.listsZero || s.isItems })
}

var errAlone = errors.New("the file lists no zeros, so it does not show all variables, and --watch and --state read each file by itself: " +
	"have the zeros written too, or read the whole folder without these flags")

func (p *Pool) namesOf(indices []int) []string {
	names := make([]string, len(indices))
	for i, index := range indices {
		names[i] = cell.ToUTF8(p.variables[index].name)
	}
	return names
}

// setOnes writes a 1 at the place of each variable that has one and is 1 in the solution.
func (p *Pool) setOnes(digits []byte, s *solution, places []int) {
	for index, ones := 0, p.ones[s.from:s.to]; len(ones) > 0; {
		distance, length := binary.Varint(ones)
		index, ones = index+int(distance), ones[length:]
		if place := places[index]; place >= 0 {
			digits[place] = '1'
		}
	}
}

func (p *Pool) cellOf(c *column, row int) cell.Cell {
	_, isVariable := p.byName[c.Name]
	switch s := &p.solutions[row]; {
	case row < len(c.cells) && c.cells[row].Kind != cell.Null:
		return c.cells[row]
	case c.Declared == cell.Weight:
		return cell.OfFloat(1)
	case isVariable && s.sparse:
		return cell.OfFloat(0) // it was left out
	}
	return cell.Cell{Text: []byte("a value that the file does not state")}
}

// chooseRows returns the solutions that count. Blank files do so only beside files that would be blank
// for a solution of zeros: those that list neither zeros nor an objective.
func (p *Pool) chooseRows(sink cell.TableSink) (rows []int) {
	var blanks []int
	blankIsZeros := len(p.columns) == 0 && !p.hasRows
	for row, s := range p.solutions {
		if blankIsZeros = blankIsZeros && !s.listsZero && !s.complete; s.blank {
			blanks = append(blanks, row)
		} else {
			rows = append(rows, row)
		}
	}
	switch {
	case len(rows) == 0:
	case blankIsZeros:
		p.noteOn(sink, blanks, "took an empty file for a solution of zeros, since the other files leave zeros out")
		return slices.Sorted(slices.Values(append(rows, blanks...)))
	default:
		p.noteOn(sink, blanks, "passed over an empty file")
	}
	return rows
}

var errPermutations = errors.New("every row has the same items, as tours and other permutations do, so as sets they do not differ; " +
	"--one-hot makes a variable of each item at each position")

func (p *Pool) arePermutations(rows []int) bool {
	return p.hasRows && len(rows) > 1 && len(p.variables) > 2 && !slices.ContainsFunc(p.solutions, func(s solution) bool {
		return !s.asSet || s.listsZero || s.listed < len(p.variables)
	})
}

// checkListings finds solutions that seem to list every variable and do not: they are cut off, or of another model.
func (p *Pool) checkListings(sink cell.TableSink, rows []int) {
	var doubtful []int
	for _, row := range rows {
		switch s := &p.solutions[row]; {
		case s.listed >= len(p.variables), s.sparse, s.fault != nil:
		case s.complete:
			s.fault = fmt.Errorf("it lists %d variables, but the solutions have %d in all, so they are not of one model", s.listed, len(p.variables))
		case s.listsZero:
			doubtful = append(doubtful, row)
		}
	}
	p.noteOn(sink, doubtful, "took missing variables for 0 in a solution that lists other zeros, and may be cut off or of another model")
}

// chooseVariables returns those that are binary in every solution and that the user wants, in order.
func (p *Pool) chooseVariables(sink cell.TableSink, rows []int) ([]int, error) {
	kept, dropped := p.binaryVariables()
	switch {
	case len(kept) == 0 && len(dropped) > 0:
		return nil, fmt.Errorf("found no variables that are 0 or 1 in every solution: %s", p.describeDropped(dropped))
	case len(kept) == 0:
		return nil, cmp.Or(p.solutions[rows[0]].fault, errors.New("found no variables: the solutions list none"))
	case len(dropped) == 1:
		sink.Note("left out 1 variable that is not binary: " + p.describeDropped(dropped))
	case len(dropped) > 1:
		sink.Note(fmt.Sprintf("left out %d variables that are not binary: %s", len(dropped), p.describeDropped(dropped)))
	}
	// Where the first solution lacks some variables, the order in which they turned up means nothing.
	if first := &p.solutions[rows[0]]; p.unordered || kept[len(kept)-1] >= first.listed {
		slices.SortStableFunc(kept, func(a, b int) int { return natural.Compare(p.variables[a].name, p.variables[b].name) })
	}
	if p.Select == nil {
		return kept, nil
	}
	places, err := p.Select(p.namesOf(kept))
	for i, place := range places {
		places[i] = kept[place]
	}
	return places, err
}

// binaryVariables parts the variables into those that are binary in every solution and those that are not.
// A -1 is the 0 of spins only if no binary variable holds a 0.
func (p *Pool) binaryVariables() (kept, dropped []int) {
	notBinary, hasZeros := make([]bool, len(p.variables)), false
	for _, v := range p.variables {
		notBinary[v.leader] = notBinary[v.leader] || v.other != 0
	}
	for _, v := range p.variables {
		hasZeros = hasZeros || v.hasZero && !notBinary[v.leader]
	}
	for _, v := range p.variables {
		notBinary[v.leader] = notBinary[v.leader] || v.hasMinusOne && hasZeros
	}
	for index, v := range p.variables {
		switch {
		case v.isMeasure, p.constraints[v.name] && !v.besideConstraints:
		case notBinary[v.leader]:
			dropped = append(dropped, index)
		default:
			kept = append(kept, index)
		}
	}
	return kept, dropped
}

// ids calls a solution without an id after its file, with its number if the file has several.
// It returns nil if they have no ids and are rows of tables, or all from one file. Their positions then say as much.
func (p *Pool) ids(rows []int) []string {
	oneFile := p.solutions[rows[0]].file == p.solutions[rows[len(rows)-1]].file
	if (p.hasRows || oneFile && len(rows) > 1) && !slices.ContainsFunc(p.solutions, func(s solution) bool { return s.id != "" }) {
		return nil
	}
	names := make([]string, len(p.files))
	for file, path := range p.files {
		names[file] = filepath.Base(path)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names) {
		names = p.files
	}
	counts, taken := make([]int, len(p.files)), make([]int, len(p.files))
	for _, row := range rows {
		counts[p.solutions[row].file]++
	}
	ids := make([]string, len(rows))
	for i, row := range rows {
		s := &p.solutions[row]
		if ids[i] = cmp.Or(s.id, names[s.file]); s.id == "" && counts[s.file] > 1 {
			ids[i] += ":" + strconv.Itoa(taken[s.file])
		}
		taken[s.file]++
	}
	return ids
}
