//go:build unix

package atomicfile

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

// A Check that opened the pipe would wait here for a reader.
func TestAPipeIsOpenedOnlyToBeWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := unix.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := Check(path); err != nil {
		t.Fatal(err)
	}
	written := make(chan error)
	go func() { written <- writeText(path, "whole", nil) }()
	got, err := os.ReadFile(path)
	if writeErr := <-written; err != nil || writeErr != nil || string(got) != "whole" {
		t.Fatalf("read %q (%v), after a write that gave %v", got, err, writeErr)
	}
}
