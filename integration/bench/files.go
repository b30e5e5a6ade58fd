package main

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"strconv"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

func init() {
	sections["files"] = benchFiles
	sections["messages"] = benchMessages
}

//go:embed files.py
var polarsScript string

const fileRows, fileVariables = 200_000, 1_000

// benchFiles reads each layout into R, in turns with Polars reading it into a frame. Both may use every core.
func benchFiles(t *table) error {
	folder, err := os.MkdirTemp("", "quasi-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	for _, layout := range []struct {
		stretch, name string
		selection     schemas.Selection
	}{
		{stretch: "Parquet, wide bool", name: "bool.parquet"},
		{stretch: "Parquet, wide int64", name: "int64.parquet"},
		{stretch: "Parquet, list of bool", name: "list.parquet"},
		{"Parquet, packed", "packed.parquet", schemas.Selection{Layout: schemas.PackedBig, Variables: fileVariables}},
		{stretch: "CSV of 0 and 1", name: "digits.csv"},
		{stretch: "CSV of true and false", name: "bool.csv"},
	} {
		path := filepath.Join(folder, layout.name)
		if err := benchFile(t, layout.stretch, path, files.Options{Selection: layout.selection, ByColumns: true}); err != nil {
			return fmt.Errorf("%s: %w", layout.stretch, err)
		}
		os.Remove(path)
	}
	return nil
}

func benchFile(t *table, stretch, path string, options files.Options) error {
	polars, err := startPolars()
	if err != nil {
		return err
	}
	defer polars.stop()
	checksum, err := polars.ask("write", path)
	if err != nil {
		return err
	}
	read := func(take func(*kernel.Batch) error) float64 {
		runtime.GC()
		return stopwatch(func() {
			err = cmp.Or(err, files.Read(context.Background(), []string{path}, options, func(_ string, rows *kernel.Batch) error { return take(rows) }))
		}).Seconds()
	}
	toSet, toBatches, peer := math.Inf(1), math.Inf(1), math.Inf(1)
	var set *kernel.ReferenceSet
	for round := 0; round < 2 || round < 15 && peer < 0.5; round++ {
		set, _ = kernel.NewReferenceSet(kernel.Retention{}) // the zero value is valid
		// R turns its rows into columns when they are first asked for.
		toSet = min(toSet, read(set.Add)+stopwatch(func() { set.Record().Release() }).Seconds())
		toBatches = min(toBatches, read(func(*kernel.Batch) error { return nil }))
		seconds, peerErr := polars.ask("read", path)
		if err = cmp.Or(err, peerErr); err != nil {
			return err
		}
		peer = min(peer, seconds)
	}
	for j, count := range set.Frequencies() {
		checksum -= float64((j + 1) * count)
	}
	if checksum != 0 || set.Len() != fileRows {
		return fmt.Errorf("the set has %d rows, and its checksum differs from the file's by %v", set.Len(), checksum)
	}
	t.atMost(stretch+" to R, 200,000 × 1,000, against Polars", figure{toSet, "s"}, figure{peer, "s"}, 1)
	t.compare("the same, to batches only", figure{toBatches, "s"}, figure{peer, "s"})
	return nil
}

// A polarsPeer is a running files.py.
type polarsPeer struct {
	process   *exec.Cmd
	questions io.WriteCloser
	answers   *bufio.Reader
}

func startPolars() (*polarsPeer, error) {
	process := exec.Command(testenv.PythonPath(), "-c", polarsScript, strconv.Itoa(fileRows), strconv.Itoa(fileVariables))
	process.Env, process.Stderr = append(os.Environ(), "POLARS_MAX_THREADS="+strconv.Itoa(runtime.GOMAXPROCS(0))), os.Stderr
	questions, err := process.StdinPipe()
	if err != nil {
		return nil, err
	}
	answers, err := process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	return &polarsPeer{process, questions, bufio.NewReader(answers)}, process.Start()
}

func (p *polarsPeer) ask(command, path string) (answer float64, err error) {
	fmt.Fprintln(p.questions, command, path)
	if _, err := fmt.Fscanln(p.answers, &answer); err != nil {
		return 0, fmt.Errorf("asking Polars to %s: %w", command, err)
	}
	return answer, nil
}

func (p *polarsPeer) stop() {
	p.questions.Close()
	_ = p.process.Wait() // a failure has shown in ask
}

// benchMessages decodes messages of 2,000-bit rows on one core, beside a copy of their bytes.
func benchMessages(t *table) error {
	batch := planted.Families(1, 1024, 2000, 20, 0.01)
	labelled := *batch
	for i := range batch.Len() {
		labelled.IDs, labelled.Objective = append(labelled.IDs, "s"+strconv.Itoa(i)), append(labelled.Objective, float64(i)/8)
	}
	one := labelled.Slice(0, 1)
	for _, form := range []struct {
		stretch, objective string
		encode             func(*kernel.Batch, string) ([]byte, error)
		rows               *kernel.Batch
	}{
		{"JSON, one solution with id and objective", "fitness", schemas.EncodeJSON, &one},
		{"Arrow, 1,024 rows", "", schemas.EncodeArrow, batch},
		{"Arrow, 1,024 rows with ids and objective", "fitness", schemas.EncodeArrow, &labelled},
	} {
		message, err := form.encode(form.rows, form.objective)
		if err != nil {
			return err
		}
		decoder := schemas.NewDecoder(schemas.Selection{Objective: form.objective})
		copied := make([]byte, len(message))
		var decoded kernel.Batch
		times := fastest(50, func() { decoder.Recycle(); decoded, err = decoder.Decode(message) }, func() { copy(copied, message) })
		if err != nil || !reflect.DeepEqual(&decoded, form.rows) {
			return errors.Join(fmt.Errorf("%s: the message does not decode to its rows", form.stretch), err)
		}
		t.compare("decoding a message, against copying it: "+form.stretch, times[0], times[1])
	}
	return nil
}
