package files_test

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/kernel"
)

// checkLockstep writes each message only when the one before has been passed on, as one batch of so many rows.
func checkLockstep(t *testing.T, rows []int, send func(pipe io.Writer, i int)) {
	reader, writer := io.Pipe()
	taken := make(chan int)
	go func() {
		defer close(taken)
		defer reader.Close()
		if err := files.Read(t.Context(), []string{"-"}, files.Options{Stdin: reader, Stepwise: true}, func(_ string, rows *kernel.Batch) error {
			taken <- rows.Len()
			return nil
		}); err != nil {
			t.Error(err)
		}
	}()
	for i, want := range rows {
		sent := make(chan struct{})
		go func() { send(writer, i); close(sent) }()
		if got := <-taken; got != want {
			t.Errorf("message %d gave %d rows, want %d", i, got, want)
		}
		<-sent
	}
	send(writer, len(rows))
	writer.Close()
	for extra := range taken {
		t.Errorf("a further batch of %d rows came", extra)
	}
}

// The largest step takes several ordinary batches.
var stepRows = []int{0, 1, 3, 0, 150_000, 1}

func TestJSONLinesAreAnsweredInLockstep(t *testing.T) {
	for name, form := range map[string][2]string{
		"objects": {"[%s]\n", `{"bits":"01"}`}, "lists": {"[%s]\n", "[0,1]"}, "strings": {"[%s]\r\n", `"01"`},
		"a population": {`{"generation":1,"population":[%s]}` + "\n", `"01"`},
	} {
		t.Run(name, func(t *testing.T) {
			checkLockstep(t, stepRows, func(pipe io.Writer, i int) {
				if i < len(stepRows) {
					fmt.Fprintf(pipe, form[0], strings.Join(slices.Repeat(form[1:], stepRows[i]), ","))
				}
			})
		})
	}
	checkLockstep(t, []int{1, 1}, func(pipe io.Writer, i int) { fmt.Fprint(pipe, []string{`{"a":0,"b":1}`, `{"b":0,"a":1}`, ""}[i], "\n") })
}

func TestArrowRecordsAreAnsweredInLockstep(t *testing.T) {
	schema := arrow.NewSchema([]arrow.Field{{Name: "a", Type: arrow.FixedWidthTypes.Boolean}, {Name: "b", Type: arrow.FixedWidthTypes.Boolean}}, nil)
	var writer *ipc.Writer
	checkLockstep(t, stepRows, func(pipe io.Writer, i int) {
		if i == 0 {
			writer = ipc.NewWriter(pipe, ipc.WithSchema(schema))
		}
		if i == len(stepRows) {
			writer.Close()
			return
		}
		builder := array.NewBooleanBuilder(memory.DefaultAllocator)
		builder.AppendValues(make([]bool, stepRows[i]), nil)
		column := builder.NewArray()
		if err := writer.Write(array.NewRecord(schema, []arrow.Array{column, column}, int64(stepRows[i]))); err != nil {
			t.Error(err)
		}
	})
}

func TestEachTableOfTextIsOneStep(t *testing.T) {
	var rows []int
	paths := []string{write(t, "a.txt", strings.Repeat("01\n", 150_000)), write(t, "b.csv", "a,b\n0,1\n")}
	err := files.Read(t.Context(), paths, files.Options{Stepwise: true}, func(_ string, batch *kernel.Batch) error {
		rows = append(rows, batch.Len())
		return nil
	})
	if err != nil || !slices.Equal(rows, []int{150_000, 1}) {
		t.Errorf("got batches of %v rows, and the error %v", rows, err)
	}
}
