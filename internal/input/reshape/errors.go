package reshape

import (
	"fmt"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/names"
)

// rowFault is the error for a row that is a part of many solutions, or of an unknown one, and so cannot be skipped.
func rowFault(row cell.Row, position int, err error) error {
	if row.Line > 0 {
		return cell.AtLine(row.Line, err)
	}
	return fmt.Errorf("row %d: %w", position, err)
}

// checkHeld bounds the bytes of a table that is held until its end.
func checkHeld(bytes int) error {
	const most = 1 << 30
	if bytes > most {
		return fmt.Errorf("the table takes more than the limit of %d MiB before it can be reshaped: save it with a solution in each row", most>>20)
	}
	return nil
}

// checkWidth returns the fault of a row that has another number of items than the sample's rows.
func checkWidth(count, width int, noun string) error {
	if count != width {
		return fmt.Errorf("the row has %s, not %d", names.Plural(count, noun), width)
	}
	return nil
}
