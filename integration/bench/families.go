package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/demo/island"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

func init() {
	sections["families"] = benchFamilies
	sections["families-growth"] = benchFamiliesGrowth
}

// analysisOf returns a call that takes rows from memory to their analysis, and leaves that in found.
func analysisOf(rows *kernel.Batch, options kernel.Options, found **kernel.Analysis) func() {
	return func() { *found = must(referenceSet(kernel.Retention{}, rows).Master(context.Background(), options)) }
}

// checkFamilies reports an analysis that is not exactly so many families, with row i in that of founder i % families.
func checkFamilies(a *kernel.Analysis, families int) error {
	if len(a.Families) != families || families > 0 && (a.Outliers != 0 || len(a.Clusters) != families) {
		return fmt.Errorf("%d founders gave %d families, %d clusters and %d outliers", families, len(a.Families), len(a.Clusters), a.Outliers)
	}
	return checkUnmixed(a, families)
}

// checkUnmixed allows several families for one founder, as an island has over a long search, but none of two founders.
func checkUnmixed(a *kernel.Analysis, families int) error {
	if len(a.Families) < families {
		return fmt.Errorf("%d founders gave only %d families", families, len(a.Families))
	}
	for _, family := range a.Families {
		if slices.ContainsFunc(family.Members, func(row int) bool { return row%families != family.Members[0]%families }) {
			return fmt.Errorf("one of %d families mixes two founders", families)
		}
	}
	return nil
}

// benchFamilies sets the default analysis against two clusterers for bits, on one core.
func benchFamilies(t *table) error {
	const count, variables, families = 100_000, 2048, 20
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	scratch := must(os.MkdirTemp("", "quasi-bench"))
	defer os.RemoveAll(scratch)
	rows, path := planted.Families(1, count, variables, families, 0.02), filepath.Join(scratch, "packed.npy")
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%d, %d), }", count, variables/8))
	must(0, os.WriteFile(path, slices.Concat([]byte("\x93NUMPY\x01\x00\x76\x00"+header), bitvec.Bytes(rows.Bits)), 0o666))

	var found *kernel.Analysis
	var printed []byte
	binary := must(testenv.BuildBinary())
	ours := fastest(7, analysisOf(rows, kernel.DefaultOptions(), &found), func() {
		command := exec.Command(binary, "analyze", path, "--layout", "packed-little", "--variables", strconv.Itoa(variables))
		command.Env = append(os.Environ(), "GOMAXPROCS=1")
		printed = must(command.Output())
	})
	if err := checkFamilies(found, families); err != nil {
		return err
	}
	if !slices.EqualFunc(must(schemas.DecodeResult(printed)).Families, found.Families, func(a schemas.Family, b kernel.Family) bool {
		return a.Consensus == b.Consensus && a.Size == len(b.Members)
	}) {
		return fmt.Errorf("the command finds other families than the kernel")
	}

	peer := func(name string) (figure, float64) {
		script := exec.Command(testenv.PythonPath(), filepath.Join(testenv.Root(), "integration", "bench", "families.py"),
			name, path, strconv.Itoa(variables), strconv.Itoa(families))
		script.Env, script.Stderr = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"), os.Stderr
		var answer struct {
			Seconds float64
			Labels  []int
		}
		must(0, json.NewDecoder(bytes.NewReader(must(script.Output()))).Decode(&answer))
		return figure{answer.Seconds, "s"}, randIndex(answer.Labels, families)
	}
	faiss, index := peer("faiss")
	t.atMost(fmt.Sprintf("100,000 × 2,048 in 20 families, all found ÷ faiss's k-means, told k (adjusted Rand index %.2f)", index), ours[0], faiss, 1)
	t.atMost("the whole command, from a packed file ÷ faiss in memory", ours[1], faiss, 2)
	birch, index := peer("bitbirch")
	t.atMost(fmt.Sprintf("in memory ÷ BitBIRCH (adjusted Rand index %.2f)", index), ours[0], birch, 0.1)
	return nil
}

