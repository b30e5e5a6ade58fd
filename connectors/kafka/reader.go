package kafka

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"sync"
	"time"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

const (
	// The partitions of a topic share fetchBudget, so that their number barely shows in the memory used.
	fetchBudget, minFetchBytes = 8 << 20, 128 << 10
	// fetchWait is how long a broker holds a fetch for want of records. It answers as soon as one arrives.
	fetchWait = time.Second
)

func fetchBytes(partitions int) int { return max(fetchBudget/partitions, minFetchBytes) }

// A reader fetches each partition of a shard in a goroutine of its own, one page ahead of read.
type reader struct {
	source *Source
	// next is the offset after what read has returned, and end what the broker had when last asked.
	next, end map[int32]int64
	// epochs has the leader epoch of the last batch read, where that is known, and bookmark the same as JSON.
	epochs   map[int32]int32
	bookmark []byte
	begun    bool
	backlog  backlog
	// page is the one of which read has returned only a part.
	page *heldPage

	fetched  chan fetched
	alive    context.Context
	stop     context.CancelFunc
	fetchers sync.WaitGroup
}

// fetched is a page of one partition, or the error that ends its fetching.
type fetched struct {
	page *heldPage
	err  error
}

// newReader starts each partition at its saved offset, or else at its first. It reads until ctx ends or it is closed.
func newReader(ctx context.Context, source *Source, partitions []wire.Partition, saved map[int32]wire.Mark, maxBytes int) (*reader, error) {
	r := &reader{source: source, next: map[int32]int64{}, end: map[int32]int64{}, epochs: map[int32]int32{}, backlog: backlog{}, fetched: make(chan fetched)}
	for _, partition := range partitions {
		first, end, err := partition.Bounds(ctx)
		if err != nil {
			return nil, err
		}
		if mark, known := saved[partition.Index]; known {
			first = mark.Offset
			r.noteEpoch(partition.Index, mark.LeaderEpoch)
		}
		r.backlog.add(partition, first, end)
		r.next[partition.Index], r.end[partition.Index] = first, end
	}
	if source.config.ExitAtEnd && saved != nil && r.lag() == 0 {
		source.logger.Info("no records have arrived since the group's checkpoint; --reset or another --group reads them all again", "group", source.config.Group)
	}

	r.alive, r.stop = context.WithCancel(ctx)
	for _, partition := range partitions {
		from := markOf(r.next, r.epochs, partition.Index)
		r.fetchers.Go(func() {
			if err := r.follow(r.alive, partition, from, maxBytes); err != nil {
				r.hand(r.alive, fetched{err: err})
			}
		})
	}
	go func() {
		r.fetchers.Wait()
		close(r.fetched)
	}()
	return r, nil
}

// follow hands over the pages of one partition, up to its end if it has one.
func (r *reader) follow(ctx context.Context, partition wire.Partition, from wire.Mark, maxBytes int) error {
	offset, end := from.Offset, r.source.endOf(partition.Index)
	fetcher := wire.Fetcher{Partition: partition, MaxBytes: maxBytes, End: end, LeaderEpoch: from.LeaderEpoch}
	for {
		wait := fetchWait
		if offset >= end {
			wait = 0 // this fetch only proves that the offset exists
		}
		page, err := fetcher.Fetch(ctx, offset, wait)
		if errors.Is(err, wire.ErrOutOfRange) {
			if offset, err = r.afterLoss(ctx, partition, offset); err == nil {
				fetcher.LeaderEpoch = wire.UnknownEpoch
				continue
			}
		}
		if cut, ok := errors.AsType[wire.CutBackError](err); ok {
			return r.endsBefore(partition, cut.From, offset)
		}
		if err != nil {
			return err
		}
		page.CutAt(max(end, offset))
		if page.Next == offset {
			page.Release()
		} else {
			offset = page.Next
			r.hand(ctx, fetched{page: hold(partition.Index, page)})
		}
		if offset >= end {
			return nil
		}
	}
}

func (r *reader) hand(ctx context.Context, f fetched) {
	select {
	case r.fetched <- f:
	case <-ctx.Done():
	}
}

