package main

import (
	"context"
	"fmt"

	"github.com/quasi/quasi/connectors/memory"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

func init() { sections["steps"] = benchSteps }

// nameCounter is a sink that counts the results in which each name of a family occurs.
type nameCounter map[string]int

func (c nameCounter) Publish(_ context.Context, outcome pipeline.Outcome) error {
	for _, family := range outcome.Result.Families {
		c[family.Name]++
	}
	return nil
}

// benchSteps measures what the pipeline, the results and the lasting names add to the analyses of a search's generations.
func benchSteps(t *table) error {
	const generations, size, families = 1000, 200, 4
	search := noisyFamilies(generations*size, 1000, families)
	var steps []*kernel.Batch
	for i := range generations {
		steps = append(steps, new(search.Slice(i*size, (i+1)*size)))
	}
	var names nameCounter
	var found *kernel.Analysis
	times := fastest(3, func() {
		names = nameCounter{}
		must(0, pipeline.Run(context.Background(), pipeline.Config{Options: kernel.DefaultOptions(), Stepwise: true}, memory.FromBatches(steps...), names))
	}, func() {
		for _, rows := range steps {
			must(0, pipeline.Run(context.Background(), pipeline.Config{Options: kernel.DefaultOptions()}, memory.FromBatches(rows), nameCounter{}))
		}
	}, func() {
		for _, rows := range steps {
			analysisOf(rows, kernel.DefaultOptions(), &found)()
		}
	})
	if len(names) != families || names["f1"] != generations || names["f4"] != generations {
		return fmt.Errorf("%d families should keep their names throughout, but the names are %v", families, names)
	}
	t.atMost("1,000 generations of 200 × 1,000, with lasting names ÷ 1,000 separate results", times[0], times[1], 1.5)
	t.compare("the same ÷ 1,000 analyses in the kernel alone, which make no result", times[0], times[2])
	return checkFamilies(found, families)
}
