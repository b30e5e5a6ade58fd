package kernel

import (
	"context"
	"fmt"
	"io"

	"github.com/quasi/quasi/kernel/internal/model"
)

// A Model is one of the paper's integer programs, ready to be written for a solver.
//
// The binary y<i> is 1 when the i-th row by arrival is in the set. The binary z<u>_<j> is 0 when variable j is
// consistent at the value u. The integers size and consistent count them: one is maximized, the other bounded.
type Model struct {
	program model.Model
}

// A Formulation says how a model ties each assignment to the rows that break it.
type Formulation uint8

// The formulations. Both have the constraints z ≤ Σ y ≤ M·z, where the sum is over those rows.
const (
	Strengthened Formulation = iota // M is the number of those rows (Remark 1 of the paper)
	Plain                           // M is the number of all rows
)

var formulationNames = []string{"strengthened", "plain"}

func (f Formulation) String() string { return choiceName(f, formulationNames) }

// UnmarshalText reads "strengthened" or "plain".
func (f *Formulation) UnmarshalText(text []byte) error { return parseChoice(f, text, formulationNames) }

// maxModelCells keeps a model within a few gigabytes, which is far more than any solver can work on.
const maxModelCells = 100_000_000

// Model returns the integer program of a problem. Its optimum is the Bound that Solve proves.
func (s *ReferenceSet) Model(problem Problem, formulation Formulation) (*Model, error) {
	if formulation > Plain {
		return nil, fmt.Errorf("the formulation %v is not known", formulation)
	}
	if int64(s.Len())*int64(s.Variables()) > maxModelCells {
		return nil, fmt.Errorf("%d rows of %d variables are too many for a model, which holds at most %d cells", s.Len(), s.Variables(), maxModelCells)
	}
	p, err := s.pose(context.Background(), problem)
	if err != nil {
		return nil, err
	}
	defer p.Release()
	labels := model.Labels{Mode: problem.Mode.String(), Formulation: formulation.String(), ID: s.ID, Names: s.Names()}
	return &Model{*model.New(p, formulation == Strengthened, labels)}, nil
}

// WriteLP writes the model in the CPLEX LP format.
func (m *Model) WriteLP(to io.Writer) error { return m.program.WriteLP(to) }

// WriteMPS writes the model in the free MPS format, as the minimization of the negated goal.
func (m *Model) WriteMPS(to io.Writer) error { return m.program.WriteMPS(to) }
