package varnames

import (
	"errors"
	"fmt"
)

// A mismatch says that rows have other variables than those before them.
type mismatch struct{ error }

// OtherCount is the error for rows with another number of variables than the earlier ones.
func OtherCount(count, earlier int) error {
	return mismatch{fmt.Errorf("the rows have %d variables, but the earlier rows have %d", count, earlier)}
}

// Missing is the error for rows that lack a variable of the earlier ones.
func Missing(name string) error {
	return mismatch{fmt.Errorf("the variable %q of the earlier rows is missing", name)}
}

// IsMismatch reports whether err wraps an error of [OtherCount] or [Missing].
func IsMismatch(err error) bool { return errors.As(err, new(mismatch)) }
