package gurobi

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// JSON is the format of Gurobi's JSON solutions.
var JSON = format.Format{Name: "gurobi-json", Detect: detectJSON, Read: readJSON}

// A document is a JSON solution. Older releases call PoolNObjVal PoolObjVal, and PoolNX Xn.
type document struct {
	SolutionInfo *struct {
		SolCount                             scan.JSONNumber
		ObjVal, ObjNVal                      objectives
		PoolNObjVal, PoolObjVal, ScenNObjVal []objectives
	}
	Vars *[]variable
}

type variable struct {
	VarName            string
	VTag               []string
	X                  scan.JSONNumber
	PoolNX, Xn, ScenNX []scan.JSONNumber
}

// objectives are a number, or a list of them if the model has several.
type objectives []scan.JSONNumber

func (o *objectives) UnmarshalJSON(text []byte) error {
	if text[0] == '[' {
		return json.Unmarshal(text, (*[]scan.JSONNumber)(o))
	}
	*o = make(objectives, 1)
	return (*o)[0].UnmarshalJSON(text)
}

// state calls the first objective "objective", and gives each of several its number too.
func (o objectives) state(b *scan.Builder) {
	for i, value := range o {
		if i == 0 {
			b.Objective = cell.OfFloat(float64(value))
		}
		if len(o) > 1 {
			b.State(fmt.Sprintf("objective_%d", i), float64(value))
		}
	}
}

func detectJSON(file *format.File) bool {
	return scan.HasMember(file.Head(), "SolutionInfo")
}

// readJSON reads the pool of a JSON solution if it has one, else its scenarios, else its best solution.
func readJSON(file *format.File, sink cell.Sink) error {
	b := scan.NewBuilder(sink)
	return scan.Objects(file, func(d *document) error {
		info := d.SolutionInfo
		switch {
		case info == nil:
			return errors.New(`the object has no "SolutionInfo", as Gurobi's solutions do`)
		case d.Vars == nil && info.SolCount == 0:
			b.PassOver()
			return nil
		case d.Vars == nil:
			return errors.New(`the solution has no "Vars": tag the variables with VTag, or tag nothing`)
		}
		members := func(v *variable) []scan.JSONNumber { return either(v.PoolNX, v.Xn) }
		scenarios := func(v *variable) []scan.JSONNumber { return v.ScenNX }
		if count := d.count(members); count > 0 {
			return d.add(b, count, members, either(info.PoolNObjVal, info.PoolObjVal))
		}
		if count := d.count(scenarios); count > 0 {
			return d.add(b, count, scenarios, info.ScenNObjVal)
		}
		if info.SolCount > 1 {
			sink.Note("has only the best of the solutions that Gurobi found; set JSONSolDetail=1 to save the pool")
		}
		best := func(v *variable) []scan.JSONNumber { return []scan.JSONNumber{v.X} }
		return d.add(b, 1, best, []objectives{either(info.ObjVal, info.ObjNVal)})
	})
}

func either[S ~[]E, E any](first, second S) S {
	if len(first) > 0 {
		return first
	}
	return second
}

// count returns the length of the longest list of values.
func (d *document) count(valuesOf func(*variable) []scan.JSONNumber) (count int) {
	for i := range *d.Vars {
		count = max(count, len(valuesOf(&(*d.Vars)[i])))
	}
	return count
}

func (d *document) add(b *scan.Builder, count int, valuesOf func(*variable) []scan.JSONNumber, stated []objectives) error {
	const undefined = 1e100 // Gurobi's infinity, which fills a scenario without a solution
	for row := range count {
		if row < len(stated) && len(stated[row]) > 0 && max(stated[row][0], -stated[row][0]) >= undefined {
			b.PassOver()
			continue
		}
		for i := range *d.Vars {
			v := &(*d.Vars)[i]
			name, values := v.VarName, valuesOf(v)
			if name == "" && len(v.VTag) > 0 {
				name = v.VTag[0]
			}
			if len(values) != count {
				return fmt.Errorf("%.60q has %d values, but there are %d solutions", name, len(values), count)
			}
			if err := b.Set(name, float64(values[row])); err != nil {
				return err
			}
		}
		if len(stated) == count {
			stated[row].state(b)
		}
		if err := b.End(scan.Nonzero); err != nil {
			return err
		}
	}
	return nil
}
