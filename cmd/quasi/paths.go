package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quasi/quasi/connectors/filesink"
	"github.com/quasi/quasi/internal/atomicfile"
)

// standardStream is the name of standard input and of standard output.
const standardStream = "-"

// isURL tells what is meant as an address from a path. Only Kafka's addresses are valid.
func isURL(text string) bool {
	return strings.Contains(text, "://") || strings.HasPrefix(text, "kafka:")
}

// namesFile is false for an output that stands for standard output. /dev/stdout does too:
// it links to a file that the shell has opened, and that must not be replaced.
func namesFile(out string) bool { return out != "" && out != standardStream && out != os.Stdout.Name() }

// hasSuffix reports whether a path ends in one of the suffixes, in any case.
func hasSuffix(path string, suffixes ...string) bool {
	return slices.Contains(suffixes, strings.ToLower(filepath.Ext(path)))
}

// checkOut reports an --out that has none of the suffixes, is an input or cannot be written. kind says what it should be.
func checkOut(out string, inputs []string, kind string, suffixes ...string) error {
	switch {
	case !namesFile(out):
		return nil
	case !hasSuffix(out, suffixes...):
		return usageError(fmt.Errorf("--out takes %s file, not %q", kind, out))
	}
	if err := checkNotInput(out, inputs...); err != nil {
		return err
	}
	return atomicfile.Check(out)
}

// checkNotInput refuses to write results over one of the inputs, or where they would be read as one.
func checkNotInput(output string, inputs ...string) error {
	target, _ := os.Stat(output)
	for _, input := range inputs {
		switch source, err := os.Stat(input); {
		case err != nil:
		case source.Mode().IsRegular() && os.SameFile(source, target):
			return usageError(fmt.Errorf("%s is an input: write the results elsewhere", output))
		case source.IsDir() && isInside(output, input) && filesink.CheckLabelPath(output) == nil: // a suffix that inputs have too
			return usageError(fmt.Errorf("%s is inside the input %s, so results would be read as solutions: write them elsewhere", output, input))
		}
	}
	return nil
}

// isInside reports whether path is folder or lies below it, as far as their names tell.
func isInside(path, folder string) bool {
	path, pathErr := filepath.Abs(path)
	folder, folderErr := filepath.Abs(folder)
	rest, err := filepath.Rel(folder, path)
	return errors.Join(pathErr, folderErr, err) == nil && filepath.IsLocal(rest)
}
