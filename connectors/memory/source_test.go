package memory_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quasi/quasi/connectors/memory"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

var discard = pipeline.SinkFunc(func(context.Context, pipeline.Outcome) error { return nil })

// synctest fails a test that leaves a goroutine behind.
func TestASilentChannelIsLeftWhenTheContextEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithTimeout(t.Context(), time.Hour)
		defer stop()
		if err := pipeline.Run(ctx, pipeline.Config{}, memory.FromChannel(make(chan *kernel.Batch)), discard); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
	})
}

func TestABatchOfAnotherWidthEndsThePipeline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wide, narrow := &kernel.Batch{Variables: 9, Bits: []uint64{1}}, &kernel.Batch{Variables: 4, Bits: []uint64{1}}
		err := pipeline.Run(t.Context(), pipeline.Config{}, memory.FromBatches(wide, narrow, wide, wide), discard)
		if err == nil || !strings.Contains(err.Error(), "4 variables") {
			t.Errorf("got %v", err)
		}
	})
}

func TestABatchThatLacksIDsEndsThePipeline(t *testing.T) {
	rows := &kernel.Batch{Variables: 4, Bits: []uint64{1, 2}, IDs: []string{"a"}}
	if err := pipeline.Run(t.Context(), pipeline.Config{}, memory.FromBatches(rows), discard); err == nil || !strings.Contains(err.Error(), "1 ids for 2 rows") {
		t.Errorf("got %v", err)
	}
}
