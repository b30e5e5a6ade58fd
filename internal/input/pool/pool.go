// Package pool turns solutions that are written as names with values, as solvers write them, into a table.
//
// Such files may leave out zeros, and list continuous variables beside the binary ones. So the variables are known
// only after the last file, and a [Pool] holds the solutions of all files until then.
package pool

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
)

// The names of the columns with what a file states of a solution.
const (
	objectiveName = "objective"
	weightName    = "weight"
)

// A Pool holds solutions. The zero value is an empty pool.
type Pool struct {
	// Measures are the names that the user gave for the objective, the weight and the like.
	// A variable of such a name becomes a column beside the bits.
	Measures []string
	// Select, if set, returns the places of the names that the user wants as variables.
	Select func(names []string) ([]int, error)
	// Alone says that the solutions must name all variables, because later ones will not pass through this pool.
	Alone bool

	files     []string
	variables []variable
	byName    map[string]int
	// recent is a cache before byName, for lists of items, which come in no fixed order.
	recent [recentSlots]int32
	// arrays has the first variable of each array.
	arrays map[string]int
	// positions has the names of variables that have only a position. named says that some have more.
	positions []string
	named     bool
	// unordered and hasRows say that a solution was Unordered, or IsRow.
	unordered, hasRows bool
	// constraints has the Constraints of all solutions, and doubt is the Doubt that they all have.
	constraints map[string]bool
	doubt       cell.Doubt
	solutions   []solution
	// ones has, for one solution after another, the distances between its variables that are 1, as varints.
	ones    []byte
	columns []column
	// size estimates the memory in use, apart from ones.
	size int64
}

type variable struct {
	name string
	// listedIn is the number of the last solution that listed the variable, counted from 1.
	listedIn int
	// leader is the first variable of this one's array, or else the variable itself.
	leader               int
	isMeasure            bool
	hasZero, hasMinusOne bool
	// besideConstraints says that a solution which knows its constraints has listed it as a variable.
	besideConstraints bool
	// other is its first value that is no bit, or 0, and otherIn the file that has it.
	other   float64
	otherIn int
}

type solution struct {
	id         string
	file, line int
	// from and to bound its part of ones.
	from, to int
	// listed counts its values.
	listed                      int
	complete, sparse, listsZero bool
	isItems                     bool
	// asSet says that it is a row that lists its ones in an order that means nothing.
	asSet bool
	// blank marks the place of a file without content.
	blank bool
	fault error
}

// A column has a cell for each solution, as far as the last that states one.
type column struct {
	cell.Field
	cells []cell.Cell
}

// Open says that the following solutions come from the named file.
func (p *Pool) Open(file string) { p.files = append(p.files, file) }

// First returns the file of the first solution of a pool that is not empty.
func (p *Pool) First() string { return p.files[p.solutions[0].file] }

// Empty reports whether the pool has nothing to flush.
func (p *Pool) Empty() bool { return len(p.solutions) == 0 }

// Blank says that the current file has no content. Among files that leave out zeros, that is a solution of zeros.
func (p *Pool) Blank() {
	p.solutions = append(p.solutions, solution{file: len(p.files) - 1, sparse: true, blank: true})
}

// Add takes a solution of the current file.
func (p *Pool) Add(given *cell.Solution) error {
	const bytesForSolution, bytesForCell = 128, 96
	s := solution{
		id: strings.Clone(given.ID), file: len(p.files) - 1, line: given.Line, from: len(p.ones),
		listed: len(given.Values), complete: given.Complete, sparse: given.Sparse, fault: given.Fault,
		isItems: given.IsItems, asSet: given.IsRow && given.Sparse && given.Unordered,
	}
	if len(p.variables) == 0 {
		p.doubt = given.Doubt
	} else if p.doubt != given.Doubt {
		p.doubt = cell.Doubt{}
	}
	p.addConstraints(given.Constraints)
	p.named, p.unordered, p.hasRows = p.named || !given.Unnamed, p.unordered || given.Unordered, p.hasRows || given.IsRow
	if s.fault == nil {
		if err := p.addValues(&s, given); err != nil {
			return err
		}
	}
	for _, extra := range given.Extras {
		p.state(cell.Field{Name: extra.Name}, extra.Cell)
	}
	p.state(cell.Field{Name: weightName, Declared: cell.Weight}, given.Weight)
	p.state(cell.Field{Name: objectiveName}, given.Objective)
	s.to = len(p.ones)
	p.solutions = append(p.solutions, s)
	p.size += int64(bytesForSolution + len(s.id) + bytesForCell*len(p.columns))
	return p.checkSize()
}

func (p *Pool) addConstraints(names []string) {
	const bytesForName = 64
	for _, name := range names {
		if p.constraints == nil {
			p.constraints = map[string]bool{}
		}
		if !p.constraints[name] {
			p.constraints[strings.Clone(name)], p.size = true, p.size+bytesForName+int64(len(name))
		}
	}
}

