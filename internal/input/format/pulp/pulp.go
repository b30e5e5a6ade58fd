// Package pulp reads the solved problems that PuLP writes with to_json.
package pulp

import (
	"bytes"
	"errors"
	"math"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// Format is one such problem, or several. It states no objective value, since PuLP leaves the constant term out.
var Format = format.Format{Name: "pulp", Detect: detect, Read: read}

// detect looks past the head for the status, which may follow a large objective.
func detect(file *format.File) bool {
	head := file.Head()
	return bytes.Contains(head, []byte(`"coefficients"`)) && scan.HasMember(head, "objective", "constraints") &&
		bytes.Contains(scan.LongHead(file), []byte(`"sol_status"`))
}

type problem struct {
	Parameters *struct {
		SolutionStatus scan.JSONNumber `json:"sol_status"`
	}
	Variables []struct {
		Name string
		// VarValue is null for a variable that the solver has not seen.
		VarValue *scan.JSONNumber
	}
}

// The values of sol_status that come with a solution.
const (
	optimal  = 1
	feasible = 2
)

func read(file *format.File, sink cell.Sink) error {
	b := scan.NewBuilder(sink)
	return scan.Objects(file, func(p *problem) error {
		if p.Parameters == nil {
			return errors.New(`the object has no "parameters", as PuLP's problems do`)
		}
		if status := p.Parameters.SolutionStatus; status != optimal && status != feasible {
			b.PassOver()
			return nil
		}
		for _, v := range p.Variables {
			value := math.NaN()
			if v.VarValue != nil {
				value = float64(*v.VarValue)
			}
			if err := b.Set(v.Name, value); err != nil {
				return err
			}
		}
		return b.End(scan.All)
	})
}
