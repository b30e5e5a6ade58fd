package pipeline

import (
	"bytes"
	"context"
	"fmt"
	"strconv"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

const benchRows = 100_000

// benchDelivery deals rows out to the keys in turn.
func benchDelivery(variables, rowsInMessage, keys int) *Delivery {
	rows, d := planted.Families(1, benchRows, variables, 5, 0.01), new(Delivery)
	for i := range benchRows / rowsInMessage {
		d.Messages = append(d.Messages, Message{
			Offset: int64(i), Key: []byte(strconv.Itoa(i % keys)), Rows: rows.Slice(i*rowsInMessage, (i+1)*rowsInMessage),
		})
	}
	d.After.Offsets = map[int32]int64{0: int64(len(d.Messages))}
	return d
}

func takeAll(c *core, d *Delivery) {
	c.deliver(d)
	for more := true; more; {
		_, more = c.next()
	}
}

func BenchmarkIntake(b *testing.B) {
	for _, shape := range [][2]int{{1000, 1}, {1, 1}, {1, 1000}, {1, 10_000}} {
		b.Run(fmt.Sprintf("rows=%d/keys=%d", shape[0], shape[1]), func(b *testing.B) {
			d := benchDelivery(2000, shape[0], shape[1])
			c := newCore(&Config{PerKey: shape[1] > 1, Retention: kernel.Retention{Capacity: 10_000 / min(shape[1], 1000)}})
			for b.Loop() {
				takeAll(c, d)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/benchRows, "ns/row")
		})
	}
}

func BenchmarkSmallPopulations(b *testing.B) {
	const keys = 5000
	d := benchDelivery(200, 1, keys)
	config := Config{PerKey: true, Options: kernel.DefaultOptions()}
	encode := SinkFunc(func(_ context.Context, outcome Outcome) error {
		_, err := outcome.Result.Encode(0)
		return err
	})
	for b.Loop() {
		shard := newFakeShard()
		shard.input <- *d
		close(shard.input)
		if err := Run(b.Context(), config, shard, encode); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/keys, "ns/key")
}

func BenchmarkCheckpoint(b *testing.B) {
	config := Config{CheckpointEvery: 1}
	c := newCore(&config)
	takeAll(c, benchDelivery(2000, 1000, 1))
	saved := c.takeSnapshot()
	var state bytes.Buffer
	write := func(b *testing.B) {
		if state.Reset(); saved.writeTo(&state) != nil {
			b.Fatal("cannot write the state")
		}
	}
	write(b)
	b.Run("write", func(b *testing.B) {
		b.SetBytes(int64(state.Len()))
		for b.Loop() {
			write(b)
		}
	})
	b.Run("read", func(b *testing.B) {
		b.SetBytes(int64(state.Len()))
		for b.Loop() {
			if _, err := readState(bytes.NewReader(state.Bytes()), &config); err != nil {
				b.Fatal(err)
			}
		}
	})
}
