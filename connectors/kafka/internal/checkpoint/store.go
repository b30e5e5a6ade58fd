package checkpoint

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

// ErrNoBase says that changes cannot be saved, because the checkpoint that they would follow is gone or outranked.
var ErrNoBase = errors.New("the checkpoint before is not the newest in the log")

// A Log is the partition that holds a shard's checkpoints. wire.Partition and wire.Appender document the methods.
type Log interface {
	Bounds(ctx context.Context) (first, end int64, err error)
	Scan(ctx context.Context, from, to int64, visit func(records.Record)) error
	Append(ctx context.Context, messages ...wire.Message) (offsets []int64, err error)
	Room(wire.Message) int
}

// A Store is one owner's view of a log, for one goroutine. It holds the places of records, not their bytes.
type Store struct {
	// Exclusive says that transactions keep all other writers out. The store then does not look for their records,
	// for which it would have to wait behind its own open transaction.
	Exclusive bool

	log Log
	// live has the records that no tombstone follows, as far as the offset seen. None lies before from.
	live       map[name]map[int]place
	from, seen int64
	// newest is the checkpoint that was opened or last saved, and highest the one that an owner would open now.
	newest, highest name
	// chunks are those of the state that Open found, in order.
	chunks []place
}

type place struct {
	offset int64
	hash   uint64
}

// Reset outranks and removes every checkpoint in the log, whatever state they are in.
func Reset(ctx context.Context, log Log, receipt Receipt) error {
	store, _, err := scan(ctx, log, 0)
	if err != nil {
		return err
	}
	epoch := receipt.Checkpoint.Epoch
	for n := range store.live {
		epoch = max(epoch, n.base.Epoch)
	}
	store.newest = name{base: ID{Epoch: epoch + 1}}
	if _, err := store.Save(ctx, Input{}, nil, nil); err != nil {
		return err
	}
	return store.Prune(ctx)
}

// index notes a record of the log. It passes over those that are not ours.
func (s *Store) index(record records.Record) {
	n, part, ok := parseKey(record.Key)
	switch {
	case !ok:
	case record.Value == nil:
		if delete(s.live[n], part); len(s.live[n]) == 0 {
			delete(s.live, n)
		}
	default:
		if s.live[n] == nil {
			s.live[n] = map[int]place{}
		}
		s.live[n][part] = place{record.Offset, xxh3.Hash(record.Value)}
		if part == manifestPart && n.compare(s.highest) > 0 {
			s.highest = n
		}
	}
}

// Save stores what write produces, which may be nil, as the whole state at the offsets.
func (s *Store) Save(ctx context.Context, input Input, offsets map[int32]int64, write func(io.Writer) error) (Receipt, error) {
	for {
		receipt, err := s.save(ctx, name{base: s.nextID(offsets)}, Manifest{Input: input, Offsets: offsets}, write)
		if !errors.Is(err, ErrNoBase) {
			return receipt, err
		}
	}
}

// SaveChanges stores what write produces after the state of the checkpoint that was opened or last saved.
func (s *Store) SaveChanges(ctx context.Context, input Input, offsets map[int32]int64, write func(io.Writer) error) (Receipt, error) {
	if s.highest != s.newest || s.newest == (name{}) {
		return Receipt{}, ErrNoBase
	}
	return s.save(ctx, name{s.newest.base, s.nextID(offsets)}, Manifest{Input: input, Offsets: offsets, After: s.newest.changes}, write)
}

func (s *Store) nextID(offsets map[int32]int64) ID {
	last := cmp.Or(s.newest.changes, s.newest.base)
	id := ID{Epoch: last.Epoch, Sequence: last.Sequence + 1, Nonce: rand.Uint64()}
	for _, offset := range offsets {
		id.Progress += offset
	}
	return id
}

func (s *Store) save(ctx context.Context, n name, manifest Manifest, write func(io.Writer) error) (Receipt, error) {
	chunks, err := newChunkWriter(ctx, s, n)
	if err == nil && write != nil {
		err = write(chunks)
	}
	if err == nil {
		err = chunks.flush()
	}
	if err != nil {
		return Receipt{}, err
	}
	manifest.Version, manifest.Chunks = Version, len(chunks.hashes)
	manifest.Checksum = manifest.checksum(n, chunks.hashes)
	if err := s.append(ctx, wire.Message{Key: n.key(manifestPart), Value: mustMarshal(manifest)}); err != nil {
		return Receipt{}, err
	}
	s.newest = n
	return Receipt{Checkpoint: n.base, Changes: n.changes, Per: manifest.Per, From: s.from}, nil
}

// Prune removes the checkpoints below a whole one that was just saved, complete or not.
func (s *Store) Prune(ctx context.Context) error {
	if !s.newest.isWhole() {
		return nil
	}
	var tombstones []wire.Message
	for n, parts := range s.live {
		if n.base.compare(s.newest.base) < 0 {
			// The manifest sorts first, so that a checkpoint stops counting before it has holes.
			for _, part := range slices.Sorted(maps.Keys(parts)) {
				tombstones = append(tombstones, wire.Message{Key: n.key(part)})
			}
		}
	}
	if err := s.append(ctx, tombstones...); err != nil && !errors.Is(err, ErrNoBase) {
		return err
	}
	s.findStart()
	return nil
}

func (s *Store) findStart() {
	s.from = s.seen
	for _, parts := range s.live {
		for _, at := range parts {
			s.from = min(s.from, at.offset)
		}
	}
}

// append also reads what others have written meanwhile, so that their leavings get pruned too.
// It returns ErrNoBase if the log has begun anew, as it does when its topic is deleted and created again.
func (s *Store) append(ctx context.Context, messages ...wire.Message) error {
	offsets, err := s.log.Append(ctx, messages...)
	if err != nil {
		return err
	}
	for i, offset := range offsets {
		if offset < s.seen {
			s.live, s.from, s.seen, s.highest, err = map[name]map[int]place{}, 0, offset, name{}, ErrNoBase
		}
		if !s.Exclusive {
			if err := s.log.Scan(ctx, s.seen, offset, s.index); err != nil {
				return err
			}
		}
		s.index(records.Record{Offset: offset, Key: messages[i].Key, Value: messages[i].Value})
		s.seen = offset + 1
	}
	return err
}
