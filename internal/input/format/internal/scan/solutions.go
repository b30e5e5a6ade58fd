package scan

import (
	"fmt"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

// A Listing says which variables a format lists for a solution.
type Listing uint8

// The listings.
const (
	All     Listing = iota // a variable that is missing is a fault
	Nonzero                // and perhaps some zeros
	Either                 // the format allows both
)

// A Builder makes one solution after another, and hands each to a sink.
type Builder struct {
	// Solution is the current one. Spins and Unnamed hold for the next one too.
	cell.Solution
	sink cell.Sink
	// line is the one that is being read, and size what the current solution takes in bytes.
	line, size int
}

// NewBuilder returns a builder with an empty solution.
func NewBuilder(sink cell.Sink) *Builder { return &Builder{sink: sink} }

// Lines is [Lines], and tells each solution on which line it starts.
func (b *Builder) Lines(file *format.File, take func(line string) error) error {
	return Lines(file, func(number int, line string) error {
		b.line = number
		return take(line)
	})
}

// Set gives the current solution a value. NaN stands for one that is no number.
func (b *Builder) Set(name string, value float64) error {
	return b.Add(cell.Value{Name: name, Number: value})
}

// Add is Set for a value that may be of an array.
func (b *Builder) Add(value cell.Value) error {
	const bytesForValue = 48
	if b.size += bytesForValue + len(value.Name); b.size > cell.MaxPiece {
		return fmt.Errorf("one solution is larger than the limit of %d MiB", cell.MaxPiece>>20)
	}
	if b.Line == 0 {
		b.Line = b.line
	}
	b.Values = append(b.Values, value)
	return nil
}

// SetText is Set for a value that must spell a number.
func (b *Builder) SetText(name, text string) error {
	value, err := Number(text)
	if err != nil {
		return fmt.Errorf("the value of %.60q: %w", name, err)
	}
	return b.Set(name, value)
}

// SetObjective reads the objective value that the file states.
func (b *Builder) SetObjective(text string) error {
	value, err := Number(text)
	if err != nil {
		return fmt.Errorf("the objective value: %w", err)
	}
	b.Objective = cell.OfFloat(value)
	return nil
}

// State gives the current solution a number that is no variable.
func (b *Builder) State(name string, value float64) {
	b.Extras = append(b.Extras, cell.Extra{Name: name, Cell: cell.OfFloat(value)})
}

// Begun reports whether the current solution has a value or an objective.
func (b *Builder) Begun() bool { return len(b.Values) > 0 || b.Objective.Kind != cell.Null }

// End hands over the current solution and begins the next.
func (b *Builder) End(listing Listing) error {
	defer b.Discard()
	b.Complete, b.Sparse = listing == All, listing == Nonzero
	return b.sink.Solution(&b.Solution)
}

// EndIfBegun is End for formats in which only the start of the next solution shows the end of one.
func (b *Builder) EndIfBegun(listing Listing) error {
	if !b.Begun() {
		return nil
	}
	return b.End(listing)
}

// Discard begins the current solution afresh.
func (b *Builder) Discard() {
	b.Solution, b.size = cell.Solution{Values: b.Values[:0], Extras: b.Extras[:0], Spins: b.Spins, Unnamed: b.Unnamed}, 0
}

// SkipsHashedNames reports whether a line such as "#x 1" is taken for a comment. If so, it tells the user.
func (b *Builder) SkipsHashedNames(file *format.File) bool {
	if file.Comment != "none" {
		b.sink.Note("took a line that starts with # for a comment, though it has a name and a value; --comment none reads it")
	}
	return file.Comment != "none"
}

// PassOver discards what a solver wrote in place of a solution, and says so.
func (b *Builder) PassOver() {
	b.Discard()
	b.sink.Note("passed over a search that found no feasible solution")
}
