package kafka

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
	"github.com/quasi/quasi/connectors/kafka/internal/registry"
	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// firstWindow is how many offsets at the end of each partition are read at the start.
const firstWindow = 16

const resultPageBytes = 2 << 20

// resultPatience is how long a key's first result may come after those for later records of its partition.
// It outlasts a stream's hand-over, and the transaction that a dead stream leaves open.
const resultPatience = 2 * time.Minute

var errTopicChanged = errors.New("the topic has changed")

// A resultFeed knows the newest result of each population in a topic, which it reads in no group.
//
// A topic may hold days of results, of which only the last matter. So the feed begins near the end of each partition
// and follows it from there. It looks further back, in windows that double, only while a population is waited for.
type resultFeed struct {
	topic    *wire.Topic
	registry *Registry
	logger   *slog.Logger
	newest   *newestResults
	// deeper takes a request for one more window, as long as some partition has one.
	deeper chan struct{}
	// begun is closed once the first window of every partition has been read.
	begun chan struct{}
	// unsearched counts the partitions that have not been read back to their start.
	unsearched atomic.Int32
	waiting    atomic.Int32
	strays     sync.Once
}

func newResultFeed(cluster wire.Config, topic string, registry *Registry) *resultFeed {
	f := &resultFeed{topic: wire.NewTopic(cluster, topic), registry: registry, logger: cluster.Logger}
	f.newest, f.deeper, f.begun = newNewestResults(), make(chan struct{}), make(chan struct{})
	return f
}

// run reads until ctx ends. It begins again when the topic gains partitions, loses records or is created anew.
func (f *resultFeed) run(ctx context.Context) error {
	defer f.topic.Close()
	begin := sync.OnceFunc(func() { close(f.begun) })
	topic, err := f.topic.Open(ctx, nil, wire.Read)
	for err == nil {
		err = f.read(ctx, topic, begin)
		if errors.Is(err, errTopicChanged) || errors.Is(err, wire.ErrOutOfRange) || errors.As(err, new(wire.CutBackError)) {
			f.newest.forgetPlaces()
			topic, err = f.topic.Describe(ctx)
		}
	}
	return err
}

func (f *resultFeed) read(ctx context.Context, topic wire.Description, begin func()) error {
	readers, ctx := errgroup.WithContext(ctx)
	readers.Go(func() error { return f.awaitChange(ctx, topic) })
	var unread atomic.Int32
	unread.Store(int32(topic.Partitions))
	f.unsearched.Store(int32(topic.Partitions))
	for index := range int32(topic.Partitions) {
		partition := wire.Partition{Topic: f.topic, Index: index, TopicID: topic.ID}
		readers.Go(func() error {
			first, end, err := partition.Bounds(ctx)
			from := max(first, end-firstWindow)
			if err == nil {
				err = f.readWindow(ctx, partition, from, end)
			}
			if err != nil {
				return err
			}
			if unread.Add(-1) == 0 {
				begin()
			}
			readers.Go(func() error { return f.lookBack(ctx, partition, first, from) })
			return f.follow(ctx, partition, end)
		})
	}
	return readers.Wait()
}

func (f *resultFeed) awaitChange(ctx context.Context, known wire.Description) error {
	for ticks := time.Tick(watchEvery); ; {
		select {
		case <-ticks:
		case <-ctx.Done():
		}
		if now, err := f.topic.Describe(ctx); err != nil {
			return err
		} else if now.ID != known.ID || now.Partitions > known.Partitions {
			return errTopicChanged
		}
	}
}

func (f *resultFeed) follow(ctx context.Context, partition wire.Partition, offset int64) error {
	fetcher := wire.Fetcher{Partition: partition, MaxBytes: resultPageBytes, LeaderEpoch: wire.UnknownEpoch}
	for {
		page, err := fetcher.Fetch(ctx, offset, fetchWait)
		if err != nil {
			return err
		}
		batch := f.newBatch(partition)
		for _, record := range page.Records {
			batch.take(ctx, record)
		}
		offset = page.Next
		page.Release()
		if err := batch.publish(); err != nil {
			return err
		}
	}
}

func (f *resultFeed) lookBack(ctx context.Context, partition wire.Partition, first, to int64) error {
	for size := int64(2 * firstWindow); to > first; to, size = to-size, 2*size {
		select {
		case <-f.deeper:
		case <-ctx.Done():
			return ctx.Err()
		}
		if err := f.readWindow(ctx, partition, max(first, to-size), to); err != nil {
			return err
		}
	}
	f.unsearched.Add(-1)
	return nil
}

