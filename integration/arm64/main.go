// Arm64 checks that quasi gives the same bytes on arm64 as on amd64. `make check-arm64` runs it.
//
// It builds the command for both, and runs the one that is foreign to this machine under qemu-user, so it needs Linux.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/testing/testenv"
)

// calls are run in a folder that holds the files of writeInputs. None of them may end by a time limit.
var calls = []string{
	"analyze families.arrows --maximize f",
	"analyze families.arrows --symmetric --tolerance 0.05",
	"analyze families.arrows --families off --max-clusters 12",
	"analyze search.jsonl --maximize f",
	"analyze search.jsonl --maximize f --keep best --capacity 500 --distinct --blocks",
	"analyze search.jsonl --families off --mode 1 --alpha 0.6 --effort search --max-clusters 3",
	"analyze warehouses.csv --minimize cost",
	"analyze sparse.jsonl --families off --mode 0 --size 12 --effort exact --max-clusters 2",
	"solve sparse.jsonl --mode 0 --alpha 0.3 --time-limit 0",
	"pareto warehouses.csv --time-limit 0",
}

func main() {
	if err := errors.Join(checkArithmetic(), checkResults()); err != nil {
		fmt.Fprintln(os.Stderr, "arm64:", err)
		os.Exit(1)
	}
}

func checkResults() error {
	folder, err := os.MkdirTemp("", "quasi-arm64-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	amd64, errAMD64 := build(folder, "amd64", "qemu-x86_64")
	arm64, errARM64 := build(folder, "arm64", "qemu-aarch64")
	if err := errors.Join(errAMD64, errARM64, writeInputs(folder)); err != nil {
		return err
	}
	for _, call := range calls {
		want, errAMD64 := amd64.run(call, "")
		got, errARM64 := arm64.run(call, "neon")
		if err := errors.Join(errAMD64, errARM64); err != nil {
			return err
		}
		if len(want) == 0 || !bytes.Equal(got, want) {
			return fmt.Errorf("quasi %s: %s", call, describeDifference(got, want))
		}
		fmt.Printf("equal, %d bytes: quasi %s\n", len(want), call)
	}
	return nil
}

func describeDifference(got, want []byte) string {
	same := 0
	for same < min(len(got), len(want)) && got[same] == want[same] {
		same++
	}
	from := max(0, same-60)
	return fmt.Sprintf("from byte %d on, arm64 gives\n%.120s\nand amd64 gives\n%.120s", from, got[from:], want[from:])
}

// A program is the command for one architecture, with the emulator before it if it needs one.
type program struct {
	folder  string
	command []string
}

func build(folder, architecture, emulator string) (program, error) {
	p := program{folder, []string{filepath.Join(folder, "quasi-"+architecture)}}
	_, err := goBuild(architecture, "-o", p.command[0], "./cmd/quasi")
	if architecture != runtime.GOARCH {
		p.command = slices.Insert(p.command, 0, emulator)
	}
	return p, err
}

// goBuild returns what the compiler prints.
func goBuild(architecture string, args ...string) ([]byte, error) {
	build := exec.Command("go", append([]string{"build"}, args...)...)
	build.Dir, build.Env = testenv.Root(), append(os.Environ(), "CGO_ENABLED=0", "GOARCH="+architecture)
	output, err := build.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("building for %s: %w\n%s", architecture, err, output)
	}
	return output, nil
}

// run returns the standard output of a call on the named back end, or on the best one if the name is empty.
func (p program) run(call, backEnd string) ([]byte, error) {
	var notes bytes.Buffer
	run := exec.Command(p.command[0], slices.Concat(p.command[1:], strings.Fields(call))...)
	run.Dir, run.Env, run.Stderr = p.folder, append(os.Environ(), "QUASI_KERNEL="+backEnd), &notes
	output, err := run.Output()
	if err != nil {
		return nil, fmt.Errorf("%v: %w\n%s", run, err, &notes)
	}
	return output, nil
}