// randIndex returns the adjusted Rand index of some labels, where row i belongs to founder i % families.
func randIndex(labels []int, families int) float64 {
	byLabel, byFounder, byBoth := map[int]float64{}, map[int]float64{}, map[int]float64{}
	var sameLabel, sameFounder, sameBoth float64 // pairs of rows
	for row, label := range labels {
		founder := row % families
		sameLabel, sameFounder, sameBoth = sameLabel+byLabel[label], sameFounder+byFounder[founder], sameBoth+byBoth[label*families+founder]
		byLabel[label]++
		byFounder[founder]++
		byBoth[label*families+founder]++
	}
	byChance := sameLabel * sameFounder / float64(len(labels)*(len(labels)-1)/2)
	return (sameBoth - byChance) / ((sameLabel+sameFounder)/2 - byChance)
}

// halfFixed returns families that each fix half of the variables, and leave the others to chance.
func halfFixed(count, variables, families int) *kernel.Batch {
	rows, fixed := planted.Uniform(2, count, variables, 0.5), planted.Uniform(3, families, variables, 0.5)
	founders := planted.Uniform(4, families, variables, 0.5)
	for i := range count {
		for w, mask := range fixed.Row(i % families) {
			rows.Row(i)[w] = rows.Row(i)[w]&^mask | founders.Row(i % families)[w]&mask
		}
	}
	return rows
}

// isolatedIslands returns the generations of a genetic algorithm that follow the first hundred. Row i is from island i % islands.
func isolatedIslands(count, variables, islands int) *kernel.Batch {
	const size, skipped = 50, 100
	model, record := island.New(1, islands, size, variables), &kernel.Batch{Variables: variables}
	for model.Isolated = true; record.Len() < count; model.Step() {
		for i, generation := 0, model.Rows(); i < generation.Len() && model.Generation() > skipped; i++ {
			record.Bits = append(record.Bits, generation.Row(i%islands*size+i/islands)...)
		}
	}
	return record
}

// benchFamiliesGrowth shows that the default analysis is linear in the rows, and what it costs beside the paper's sets.
func benchFamiliesGrowth(t *table) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var first, second *kernel.Analysis
	for _, kind := range []struct {
		name     string
		rows     *kernel.Batch
		families int
		check    func(*kernel.Analysis, int) error
	}{
		{"20 noisy families", noisyFamilies(100_000, 500, 20), 20, checkFamilies},
		{"5 half-fixed families", halfFixed(100_000, 500, 5), 5, checkFamilies},
		{"a recorded search on 4 islands", isolatedIslands(100_000, 500, 4), 4, checkUnmixed},
		{"random rows", planted.Uniform(1, 100_000, 500, 0.5), 0, checkFamilies},
	} {
		tenth := kind.rows.Slice(0, 10_000)
		times := fastest(3, analysisOf(kind.rows, kernel.DefaultOptions(), &first), analysisOf(&tenth, kernel.DefaultOptions(), &second))
		for _, found := range []*kernel.Analysis{first, second} {
			if err := kind.check(found, kind.families); err != nil {
				return err
			}
		}
		t.atMost(kind.name+", 100,000 × 500 ÷ a tenth of the rows", times[0], times[1], 12)
	}

	off := kernel.DefaultOptions()
	off.Families = kernel.FamiliesOff
	for _, shape := range []struct {
		name                      string
		rows, variables, families int
	}{{"10,000 × 2,000 in 20 families", 10_000, 2000, 20}, {"100 × 1,000 in 5 families", 100, 1000, 5}} {
		rows := noisyFamilies(shape.rows, shape.variables, shape.families)
		times := fastest(15, analysisOf(rows, kernel.DefaultOptions(), &first), analysisOf(rows, off, &second))
		if err := checkFamilies(first, shape.families); err != nil {
			return err
		}
		t.atMost(shape.name+" ÷ with families off", times[0], times[1], 4)
	}
	return nil
}
