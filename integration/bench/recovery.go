package main

import (
	"os"
	"os/exec"
	"path/filepath"

	"github.com/quasi/quasi/internal/testing/testenv"
)

func init() { sections["recovery"] = benchRecovery }

// benchRecovery compares answers and not times, so its script prints a table of its own.
func benchRecovery(t *table) error {
	script := exec.Command(testenv.PythonPath(), filepath.Join(testenv.Root(), "integration", "families", "compare.py"), must(testenv.BuildBinary()))
	script.Stdout, script.Stderr = t.out, os.Stderr
	return script.Run()
}
