// Package model builds the paper's integer programs, and writes them for solvers.
package model

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/quasi/quasi/kernel/internal/biclique"
	"github.com/quasi/quasi/kernel/internal/solve"
)

// A Model is an integer program. kernel.Model explains its unknowns.
type Model struct {
	remarks     []string
	unknowns    []unknown
	objective   int32
	constraints []constraint
}

// An unknown is an integer from 0 to most.
type unknown struct {
	name string
	most int
}

type constraint struct {
	name     string
	terms    []term
	relation relation
	constant int
}

type term struct{ unknown, factor int32 }

// A relation has its spelling in each file format.
type relation struct{ lp, mps string }

var atMost, equalTo, atLeast = relation{"<=", "L"}, relation{"=", "E"}, relation{">=", "G"}

// The first unknowns of every model. The y follow, and then the z.
const (
	sizeUnknown = iota
	consistentUnknown
	firstRowUnknown
)

// Labels are the words by which a model's remarks speak of its problem.
type Labels struct {
	Mode, Formulation string
	ID                func(row int) string
	Names             []string
}

// New returns the integer program of a problem. The strengthened form has the smaller constants of the paper's Remark 1.
func New(p *solve.Problem, strengthened bool, labels Labels) *Model {
	byArrival := p.ArrivalOrder()
	m := &Model{unknowns: []unknown{{"size", p.Count}, {"consistent", p.Variables}}}
	rows := m.addRows(p.Count)
	assignments := m.addAssignments(p, byArrival, strengthened)
	m.require("count_rows", append(rows, term{sizeUnknown, -1}), equalTo, 0)
	m.require("count_consistent", append(assignments, term{consistentUnknown, 1}), equalTo, len(assignments))
	if p.Size == 0 {
		m.objective = sizeUnknown
		m.require("least_consistent", []term{{consistentUnknown, 1}}, atLeast, p.Consistent)
	} else {
		m.objective = consistentUnknown
	}
	// Even a problem that asks for no size needs this: in the empty set every variable is consistent at both values.
	m.require("least_size", []term{{sizeUnknown, 1}}, atLeast, max(p.Size, 1))
	if p.Seed != solve.None {
		m.require("seed", []term{{firstRowUnknown + int32(slices.Index(byArrival, int32(p.Seed))), 1}}, equalTo, 1)
	}
	m.explain(p, byArrival, labels)
	return m
}

func (m *Model) addBinary(name string) int32 {
	m.unknowns = append(m.unknowns, unknown{name, 1})
	return int32(len(m.unknowns) - 1)
}

func (m *Model) require(name string, terms []term, relation relation, constant int) {
	m.constraints = append(m.constraints, constraint{name, terms, relation, constant})
}

// addRows adds the y and returns their sum.
func (m *Model) addRows(rows int) (sum []term) {
	for i := range rows {
		sum = append(sum, term{m.addBinary("y" + strconv.Itoa(i)), 1})
	}
	return sum
}

// addAssignments adds the z with their links, and returns their sum.
func (m *Model) addAssignments(p *solve.Problem, rows []int32, strengthened bool) (sum []term) {
	for a := range p.Assignments(rows) {
		most := len(rows)
		if strengthened {
			most = a.Breakers.Len()
		}
		sum = append(sum, term{m.link(fmt.Sprintf("z%d_%d", a.Value, a.Variable), a.Breakers, most), 1})
	}
	return sum
}

// link adds a binary z with z ≤ Σ y ≤ most·z, where the sum is over the breakers.
func (m *Model) link(name string, breakers biclique.Set, most int) int32 {
	z := m.addBinary(name)
	sumLess := func(factor int) []term {
		terms := make([]term, 0, breakers.Len()+1)
		for row := range breakers.All() {
			terms = append(terms, term{firstRowUnknown + int32(row), 1})
		}
		return append(terms, term{z, int32(-factor)})
	}
	m.require("low_"+name, sumLess(1), atLeast, 0)
	if most > 0 {
		m.require("high_"+name, sumLess(most), atMost, 0)
	}
	return z
}

// explain says what the model is, and which rows and variables its unknowns stand for where their names do not.
func (m *Model) explain(p *solve.Problem, rows []int32, labels Labels) {
	remarkf := func(format string, args ...any) { m.remarks = append(m.remarks, fmt.Sprintf(format, args...)) }
	if p.Size == 0 {
		remarkf("G1: the most rows with at least %d consistent variables.", p.Consistent)
	} else {
		remarkf("G2: the most consistent variables with at least %d rows.", p.Size)
	}
	remarkf("Written by quasi for %d rows of %d variables: mode %v, %v.", p.Count, p.Variables, labels.Mode, labels.Formulation)
	remarkf("y<i> = 1 puts row i in the set. z<u>_<j> = 0 makes variable j consistent at the value u.")
	if p.Seed != solve.None {
		remarkf("The seed is the row %s.", quotedBriefly(labels.ID(p.Seed)))
	}
	if p.Symmetric {
		remarkf("Each row is turned to the side nearer the seed.")
	}
	for i, row := range rows {
		if id := labels.ID(int(row)); id != strconv.Itoa(i) {
			remarkf("row %d is %s", i, quotedBriefly(id))
		}
	}
	for j, name := range labels.Names {
		remarkf("variable %d is %s", j, quotedBriefly(name))
	}
}

// quotedBriefly keeps users' text from ending a comment or overrunning the line of a solver's reader.
func quotedBriefly(text string) string {
	const longest = 120
	quoted := strconv.QuoteToASCII(text)
	if len(quoted) > longest {
		return quoted[:longest] + "..."
	}
	return quoted
}
