// Package inputs_test reads the files of other programs through the command, as a user would.
package inputs_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os/exec"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

// An outcome is what a call of the command left behind.
type outcome struct {
	status int
	output []byte
	// notes is standard error.
	notes string
}

// quasi runs the command in a folder, with the given standard input.
func quasi(t *testing.T, folder, input string, args ...string) outcome {
	t.Helper()
	var notes strings.Builder
	command := exec.CommandContext(t.Context(), testenv.Binary(t), args...)
	command.Dir, command.Stdin, command.Stderr = folder, strings.NewReader(input), &notes
	output, err := command.Output()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	return outcome{command.ProcessState.ExitCode(), output, notes.String()}
}

// A row is a line of "quasi label --bits".
type row struct {
	ID, Bits          string
	Weight, Objective *float64
}

// decode returns the JSON values that a call printed.
func decode[T any](t *testing.T, o outcome) (values []T) {
	t.Helper()
	if o.status != 0 {
		t.Fatalf("exit status %d: %s", o.status, o.notes)
	}
	for decoder := json.NewDecoder(bytes.NewReader(o.output)); decoder.More(); {
		var value T
		if err := decoder.Decode(&value); err != nil {
			t.Fatal(err)
		}
		values = append(values, value)
	}
	return values
}
