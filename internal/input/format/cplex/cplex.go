// Package cplex reads CPLEX's solutions, pools and MIP starts: the XML of .sol and .mst files, and docplex's JSON.
package cplex

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/format/internal/scan"
)

// The formats.
var (
	Format = format.Format{Name: "cplex", Suffixes: []string{".sol", ".mst"}, Detect: detect, Read: read}
	JSON   = format.Format{Name: "cplex-json", Detect: detectJSON, Read: readJSON}
)

// The elements of one solution, and of a pool of them.
const (
	solutionElement = "CPLEXSolution"
	poolElement     = "CPLEXSolutions"
)

func detect(file *format.File) bool {
	return bytes.HasPrefix(bytes.TrimSpace(file.Head()), []byte("<")) && bytes.Contains(file.Head(), []byte("<"+solutionElement))
}

// A reader follows the elements of one file.
type reader struct {
	*scan.Builder
	inPool, inSolution bool
	// isIncumbent marks the solution with which a pool opens. It repeats a member, and is no row of its own.
	isIncumbent bool
	solutions   int
}

func read(file *format.File, sink cell.Sink) error {
	text, err := file.TextReader()
	if err != nil {
		return err
	}
	r := &reader{Builder: scan.NewBuilder(sink)}
	err = scan.XML(text, func(token xml.Token) error {
		switch element := token.(type) {
		case xml.StartElement:
			return r.start(element)
		case xml.EndElement:
			return r.end(element.Name.Local)
		}
		return nil
	})
	if err == nil && r.solutions == 0 {
		return errors.New("the XML has no CPLEXSolution, or only the incumbent of an empty pool")
	}
	return err
}

func (r *reader) start(element xml.StartElement) error {
	switch name := element.Name.Local; {
	case name == poolElement:
		r.inPool = true
	case name == solutionElement && r.inSolution:
		return errors.New("one CPLEXSolution stands inside another")
	case name == solutionElement:
		r.inSolution, r.isIncumbent = true, false
	case !r.inSolution || r.isIncumbent:
	case name == "header":
		r.isIncumbent = r.inPool && scan.Attribute(element, "solutionIndex") == "-1" && scan.Attribute(element, "solutionName") == "incumbent"
		if stated := scan.Attribute(element, "objectiveValue"); stated != "" && !r.isIncumbent {
			return r.SetObjective(stated)
		}
	case name == "variable":
		return r.SetText(cmp.Or(scan.Attribute(element, "name"), scan.Attribute(element, "index")), scan.Attribute(element, "value"))
	}
	return nil
}

func (r *reader) end(name string) error {
	switch name {
	case poolElement:
		r.inPool = false
	case solutionElement:
		if r.inSolution = false; !r.isIncumbent {
			r.solutions++
			return r.End(scan.Either)
		}
	}
	return nil
}

func detectJSON(file *format.File) bool {
	return scan.HasMember(file.Head(), solutionElement, poolElement)
}

type jsonSolution struct {
	Header    struct{ ObjectiveValue *scan.JSONNumber }
	Variables []struct {
		Name         string
		Index, Value scan.JSONNumber
	}
}

type jsonDocument struct {
	CPLEXSolution  *jsonSolution
	CPLEXSolutions []jsonDocument
}

// readJSON reads what docplex's export_as_json_string returns.
func readJSON(file *format.File, sink cell.Sink) error {
	b := scan.NewBuilder(sink)
	return scan.Objects(file, func(d *jsonDocument) error { return d.add(b) })
}

func (d *jsonDocument) add(b *scan.Builder) error {
	for i := range d.CPLEXSolutions {
		if err := d.CPLEXSolutions[i].add(b); err != nil {
			return err
		}
	}
	solution := d.CPLEXSolution
	switch {
	case solution == nil && d.CPLEXSolutions == nil:
		return errors.New(`the object has no "CPLEXSolution"`)
	case solution == nil:
		return nil
	case solution.Header.ObjectiveValue != nil:
		b.Objective = cell.OfFloat(float64(*solution.Header.ObjectiveValue))
	}
	for _, v := range solution.Variables {
		if v.Name == "" {
			v.Name = fmt.Sprint(int(v.Index))
		}
		if err := b.Set(v.Name, float64(v.Value)); err != nil {
			return err
		}
	}
	return b.End(scan.Either)
}
