package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/quasi/quasi/connectors/memory"
	"github.com/quasi/quasi/connectors/web"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// analyzeSearch gives a sink one result for each of three generations. Each has 12 solutions of 64 bits,
// which are copies of two parents with one bit flipped.
func analyzeSearch(sink pipeline.Sink) {
	parents := []uint64{0x0000_0000_ffff_ffff, 0x0000_ffff_ffff_0000}
	generations := func(yield func(pipeline.Message) bool) {
		for generation := range 3 {
			rows := kernel.Batch{Variables: 64}
			for i := range 12 {
				rows.Bits = append(rows.Bits, parents[i%2]^1<<(12*generation+i))
			}
			if !yield(pipeline.Message{Rows: rows}) {
				return
			}
		}
	}
	config := pipeline.Config{Options: kernel.DefaultOptions(), Stepwise: true}
	if err := pipeline.Run(context.Background(), config, memory.NewSource(generations), sink); err != nil {
		log.Fatal(err)
	}
}

func ExampleReport() {
	folder := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(folder)

	report := web.Subject{Input: "my search", Step: "generation"}.NewReport(filepath.Join(folder, "report.html"))
	analyzeSearch(report)
	if err := report.Close(); err != nil {
		fmt.Println(err)
	}
	fmt.Println(must(os.ReadDir(folder)))
	// Output: [- report.html]
}

func ExampleLive() {
	live := web.NewLive()
	server := httptest.NewServer(live) // A browser finds the page at server.URL.
	defer server.Close()
	analyzeSearch(live)

	response := must(http.Get(server.URL + "/api/result"))
	defer response.Body.Close()
	var newest schemas.Result
	if err := json.NewDecoder(response.Body).Decode(&newest); err != nil {
		fmt.Println(err)
	}
	for _, family := range newest.Families {
		fmt.Printf("%s has %d rows at step %s\n", family.Name, family.Size, newest.Step)
	}
	// Output:
	// f1 has 6 rows at step 2
	// f2 has 6 rows at step 2
}
