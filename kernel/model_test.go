package kernel_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
)

var cbcOptimum = regexp.MustCompile(`^Optimal - objective value (\S+)`)

// solveWithCBC returns the objective value of a model and the rows that CBC chose.
func solveWithCBC(t *testing.T, cbc, suffix string, write func(io.Writer) error) (objective float64, rows []int) {
	t.Helper()
	var text bytes.Buffer
	model, answer := filepath.Join(t.TempDir(), "model"+suffix), filepath.Join(t.TempDir(), "answer")
	if err := errors.Join(write(&text), os.WriteFile(model, text.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	log, runErr := exec.Command(cbc, model, "solve", "solution", answer).CombinedOutput()
	solution, readErr := os.ReadFile(answer)
	found := cbcOptimum.FindSubmatch(solution)
	if err := errors.Join(runErr, readErr); err != nil || found == nil {
		t.Fatalf("CBC found no optimum: %v\n%s\n%s", err, log, solution)
	}
	objective, _ = strconv.ParseFloat(string(found[1]), 64)
	for line := range strings.Lines(string(solution)) {
		var place, row int
		var value float64
		if _, err := fmt.Sscanf(strings.TrimSpace(line), "%d y%d %g", &place, &row, &value); err == nil && value > 0.5 {
			rows = append(rows, row)
		}
	}
	return objective, rows
}

func TestCBCSolvesTheModelsToTheSameOptima(t *testing.T) {
	cbc := testenv.Tool(t, "cbc")
	var problems []kernel.Problem
	for _, mode := range []kernel.Mode{kernel.Mode0, kernel.Mode1, kernel.Mode01} {
		for _, seeded := range []bool{false, true} {
			problems = append(problems,
				kernel.Problem{Mode: mode, Seeded: seeded, Seed: 3, MinConsistent: 3},
				kernel.Problem{Mode: mode, Seeded: seeded, Seed: 5, Size: 4})
		}
	}
	problems = append(problems, kernel.Problem{Alpha: 0.3}, kernel.Problem{Size: 3, Seeded: true, Symmetric: true}, kernel.Problem{Size: 1})
	for i, problem := range problems {
		for _, formulation := range []kernel.Formulation{kernel.Plain, kernel.Strengthened} {
			batch := planted.Uniform(uint64(2*i)+uint64(formulation), 10, 18, 0.5)
			for row := range batch.Bits {
				batch.Bits[row] = batch.Bits[row]&^1 | 2 // two constant variables
			}
			set := setOf(t, kernel.Retention{}, batch)
			model, err := set.Model(problem, formulation)
			if err != nil {
				t.Fatal(err)
			}
			want := answerOf(t, set, problem, kernel.Exact).Bound
			inLP, rows := solveWithCBC(t, cbc, ".lp", model.WriteLP)
			inMPS, _ := solveWithCBC(t, cbc, ".mps", model.WriteMPS)
			if inLP != float64(want) || inMPS != -float64(want) || newOracle(set, problem).valueOf(rows) != want {
				t.Errorf("%+v, %v: LP gives %v with the rows %v, and MPS %v; want %d", problem, formulation, inLP, rows, inMPS, want)
			}
		}
	}
}

func (o *oracle) valueOf(rows []int) int {
	if o.problem.Size == 0 {
		return len(rows)
	}
	return consistentIn(o.patternOf(rows))
}

func TestUsersTextStaysInTheCommentsOfAModel(t *testing.T) {
	batch := batchOfText(t, "110 011 111")
	batch.IDs = []string{"a\nEnd\nENDATA", strings.Repeat("é", 5000), "c\r* \\"}
	batch.Names = []string{"size", "y0 >= 1\n", ""}
	model, err := setOf(t, kernel.Retention{}, batch).Model(kernel.Problem{MinConsistent: 2, Seeded: true}, kernel.Strengthened)
	if err != nil {
		t.Fatal(err)
	}
	cbc := testenv.Tool(t, "cbc")
	inLP, _ := solveWithCBC(t, cbc, ".lp", model.WriteLP)
	if inMPS, _ := solveWithCBC(t, cbc, ".mps", model.WriteMPS); inLP != 2 || inMPS != -2 {
		t.Errorf("LP gives %v and MPS %v, want 2 and -2", inLP, inMPS)
	}
}

func ExampleModel_WriteLP() {
	var batch kernel.Batch
	_ = batch.Append([]bool{true, true, false})
	_ = batch.Append([]bool{true, false, true})
	_ = batch.Append([]bool{true, false, false})
	set, _ := kernel.NewReferenceSet(kernel.Retention{})
	_ = set.Add(&batch)

	model, _ := set.Model(kernel.Problem{Mode: kernel.Mode1, Size: 2, Seeded: true}, kernel.Strengthened)
	_ = model.WriteLP(os.Stdout)
	// Output:
	// \ G2: the most consistent variables with at least 2 rows.
	// \ Written by quasi for 3 rows of 3 variables: mode 1, strengthened.
	// \ y<i> = 1 puts row i in the set. z<u>_<j> = 0 makes variable j consistent at the value u.
	// \ The seed is the row "0".
	// Maximize
	//  goal: consistent
	// Subject To
	//  low_z1_0: - z1_0 >= 0
	//  low_z1_1: y1 + y2 - z1_1 >= 0
	//  high_z1_1: y1 + y2 - 2 z1_1 <= 0
	//  count_rows: y0 + y1 + y2 - size = 0
	//  count_consistent: z1_0 + z1_1 + consistent = 2
	//  least_size: size >= 2
	//  seed: y0 = 1
	// Bounds
	//  0 <= size <= 3
	//  0 <= consistent <= 3
	// Generals
	//  size consistent
	// Binaries
	//  y0 y1 y2 z1_0 z1_1
	// End
}
