package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/connectors/filesource"
	"github.com/quasi/quasi/connectors/memory"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// A window of three rows slides over the input, with an analysis after every second row.
func ExampleRun() {
	input := strings.NewReader("110000\n110001\n110011\n100111\n001111\n001110\n")
	source, err := filesource.New([]string{"-"}, filesource.Options{Files: files.Options{Stdin: input}})
	if err != nil {
		log.Fatal(err)
	}
	sink := pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
		fmt.Println(outcome.Result.RowsSeen, outcome.Result.Backbone)
		return nil
	})
	config := pipeline.Config{Retention: kernel.Retention{Capacity: 3}, Options: kernel.DefaultOptions(), EveryRows: 2}
	if err := pipeline.Run(context.Background(), config, source, sink); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 2 11000#
	// 4 1#0##1
	// 6 #0#11#
}

// Each message is one generation of a search. A family keeps its name from one to the next.
func ExampleRun_steps() {
	generation := func(centres ...uint64) pipeline.Message {
		rows := kernel.Batch{Variables: 64}
		for i, centre := range centres {
			for bit := range 30 - 10*i { // each solution is one bit away from its centre
				rows.Bits = append(rows.Bits, centre^1<<bit)
			}
		}
		return pipeline.Message{Rows: rows}
	}
	const a, b, c = 0x0123456789abcdef, 0xf0f0f0f0aaaa5555, 0x3c3c99660ff0c3a5
	source := memory.NewSource(slices.Values([]pipeline.Message{generation(a, b), generation(b, a), generation(b, c)}))
	sink := pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
		for _, family := range outcome.Result.Families {
			fmt.Print(family.Name, " has ", family.Size, ", ")
		}
		fmt.Println("ended:", outcome.Result.Ended)
		return nil
	})
	if err := pipeline.Run(context.Background(), pipeline.Config{Options: kernel.DefaultOptions(), Stepwise: true}, source, sink); err != nil {
		log.Fatal(err)
	}
	// Output:
	// f1 has 30, f2 has 20, ended: []
	// f2 has 30, f1 has 20, ended: []
	// f2 has 30, f3 has 20, ended: [f1]
}
