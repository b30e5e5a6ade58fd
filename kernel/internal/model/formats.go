package model

import (
	"bufio"
	"fmt"
	"io"
)

// WriteLP writes the model in the CPLEX LP format.
func (m *Model) WriteLP(to io.Writer) error {
	w := bufio.NewWriter(to)
	for _, remark := range m.remarks {
		fmt.Fprintln(w, `\`, remark)
	}
	fmt.Fprintf(w, "Maximize\n goal: %s\nSubject To\n", m.unknowns[m.objective].name)
	for _, c := range m.constraints {
		fmt.Fprintf(w, " %s:", c.name)
		m.writeSum(w, c.terms)
		fmt.Fprintf(w, " %s %d\n", c.relation.lp, c.constant)
	}
	counts, binaries := m.unknowns[:firstRowUnknown], m.unknowns[firstRowUnknown:]
	fmt.Fprint(w, "Bounds\n")
	for _, u := range counts {
		fmt.Fprintf(w, " 0 <= %s <= %d\n", u.name, u.most)
	}
	writeNames(w, "Generals", counts)
	writeNames(w, "Binaries", binaries)
	fmt.Fprint(w, "End\n")
	return w.Flush()
}

// termsPerLine keeps lines below the 255 characters that the strictest readers take.
const termsPerLine = 10

func (m *Model) writeSum(w io.Writer, terms []term) {
	for i, t := range terms {
		if i > 0 && i%termsPerLine == 0 {
			fmt.Fprint(w, "\n  ")
		}
		switch {
		case t.factor < 0:
			fmt.Fprint(w, " -")
		case i > 0:
			fmt.Fprint(w, " +")
		}
		if magnitude := max(t.factor, -t.factor); magnitude != 1 {
			fmt.Fprint(w, " ", magnitude)
		}
		fmt.Fprint(w, " ", m.unknowns[t.unknown].name)
	}
}

func writeNames(w io.Writer, section string, unknowns []unknown) {
	fmt.Fprint(w, section)
	for i, u := range unknowns {
		if i%termsPerLine == 0 {
			fmt.Fprint(w, "\n")
		}
		fmt.Fprint(w, " ", u.name)
	}
	fmt.Fprint(w, "\n")
}

// WriteMPS writes the model in the free MPS format. That has no way to maximize which all solvers know,
// and some that do not know it minimize in silence. So the file minimizes the negated goal.
func (m *Model) WriteMPS(to io.Writer) error {
	w := bufio.NewWriter(to)
	for _, remark := range m.remarks {
		fmt.Fprintln(w, "*", remark)
	}
	fmt.Fprintf(w, "* The objective is minus %s, to be minimized.\n", m.unknowns[m.objective].name)
	fmt.Fprint(w, "NAME quasi FREE\nROWS\n N goal\n")
	for _, c := range m.constraints {
		fmt.Fprintf(w, " %s %s\n", c.relation.mps, c.name)
	}
	fmt.Fprint(w, "COLUMNS\n MARKER 'MARKER' 'INTORG'\n")
	for i, uses := range m.uses() {
		name := m.unknowns[i].name
		if int32(i) == m.objective {
			fmt.Fprintf(w, " %s goal -1\n", name)
		}
		for _, u := range uses {
			fmt.Fprintf(w, " %s %s %d\n", name, m.constraints[u.constraint].name, u.factor)
		}
	}
	fmt.Fprint(w, " MARKER 'MARKER' 'INTEND'\nRHS\n")
	for _, c := range m.constraints {
		if c.constant != 0 {
			fmt.Fprintf(w, " RHS %s %d\n", c.name, c.constant)
		}
	}
	fmt.Fprint(w, "BOUNDS\n")
	for _, u := range m.unknowns {
		fmt.Fprintf(w, " UP BOUND %s %d\n", u.name, u.most)
	}
	fmt.Fprint(w, "ENDATA\n")
	return w.Flush()
}

type use struct{ constraint, factor int32 }

// uses returns for each unknown the constraints that have it.
func (m *Model) uses() [][]use {
	uses := make([][]use, len(m.unknowns))
	for i, c := range m.constraints {
		for _, t := range c.terms {
			uses[t.unknown] = append(uses[t.unknown], use{int32(i), t.factor})
		}
	}
	return uses
}
