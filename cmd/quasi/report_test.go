package main

import (
	"testing"

	"github.com/quasi/quasi/connectors/web"
)

func TestAPageNamesItsInputWithoutFoldersOrBrokers(t *testing.T) {
	for want, inputs := range map[string][]string{
		"a.csv, b":         {"private/a.csv", "private/b/"},
		"a.csv and 3 more": {"a.csv", "b.csv", "c.csv", "d.csv"},
		"standard input":   {"-"},
		"topic solutions":  {"kafka://broker:9092/solutions"},
	} {
		got := pageSubject(inputs, &inputFlags{minimize: "cost"}, "generation")
		if got != (web.Subject{Input: want, Objective: "cost", Step: "generation"}) {
			t.Errorf("%q gave %+v, want the input %q", inputs, got, want)
		}
	}
}