// afterLoss explains an offset that the partition does not have, or returns where to go on.
func (r *reader) afterLoss(ctx context.Context, partition wire.Partition, offset int64) (int64, error) {
	first, end, err := partition.Bounds(ctx)
	place := fmt.Sprintf("partition %d of %s", partition.Index, partition.Topic.Name)
	switch {
	case err != nil:
		return 0, err
	case offset > end:
		return 0, r.endsBefore(partition, end, offset)
	case offset >= first:
		return offset, nil // a leader that was catching up
	case !r.source.config.AcceptLostRecords:
		return 0, fmt.Errorf("the offsets %d to %d in %s were deleted, most likely by retention, before they were read; "+
			"--accept-lost-records goes on without them; %s", offset, first-1, place, r.source.restartAdvice())
	}
	r.source.logger.Warn("going on without records that were deleted before they were read",
		"topic", partition.Topic.Name, "partition", partition.Index, "from", offset, "to", first-1)
	return first, nil
}

func (r *reader) endsBefore(partition wire.Partition, end, read int64) error {
	return fmt.Errorf("the log that was read from partition %d of %s now ends at offset %d, but was read up to %d: "+
		"its brokers cut it back and lost records, or the topic was created again; %s", partition.Index, partition.Topic.Name, end, read, r.source.restartAdvice())
}

// read returns the next records of any partition, decoded.
func (r *reader) read(ctx context.Context) (pipeline.Delivery, error) {
	if !r.begun {
		r.begun = true
		return pipeline.Delivery{After: r.position(), Lag: r.lag()}, nil
	}
	if r.page == nil {
		if err := r.awaitPage(ctx); err != nil {
			return pipeline.Delivery{}, err
		}
	}
	page := r.page
	messages, release, err := r.source.decoders.decode(ctx, page)
	if err != nil {
		return pipeline.Delivery{}, err
	}
	r.source.count(messages)
	r.next[page.partition], r.end[page.partition] = page.Next, page.End
	r.noteEpoch(page.partition, page.LeaderEpoch)
	if len(page.undecoded) > 0 {
		r.next[page.partition] = messages[len(messages)-1].Offset + 1
	} else {
		r.page = nil
		page.unref()
	}
	partition, next := page.partition, r.next[page.partition]
	return pipeline.Delivery{Messages: messages, After: r.position(), Lag: r.lag(), Release: func() {
		r.backlog.take(partition, next)
		release()
	}}, nil
}

func (r *reader) awaitPage(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case f, open := <-r.fetched:
		if !open {
			return cmp.Or(r.alive.Err(), io.EOF)
		}
		r.page = f.page
		return f.err
	}
}

func (r *reader) noteEpoch(partition, epoch int32) {
	if known, ok := r.epochs[partition]; epoch >= 0 && (!ok || epoch != known) {
		r.epochs[partition] = epoch
		r.bookmark, _ = json.Marshal(r.epochs) // numbers always encode
	}
}

func (r *reader) position() pipeline.Position {
	return pipeline.Position{Offsets: maps.Clone(r.next), Bookmark: r.bookmark}
}

// epochsAt returns the leader epochs in the bookmark of a reader's position.
func epochsAt(at pipeline.Position) (epochs map[int32]int32) {
	_ = json.Unmarshal(at.Bookmark, &epochs) // an empty bookmark has none
	return epochs
}

func markOf(offsets map[int32]int64, epochs map[int32]int32, partition int32) wire.Mark {
	if epoch, known := epochs[partition]; known {
		return wire.Mark{Offset: offsets[partition], LeaderEpoch: epoch}
	}
	return wire.Mark{Offset: offsets[partition], LeaderEpoch: wire.UnknownEpoch}
}

func marksOf(offsets map[int32]int64, epochs map[int32]int32) map[int32]wire.Mark {
	marks := make(map[int32]wire.Mark, len(offsets))
	for partition := range offsets {
		marks[partition] = markOf(offsets, epochs, partition)
	}
	return marks
}

func (r *reader) lag() (records int64) {
	for partition, next := range r.next {
		records += max(r.end[partition]-next, 0)
	}
	return records
}

func (r *reader) close() {
	r.stop()
	r.fetchers.Wait()
}

func (s *Source) count(messages []pipeline.Message) {
	var count int64
	for i := range messages {
		if !messages[i].Tombstone {
			count++
		}
	}
	s.offered.Add(count)
}

// endOf returns the offset at which reading a partition ends.
func (s *Source) endOf(partition int32) int64 {
	switch {
	case !s.config.ExitAtEnd:
		return math.MaxInt64
	case int(partition) < len(s.ends):
		return s.ends[partition]
	}
	return 0
}