func (f *resultFeed) readWindow(ctx context.Context, partition wire.Partition, from, to int64) error {
	batch := f.newBatch(partition)
	if err := partition.Scan(ctx, from, to, func(record records.Record) { batch.take(ctx, record) }); err != nil {
		return err
	}
	return batch.publish()
}

// A resultBatch gathers the results of one window or page, so that nobody uses one that a later record of it replaces.
type resultBatch struct {
	*resultFeed
	partition int32
	reader    *registry.Reader
	results   map[string]*heldResult
	err       error
}

func (f *resultFeed) newBatch(partition wire.Partition) *resultBatch {
	return &resultBatch{resultFeed: f, partition: partition.Index, reader: f.registry.newReader(schemas.Selection{}), results: map[string]*heldResult{}}
}

func (f *resultBatch) take(ctx context.Context, record records.Record) {
	at := place{f.partition, record.Offset, record.Time}
	if f.err != nil || record.Value == nil && record.Err == nil || record.Key != nil && f.newest.hasLater(record.Key, at) {
		return
	}
	result, bad := f.parse(ctx, record)
	if result != nil {
		result, bad = f.newest.join(result, at)
	}
	switch {
	case bad != nil:
		f.strays.Do(func() {
			f.logger.Warn("passing over messages that are not results", "topic", f.topic.Name, "partition", f.partition, "offset", record.Offset, "cause", bad)
		})
	case result != nil:
		if known := f.results[result.Population]; known == nil || known.before(at) {
			f.results[result.Population] = holdResult(result, at)
		}
	}
}

// parse returns a result or a part of one, or else why the record is neither. A fault that is not the record's goes to f.err.
func (f *resultBatch) parse(ctx context.Context, record records.Record) (_ *schemas.Result, bad error) {
	document, bad := record.Value, record.Err
	if bad == nil && registry.IsFramed(document) {
		if f.reader == nil {
			f.err = fmt.Errorf("the results in %s are in Avro, which needs --registry", f.topic.Name)
		} else {
			document, bad, f.err = f.reader.JSON(ctx, document)
		}
	}
	if bad != nil || f.err != nil {
		return nil, bad
	}
	return schemas.DecodeResult(document)
}

func (f *resultBatch) publish() error {
	if f.err == nil {
		f.newest.put(f.results)
	}
	return f.err
}

// resultFor returns the result by which a message with that key is labelled, or nil if there is none yet.
func (f *resultFeed) resultFor(key []byte) *heldResult {
	select {
	case <-f.begun:
		result, _ := f.newest.get(key)
		return result
	default:
		return nil
	}
}

// await is resultFor, but waits until there is a result. It gives up, and returns none, if the whole topic has none
// although results for later records of the message's partition came resultPatience ago. passed is where those records end.
func (f *resultFeed) await(ctx context.Context, m *pipeline.Message) (_ *heldResult, passed int64, _ error) {
	f.waiting.Add(1)
	defer f.waiting.Add(-1)
	select {
	case <-f.begun:
	case <-ctx.Done():
		return nil, 0, ctx.Err()
	}
	var deadline <-chan time.Time
	for reminder, hopeless := time.After(time.Second), false; ; {
		result, changed := f.newest.get(m.Key)
		if result != nil || hopeless {
			return result, passed, nil
		}
		if deadline == nil {
			if passed = f.newest.reach(m.Partition); passed > m.Offset {
				deadline = time.After(resultPatience)
			}
		}
		select {
		case f.deeper <- struct{}{}:
		case <-changed:
		case <-deadline:
			deadline, hopeless = nil, f.unsearched.Load() == 0 && f.topic.Fault() == nil
		case <-reminder:
			reminder = time.After(warnEvery)
			f.logger.Info("waiting for a first result, which holds back a partition", "topic", f.topic.Name, "key", fmt.Sprintf("%.100s", m.Key))
		case <-ctx.Done():
			return nil, 0, ctx.Err()
		}
	}
}

func (f *resultFeed) ready() error {
	if err := f.topic.Ready(); err != nil || f.waiting.Load() == 0 {
		return err
	}
	return fmt.Errorf("waiting for a first result in the topic %s", f.topic.Name)
}
