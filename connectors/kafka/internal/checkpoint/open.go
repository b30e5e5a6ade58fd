package checkpoint

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
)

var errCompacted = errors.New("a part of the checkpoint was compacted away while it was read; raise the topic's min.compaction.lag.ms")

// Open finds the highest complete checkpoint and verifies it. The manifest is nil if there never was one.
// It does not fall back to an older checkpoint, which would hide the damage.
func Open(ctx context.Context, log Log, receipt Receipt) (*Store, *Manifest, error) {
	store, manifests, err := scan(ctx, log, receipt.From)
	if err != nil {
		return nil, nil, err
	}
	manifest, err := store.openNewest(manifests, receipt)
	if err != nil && receipt.From > 0 {
		receipt.From = 0 // the shortcut may be that of a topic which has since been replaced
		return Open(ctx, log, receipt)
	}
	return store, manifest, err
}

// scan also returns the text of each manifest that is not removed.
func scan(ctx context.Context, log Log, from int64) (*Store, map[name][]byte, error) {
	first, end, err := log.Bounds(ctx)
	if err != nil {
		return nil, nil, err
	}
	store, manifests := &Store{log: log, live: map[name]map[int]place{}, seen: end}, map[name][]byte{}
	err = log.Scan(ctx, max(first, from), end, func(record records.Record) {
		store.index(record)
		if n, part, ok := parseKey(record.Key); ok && part == manifestPart {
			if manifests[n] = bytes.Clone(record.Value); record.Value == nil {
				delete(manifests, n)
			}
		}
	})
	store.findStart()
	return store, manifests, err
}

// openNewest follows the chain back from the highest checkpoint to its base, and returns the manifest of the highest.
func (s *Store) openNewest(manifests map[name][]byte, receipt Receipt) (newest *Manifest, err error) {
	for n := range manifests {
		if n.compare(s.newest) > 0 {
			s.newest = n
		}
	}
	if s.highest = s.newest; s.newest.compare(receipt.name()) < 0 {
		return nil, fmt.Errorf("%w: the group's offsets name the checkpoint %v, which is gone", ErrDamaged, receipt.name())
	}
	for n := s.newest; n != (name{}); {
		manifest, chunks, err := s.verify(n, manifests[n])
		if err != nil {
			return nil, err
		}
		if newest == nil {
			newest = manifest
		}
		slices.Reverse(chunks)
		if s.chunks = append(s.chunks, chunks...); n.isWhole() {
			break
		}
		delete(manifests, n) // so that no chain can run in a circle
		n.changes = manifest.After
	}
	slices.Reverse(s.chunks)
	return newest, nil
}

func (s *Store) verify(n name, text []byte) (manifest *Manifest, chunks []place, err error) {
	if text == nil {
		return nil, nil, fmt.Errorf("%w: the manifest of %v is gone", ErrDamaged, n)
	}
	// A later version may give its fields other types, so the version counts even if the rest does not parse.
	manifest = new(Manifest)
	err = json.Unmarshal(text, manifest)
	if manifest.Version > Version {
		return nil, nil, fmt.Errorf("the checkpoint has version %d, from a later release of quasi, and this one reads up to %d", manifest.Version, Version)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%w: the manifest of %v: %w", ErrDamaged, n, err)
	}
	var hashes []uint64
	for part := range manifest.Chunks {
		chunk, found := s.live[n][part]
		if !found {
			return nil, nil, fmt.Errorf("%w: chunk %d of %v is gone", ErrDamaged, part, n)
		}
		chunks, hashes = append(chunks, chunk), append(hashes, chunk.hash)
	}
	if manifest.Checksum != manifest.checksum(n, hashes) {
		return nil, nil, fmt.Errorf("%w: the checksum of %v is wrong", ErrDamaged, n)
	}
	return manifest, chunks, nil
}

// Load gives load the state of the checkpoint that Open found, a few chunks in memory at a time. It is called once.
func (s *Store) Load(ctx context.Context, load func(state io.Reader) error) error {
	var sender sync.WaitGroup
	defer sender.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	state, pipe := io.Pipe()
	defer state.Close()
	chunks := s.chunks
	s.chunks = nil
	sender.Go(func() { pipe.CloseWithError(s.send(ctx, chunks, pipe)) })
	return load(state)
}

// send reads each run of chunks whose offsets rise in one scan. Only a write that was stored twice ends a run early.
func (s *Store) send(ctx context.Context, chunks []place, to io.Writer) error {
	for len(chunks) > 0 {
		count := 1
		for count < len(chunks) && chunks[count].offset > chunks[count-1].offset {
			count++
		}
		run := chunks[:count]
		err := s.log.Scan(ctx, run[0].offset, run[count-1].offset+1, func(record records.Record) {
			if len(run) > 0 && record.Offset == run[0].offset && xxh3.Hash(record.Value) == run[0].hash {
				_, _ = to.Write(record.Value) // it fails only once load has returned
				run = run[1:]
			}
		})
		if err != nil {
			return err
		}
		if len(run) > 0 {
			return errCompacted
		}
		chunks = chunks[count:]
	}
	return nil
}
