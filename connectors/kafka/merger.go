package kafka

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"time"

	"github.com/quasi/quasi/connectors/kafka/internal/pieces"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

const (
	// After a checkpoint, the excerpts that it holds are deleted, at most once in purgeEvery and for at most purgeTimeout.
	purgeEvery   = 30 * time.Second
	purgeTimeout = 2 * time.Second
)

// A mergerShard reads the topic of excerpts, and looks to the pipeline like the input itself: each excerpt is a message
// at the last offset that it covers, so results name the input's offsets. Its own offset travels as the bookmark.
type mergerShard struct {
	*shard
	joiner pieces.Joiner
	// purged is the time of the last attempt to delete, and purgedBelow the offset of the last success.
	purged      time.Time
	purgedBelow int64
}

func (m *mergerShard) Read(ctx context.Context) (pipeline.Delivery, error) {
	read, err := m.shard.Read(ctx)
	if err != nil {
		return pipeline.Delivery{}, err
	}
	if read.Release != nil {
		defer read.Release()
	}
	delivery := pipeline.Delivery{Lag: read.Lag}
	for _, piece := range read.Messages {
		excerpt, err := m.joiner.Take(piece.Offset, piece.Value)
		if err != nil {
			return pipeline.Delivery{}, fmt.Errorf("the record at offset %d of %s %w; %s", piece.Offset, m.Name(), err, resetAdvice)
		}
		if excerpt != nil {
			delivery.Messages = append(delivery.Messages,
				pipeline.Message{Partition: excerpt.Partition, Offset: excerpt.Next - 1, Value: excerpt.Bytes})
		}
	}
	resumeAt := m.joiner.ResumeAt(read.After.Offsets[0])
	delivery.After = pipeline.Position{Offsets: map[int32]int64{}, Bookmark: binary.AppendVarint(nil, resumeAt)}
	return delivery, nil
}

// ownPosition returns the place in the topic of excerpts.
func ownPosition(at pipeline.Position) pipeline.Position {
	offset, _ := binary.Varint(at.Bookmark)
	return pipeline.Position{Offsets: map[int32]int64{0: offset}}
}

func (m *mergerShard) Save(ctx context.Context, at pipeline.Position, write func(io.Writer) error) error {
	err := m.shard.Save(ctx, ownPosition(at), write)
	if err == nil {
		m.purge(ctx, ownPosition(at).Offsets[0])
	}
	return err
}

func (m *mergerShard) SaveChanges(ctx context.Context, at pipeline.Position, write func(io.Writer) error) (bool, error) {
	saved, err := m.shard.SaveChanges(ctx, ownPosition(at), write)
	if saved {
		m.purge(ctx, ownPosition(at).Offsets[0])
	}
	return saved, err
}

// purge only saves space, so it never fails the job.
func (m *mergerShard) purge(ctx context.Context, below int64) {
	if below <= m.purgedBelow || time.Since(m.purged) < purgeEvery {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, purgeTimeout)
	defer cancel()
	m.purged = time.Now()
	if err := (wire.Partition{Topic: m.source.input}).Purge(ctx, below); err == nil {
		m.purgedBelow = below
	} else if ctx.Err() == nil {
		m.source.logger.Warn("cannot delete the excerpts that have been merged, so their topic grows", "cause", err)
	}
}
