//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

func TestTheDemoStaysUpForAnotherProducer(t *testing.T) {
	demo := startDaemon(t, "demo", "--stay", "--duration", "0s")
	topic := awaitMatch(t, `--to (kafka://\S+)`, func() string { return textOf(demo.log) })[1]
	sample := filepath.Join(testenv.Root(), "examples", "warehouses.csv")
	if output, err := exec.CommandContext(t.Context(), "quasi", "send", sample, "--to", topic).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	awaitMatch(t, `families in 240 rows of 36 variables`, func() string { return textOf(demo.output) })

	if err := demo.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := demo.Wait(); err != nil {
		t.Fatalf("%v\n%s", err, textOf(demo.log))
	}
}
