package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/quasi/quasi/internal/testing/testenv"
)

func init() { sections["python"] = benchPython }

// benchPython measures what the Python package adds to the command. Its script fails if an answer is wrong.
func benchPython(t *table) error {
	binary, err := testenv.BuildBinary()
	if err != nil {
		return err
	}
	integration := filepath.Join(testenv.Root(), "integration")
	script := exec.Command(testenv.PythonPath(), filepath.Join(integration, "bench", "python.py"))
	script.Env = append(os.Environ(), "QUASI_BINARY="+binary, "PYTHONPATH="+filepath.Join(integration, "python", "src"))
	script.Stderr = os.Stderr
	output, err := script.Output()
	if err != nil {
		return err
	}
	for line := range bytes.Lines(output) {
		var measured struct {
			Stretch           string
			Ours, Bare, Limit float64
		}
		if err := json.Unmarshal(line, &measured); err != nil {
			return err
		}
		t.atMost(measured.Stretch, figure{measured.Ours, "s"}, figure{measured.Bare, "s"}, measured.Limit)
	}
	return nil
}
