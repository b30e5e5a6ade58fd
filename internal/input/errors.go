package input

import (
	"errors"
	"fmt"
	"strings"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/pack"
	"github.com/quasi/quasi/internal/input/roles"
)

// Name returns what a path is called in notes and errors.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// InFile says which file an error is about.
func InFile(path string, err error) error { return fileError{path, err} }

type fileError struct {
	path string
	err  error
}

func (e fileError) Error() string { return Name(e.path) + ": " + e.err.Error() }
func (e fileError) Unwrap() error { return e.err }

// advise adds the flag that fits the cause of an error. Skipping suits a few bad rows, but not a file that is misread.
func (r *Reader) advise(err error) error {
	var advice []string
	row, isBadRow := errors.AsType[*pack.RowError](err)
	isException := isBadRow && (row.Bad == 1 && row.Seen > 1 || 4*row.Bad <= row.Seen || !r.packer.LookAhead)
	switch {
	case errors.Is(err, cell.ErrShortened):
		return err
	case isException:
		advice = append(advice, "rows count from 0", "--skip-bad-rows leaves out such rows")
	case isBadRow && row.Seen > 1:
		advice = append(advice, "rows count from 0", fmt.Sprintf("%d of the first %d are bad", row.Bad, row.Seen))
	case isBadRow:
		advice = append(advice, "rows count from 0")
	}
	if _, isCategorical := errors.AsType[roles.CategoricalError](err); isCategorical && !isException && !r.File.Categorical {
		advice = append(advice, "for genes with more than two values give --one-hot")
	}
	if advice == nil {
		return err
	}
	return fmt.Errorf("%w (%s)", err, strings.Join(advice, "; "))
}