func (p *Pool) addValues(s *solution, given *cell.Solution) (err error) {
	index, lastOne := -1, 0
	for position, value := range given.Values {
		if given.Unnamed {
			value.Name = p.nameOf(position)
		}
		// Files mostly list their variables in one order, which saves looking them up.
		if index++; index == len(p.variables) || p.variables[index].name != value.Name {
			recent := &p.recent[slotOf(value.Name)]
			if index = int(*recent); index >= len(p.variables) || p.variables[index].name != value.Name {
				if index, err = p.find(value); err != nil {
					return err
				}
				*recent = int32(index)
			}
		}
		v := &p.variables[index]
		if v.listedIn > len(p.solutions) {
			s.fault = fmt.Errorf("%.60q is listed twice in one solution", cell.ToUTF8(v.name))
		}
		v.listedIn, v.besideConstraints = len(p.solutions)+1, v.besideConstraints || len(given.Constraints) > 0
		switch symbol := cell.NumberSymbol(value.Number); {
		case v.isMeasure:
			p.state(cell.Field{Name: v.name}, cell.OfFloat(value.Number))
		case symbol == cell.One:
			p.ones, lastOne = binary.AppendVarint(p.ones, int64(index-lastOne)), index
		case symbol == cell.Zero:
			v.hasZero, s.listsZero = true, true
		case symbol == cell.MinusOne && given.Spins:
			v.hasMinusOne, s.listsZero = true, true
		case v.other == 0:
			v.other, v.otherIn = value.Number, s.file
		}
	}
	return nil
}

const recentSlots = 1 << 12

// slotOf reads the end of a name as a decimal number, so that numbered names do not collide.
func slotOf(name string) (slot uint) {
	for _, digit := range []byte(name[max(0, len(name)-6):]) {
		slot = 10*slot + uint(digit)
	}
	return slot % recentSlots
}

func (p *Pool) nameOf(position int) string {
	if position == len(p.positions) {
		p.positions = append(p.positions, strconv.Itoa(position))
	}
	return p.positions[position]
}

// find returns the index of a variable, which it adds if need be.
func (p *Pool) find(value cell.Value) (int, error) {
	const longest, bytesForVariable = 1024, 160
	index, known := p.byName[value.Name]
	switch {
	case known:
		return index, nil
	case value.Name == "":
		return 0, errors.New("a variable has no name")
	case len(value.Name) > longest:
		return 0, fmt.Errorf("the name %.40q... is longer than the limit of %d bytes", value.Name, longest)
	case p.byName == nil:
		p.byName, p.arrays = map[string]int{}, map[string]int{}
	}
	name, index := strings.Clone(value.Name), len(p.variables)
	leader, known := p.arrays[value.Array]
	if !known {
		if leader = index; value.Array != "" {
			p.arrays[strings.Clone(value.Array)] = index
		}
	}
	p.byName[name] = index
	p.variables = append(p.variables, variable{name: name, leader: leader, isMeasure: slices.Contains(p.Measures, name)})
	p.size += bytesForVariable + int64(len(name))
	return index, p.checkSize()
}

// state gives the solution that is being added a cell beside its bits. The first one of a name counts.
func (p *Pool) state(field cell.Field, value cell.Cell) {
	const most = 64 // far more than any sampler records
	i := slices.IndexFunc(p.columns, func(c column) bool { return c.Name == field.Name })
	switch {
	case value.Kind == cell.Null, i < 0 && len(p.columns) >= most && field.Declared == cell.Undeclared && !slices.Contains(p.Measures, field.Name):
		return
	case i < 0:
		i, p.columns = len(p.columns), append(p.columns, column{Field: field})
	}
	if c := &p.columns[i]; len(c.cells) <= len(p.solutions) {
		c.cells = append(append(c.cells, make([]cell.Cell, len(p.solutions)-len(c.cells))...), value.Clone())
		p.size += int64(len(value.Text))
	}
}

// maxSize bounds the memory of a pool, in bytes.
var maxSize int64 = 1 << 30

func (p *Pool) checkSize() error {
	size := p.size + int64(len(p.ones))
	if size > maxSize {
		return fmt.Errorf("the solutions take more than the limit of %d MiB before their variables are known: save them as a table", maxSize>>20)
	}
	return CheckInflation(len(p.solutions), len(p.variables), size)
}

// CheckInflation refuses a matrix whose bits are out of all proportion to the bytes of its sparse form.
func CheckInflation(rows, variables int, stored int64) error {
	const allowance, ratio, bytesForRow = 32 << 20, 4096, 32
	if float64(rows)*float64(bytesForRow+variables/8) > allowance+ratio*float64(stored) {
		return fmt.Errorf("%d solutions of %d variables would take more than the limit of %d MiB plus %d times their stored size",
			rows, variables, allowance>>20, ratio)
	}
	return nil
}
