//go:build unix

package testbroker

import (
	"os"

	"golang.org/x/sys/unix"
)

// lock waits until no other process holds the file. It keeps test binaries from running Maven all at once.
func lock(path string) (unlock func(), err error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(file.Fd()), unix.LOCK_EX); err != nil {
		file.Close()
		return nil, err
	}
	return func() { file.Close() }, nil
}
