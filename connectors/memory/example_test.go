package memory_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quasi/quasi/connectors/memory"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// A search sends each generation down a channel, and the families keep their names.
func ExampleFromChannel() {
	generations := make(chan *kernel.Batch)
	go func() {
		defer close(generations)
		generations <- &kernel.Batch{Variables: 16, Bits: []uint64{0x00ff, 0x00fe, 0x01ff, 0x00ff, 0x00df, 0xff00, 0x7f00, 0xff01}}
		generations <- &kernel.Batch{Variables: 16, Bits: []uint64{0xff00, 0x7f00, 0xff01, 0xff00, 0xfb00, 0xff00}}
	}()
	report := pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
		for _, family := range outcome.Result.Families {
			fmt.Printf("step %s: %s has %d rows\n", outcome.Result.Step, family.Name, family.Size)
		}
		return nil
	})
	config := pipeline.Config{Options: kernel.DefaultOptions(), Stepwise: true}
	if err := pipeline.Run(context.Background(), config, memory.FromChannel(generations), report); err != nil {
		log.Fatal(err)
	}
	// Output:
	// step 0: f1 has 5 rows
	// step 0: f2 has 3 rows
	// step 1: f2 has 6 rows
}

func ExampleTable() {
	var table memory.Table
	rows := []uint64{0x00ff, 0xff00, 0x00fe, 0x7f00, 0x01ff, 0xff01}
	if err := table.Add(&kernel.Batch{Variables: 16, Bits: rows, IDs: []string{"a", "b", "c", "d", "e", "f"}}); err != nil {
		log.Fatal(err)
	}
	if err := pipeline.Run(context.Background(), pipeline.Config{Options: kernel.DefaultOptions()}, table.Source(), &table); err != nil {
		log.Fatal(err)
	}
	for _, labels := range table.Labels() {
		for _, label := range labels {
			fmt.Print(label.ID, ":", label.Family, " ")
		}
	}
	// Output: a:f1 b:f2 c:f1 d:f2 e:f1 f:f2
}
