// Package canonical is the short cut for the messages that busy producers send. Such a message has the column "bits",
// the objective and the weight if they are selected, perhaps the id, and nothing else.
//
// JSON, Arrow and a line of bare bits each have a reader that takes them without a sample, a plan or cells.
// It declines whatever is unusual or wrong, and leaves that to the general path.
package canonical

import (
	"cmp"
	"math"
	"math/bits"
	"strings"
	"unicode/utf8"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/kernel"
)

// A Role is what a column of a canonical message holds.
type Role uint8

// The roles. Each is one bit, so that a Role can also be a set of them.
const (
	AsBits Role = 1 << iota
	AsID
	AsObjective
	AsWeight
)

// A Builder has the memory of the batches that are made of canonical messages.
type Builder struct {
	selection *roles.Selection
	idName    string
	// needed are the roles that every message must fill.
	needed Role

	bits    arena[uint64]
	ids     arena[string]
	numbers arena[float64]
	idText  strings.Builder
}

// NewBuilder returns nil for a selection under which no message is canonical.
func NewBuilder(selection *roles.Selection) *Builder {
	c := &Builder{selection: selection, idName: cmp.Or(selection.ID, "id"), needed: AsBits}
	if selection.ID != "" {
		c.needed |= AsID
	}
	if selection.Objective != "" {
		c.needed |= AsObjective
	}
	if selection.Weight != "" {
		c.needed |= AsWeight
	}
	distinct := map[string]bool{cell.SolutionName: true}
	for _, name := range []string{c.idName, selection.Objective, selection.Weight} {
		distinct[strings.ToLower(name)] = true
	}
	delete(distinct, "")
	if selection.Layout != "" || len(selection.Columns) > 0 || selection.Step != "" || len(distinct) != bits.OnesCount8(uint8(c.needed|AsID)) {
		return nil
	}
	return c
}

// RoleOf returns 0 for a column that no canonical message has.
func (c *Builder) RoleOf(name []byte) Role {
	switch string(name) {
	case "":
		return 0
	case cell.SolutionName:
		return AsBits
	case c.idName:
		return AsID
	case c.selection.Objective:
		return AsObjective
	case c.selection.Weight:
		return AsWeight
	}
	return 0
}

// Begin gives the batch room for the rows of a message that has those roles. What the room holds is undefined.
func (c *Builder) Begin(batch *kernel.Batch, has Role, rows, variables int) bool {
	const mostWords = 1 << 20 // far below any limit
	wanted := c.selection.Variables
	if has&c.needed != c.needed || variables < 2 || variables > cell.MaxVariables || wanted != 0 && variables != wanted ||
		rows < 1 || rows > mostWords/bitvec.Words(variables) {
		return false
	}
	batch.Variables, batch.Bits = variables, c.bits.take(rows*bitvec.Words(variables))
	if has&AsID != 0 {
		batch.IDs = c.ids.take(rows)
	}
	if has&AsObjective != 0 {
		batch.Objective = c.numbers.take(rows)
	}
	if has&AsWeight != 0 {
		batch.Weights = c.numbers.take(rows)
	}
	return true
}

// SetID copies the text. Many ids share one allocation, which is never written again.
func (c *Builder) SetID(id *string, text []byte) bool {
	const longest, shared = 256, 4096
	if len(text) == 0 || len(text) > longest || !utf8.Valid(text) {
		return false
	}
	if c.idText.Cap()-c.idText.Len() < len(text) {
		c.idText.Reset()
		c.idText.Grow(shared)
	}
	c.idText.Write(text)
	*id = c.idText.String()[c.idText.Len()-len(text):]
	return true
}

// IsObjective reports whether a number can be ranked.
func IsObjective(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// IsWeight reports whether a number can be a weight. It declines -0, which the general path turns into 0.
func IsWeight(value float64) bool { return IsObjective(value) && !math.Signbit(value) }

// Recycle says that no batch is in use any more.
func (c *Builder) Recycle() { c.bits.used, c.ids.used, c.numbers.used = 0, 0, 0 }

// An arena hands out pieces of one slice. When that is used up it leaves it to its takers, and makes a larger one.
type arena[T any] struct {
	memory []T
	used   int
}

func (a *arena[T]) take(count int) []T {
	const most = 1 << 20
	if count > len(a.memory)-a.used {
		a.memory, a.used = make([]T, max(count, min(2*len(a.memory), most))), 0
	}
	a.used += count
	return a.memory[a.used-count : a.used : a.used]
}
