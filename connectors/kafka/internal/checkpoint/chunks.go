package checkpoint

import (
	"context"
	"errors"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

const maxChunkBytes = 1 << 20

// A chunkWriter sends a state as it is produced, so that saving costs one chunk of memory and not a copy of R.
type chunkWriter struct {
	ctx    context.Context
	store  *Store
	name   name
	size   int
	chunk  []byte
	hashes []uint64
}

func newChunkWriter(ctx context.Context, store *Store, n name) (*chunkWriter, error) {
	size := min(store.log.Room(wire.Message{Key: n.key(math.MaxInt32)}), maxChunkBytes)
	if size <= 0 {
		return nil, errors.New("the max.message.bytes of the checkpoint topic leaves no room for a checkpoint")
	}
	return &chunkWriter{ctx: ctx, store: store, name: n, size: size}, nil
}

func (w *chunkWriter) Write(data []byte) (written int, err error) {
	for written < len(data) && err == nil {
		count := min(len(data)-written, w.size-len(w.chunk))
		w.chunk = append(w.chunk, data[written:written+count]...)
		written += count
		if len(w.chunk) == w.size {
			err = w.flush()
		}
	}
	return written, err
}

func (w *chunkWriter) flush() error {
	if len(w.chunk) == 0 {
		return nil
	}
	if err := w.store.append(w.ctx, wire.Message{Key: w.name.key(len(w.hashes)), Value: w.chunk}); err != nil {
		return err
	}
	w.hashes, w.chunk = append(w.hashes, xxh3.Hash(w.chunk)), w.chunk[:0]
	return nil
}
