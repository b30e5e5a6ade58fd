package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// Each back end streams the rows from files cut at random, in mixed formats, with a restart after each file.
// Its last result must be that of one analyze, but for the names of families, which remember the earlier results.
// The matrix is large enough for an analysis to use several workers.
func TestBackEndsWorkersFilesAndRestartsChangeNoByte(t *testing.T) {
	random, rows := rand.New(rand.NewPCG(1, 2)), planted.Families(1, 3000, 2001, 6, 0.005)
	for row := range rows.Len() {
		rows.Objective = append(rows.Objective, float64(random.IntN(50)))
		if row%10 == 9 {
			copy(rows.Row(row), rows.Row(random.IntN(row)))
		}
	}
	encoders := map[string]func(*kernel.Batch, string) ([]byte, error){".arrows": schemas.EncodeArrow, ".jsonl": schemas.EncodeJSON}
	write := func(path string, part kernel.Batch) {
		content, err := encoders[filepath.Ext(path)](&part, "f")
		if err == nil {
			err = os.WriteFile(path, content, 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	whole := filepath.Join(t.TempDir(), "whole.arrows")
	write(whole, *rows)

	for _, line := range []string{
		"--keep sample --blocks",
		"--keep recent --distinct --tolerance 0.02",
		"--keep best --mode 1 --alpha 0.8 --restart",
		"--keep sample --symmetric --size 40",
	} {
		settings := strings.Fields(line + " --capacity 2200 --maximize f --max-clusters 12")
		want := outputOf(t, "", "quasi", slices.Concat([]string{"analyze", whole}, settings)...)
		for _, backEnd := range bitvec.Backends() {
			input, state, got := t.TempDir(), t.TempDir(), []byte(nil)
			cuts := []int{0, 1 + random.IntN(1500), 1501 + random.IntN(1499), rows.Len()}
			t.Setenv("QUASI_KERNEL", backEnd)
			for i := range len(cuts) - 1 {
				write(filepath.Join(input, strconv.Itoa(i)+[]string{".arrows", ".jsonl"}[random.IntN(2)]), rows.Slice(cuts[i], cuts[i+1]))
				call := []string{"stream", "--from", input, "--state", state, "--every", "0", fmt.Sprint("--workers=", 1+random.IntN(4))}
				got = outputOf(t, "", "quasi", append(call, settings...)...)
			}
			if !bytes.Equal(withoutLineages(got), withoutLineages(want)) {
				t.Errorf("%s: on %s, with cuts at %v, stream gives\n%.300s\nand analyze\n%.300s", line, backEnd, cuts, got, want)
			}
		}
	}
}

var lineageFields = regexp.MustCompile(`"(id|name|family|parent)":"(f\d+|[0-9a-f]{32})",?|"born":\d+,?|,?"ended":\[[^\]]*\]`)

func withoutLineages(result []byte) []byte { return lineageFields.ReplaceAll(result, nil) }
