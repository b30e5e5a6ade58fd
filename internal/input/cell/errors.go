package cell

import (
	"errors"
	"fmt"

	"github.com/quasi/quasi/kernel"
)

// The limits on any input.
const (
	// MaxVariables bounds the width of a row.
	MaxVariables = kernel.MaxVariables
	// MaxColumns bounds the columns of a table, each of which costs far more than an item of a list.
	MaxColumns = 1 << 20
	// MaxDepth bounds the nesting of structs, lists and objects.
	MaxDepth = 32
	// MaxPiece bounds what is held at once, in bytes: a line, a JSON value, a page, a decoded message.
	MaxPiece = 256 << 20
)

var (
	// ErrIncomplete means that an input stops before its end.
	ErrIncomplete = errors.New("the data is cut short")
	// ErrShortened means that the input is a print with dots in place of some of its rows or columns.
	ErrShortened = errors.New(`the print is shortened: it leaves out values where it shows "...", so save the data itself, ` +
		"as with to_csv or numpy.savetxt")
)

// Damaged returns the error for data that breaks the rules of its format, and says how.
func Damaged(how string) error { return fmt.Errorf("the data is damaged (%s)", how) }

// AtLine says on which line, counted from 1, an error is.
func AtLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }

// Guard calls a decoder of another project, and returns its panic as an error. Our own code checks its bounds instead.
func Guard(decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = Damaged(fmt.Sprintf("%.200s", fmt.Sprint(cause)))
		}
	}()
	return decode()
}
