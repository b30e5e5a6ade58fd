package memory_test

import (
	"strings"
	"testing"

	"github.com/quasi/quasi/connectors/memory"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

func TestATableRefusesMalformedRows(t *testing.T) {
	for name, rows := range map[string]kernel.Batch{
		"too few ids":              {IDs: []string{"a"}},
		"too few objective values": {Objective: []float64{1}},
		"too many steps":           {Steps: []string{"1", "1", "2"}},
		"an empty step":            {Steps: []string{"1", ""}},
	} {
		rows.Variables, rows.Bits = 4, []uint64{1, 2}
		if new(memory.Table).Add(&rows) == nil {
			t.Errorf("a batch with %s was taken", name)
		}
	}
}

func TestATableWithStepsNeedsAStepwisePipeline(t *testing.T) {
	var table memory.Table
	if err := table.Add(&kernel.Batch{Variables: 4, Bits: []uint64{1, 2}, Steps: []string{"a", "b"}}); err != nil {
		t.Fatal(err)
	}
	if err := pipeline.Run(t.Context(), pipeline.Config{}, table.Source(), &table); err == nil || !strings.Contains(err.Error(), "stepwise") {
		t.Errorf("got %v", err)
	}
}
