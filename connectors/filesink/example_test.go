package filesink_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/quasi/quasi/connectors/filesink"
	"github.com/quasi/quasi/connectors/filesource"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

func ExampleCreate() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	folder, err := os.MkdirTemp("", "results")
	check(err)
	defer os.RemoveAll(folder)

	source, err := filesource.New([]string{"../../examples/warehouses.csv"}, filesource.Options{})
	check(err)
	sink, err := filesink.Create(filepath.Join(folder, "clusters.parquet"))
	check(err)
	defer sink.Discard()
	check(pipeline.Run(context.Background(), pipeline.Config{Options: kernel.DefaultOptions()}, source, sink))
	check(sink.Close())

	entries, err := os.ReadDir(folder)
	check(err)
	for _, entry := range entries {
		fmt.Println(entry.Name())
	}
	// Output:
	// clusters.families.parquet
	// clusters.parquet
	// clusters.variables.parquet
}
