package wire

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
)

// UnknownEpoch stands for a leader epoch that is not known.
const UnknownEpoch = -1

// A CutBackError says that records which were read are no longer in the log, and that others may have their offsets.
type CutBackError struct {
	// From is the first offset of such a record.
	From int64
}

func (e CutBackError) Error() string { return fmt.Sprintf("the log was cut back to offset %d", e.From) }

// A Fetcher reads a partition page by page, from one goroutine. While the partition has a backlog,
// it asks for the next page before it checks the present one, so that the broker need not wait for that.
type Fetcher struct {
	Partition Partition
	// MaxBytes is about the size of the largest page. A larger batch is a page by itself.
	MaxBytes int
	// End is the offset from which nothing is asked for ahead.
	End int64
	// LeaderEpoch is that of the last batch read, or UnknownEpoch. Brokers since Kafka 2.7 check that they still have it.
	LeaderEpoch int32

	// ahead, if set, will have the reply for aheadOffset, or nil if that attempt failed.
	ahead       chan *Page
	aheadOffset int64
	// bulky says that the last attempt got large records, which were not compressed.
	bulky bool
}

// Bulky records cost so little to check that round trips set the pace, so they come in pages of MaxBytes.
// Others take several times their size once they are parsed, and come in pages of at most usualPageBytes.
const usualPageBytes, bulkyRecordBytes = 2 << 20, 16 << 10

// Fetch returns the log from the offset on. It waits that long for a first record. The caller releases the page.
func (f *Fetcher) Fetch(ctx context.Context, offset int64, wait time.Duration) (page *Page, err error) {
	p := f.Partition
	var doubted time.Time
	err = p.Topic.retry(ctx, "reading", func(attempt context.Context) (err error) {
		if page = f.takeAhead(offset); page == nil {
			if page, err = p.Topic.exchange(attempt, f.request(offset, f.LeaderEpoch, wait), p.leader, requestTimeout); err != nil {
				f.bulky = false // the network may be too slow for such a page
				return p.Topic.explainRouting(attempt, err)
			}
		}
		if next, epoch, backlog := page.likelyNext(); backlog && next > offset && next < f.End {
			f.askAhead(ctx, next, epoch)
		}
		if err = page.parseFetch(offset, f.LeaderEpoch); err == nil {
			f.LeaderEpoch = page.LeaderEpoch
			f.bulky = len(page.buffer) >= bulkyRecordBytes*max(len(page.Records), 1) && !page.parser.Decompressed()
			return nil
		}
		page.Release()
		if errors.Is(err, ErrOutOfRange) || errors.As(err, new(CutBackError)) {
			// A leader that has not heard of its successor yet says this of the successor's offsets.
			if doubted = cmp.Or(doubted, time.Now()); time.Since(doubted) < propagationTime {
				return fmt.Errorf("partition %d does not have the offset %d", p.Index, offset)
			}
		}
		return fmt.Errorf("partition %d: %w", p.Index, p.Topic.explainDenial(Read, err))
	})
	if err != nil {
		return nil, err
	}
	return page, nil
}

func (f *Fetcher) request(offset int64, epoch int32, wait time.Duration) kmsg.Request {
	p, maxBytes := f.Partition, f.MaxBytes
	if !f.bulky {
		maxBytes = min(maxBytes, usualPageBytes)
	}
	request := kmsg.NewPtrFetchRequest()
	request.Version = firstFetchWithID
	if p.TopicID == [16]byte{} {
		request.Version = firstFetchWithID - 1
	}
	request.MaxWaitMillis, request.MinBytes, request.MaxBytes = int32(wait.Milliseconds()), 1, int32(maxBytes)
	request.IsolationLevel = readCommitted
	partition := kmsg.NewFetchRequestTopicPartition()
	partition.Partition, partition.FetchOffset, partition.PartitionMaxBytes = p.Index, offset, int32(maxBytes)
	partition.LastFetchedEpoch = epoch
	request.Topics = []kmsg.FetchRequestTopic{{Topic: p.Topic.Name, TopicID: p.TopicID, Partitions: []kmsg.FetchRequestTopicPartition{partition}}}
	return request
}

func (f *Fetcher) askAhead(ctx context.Context, offset int64, epoch int32) {
	p, request, reply := f.Partition, f.request(offset, epoch, 0), make(chan *Page, 1)
	f.ahead, f.aheadOffset = reply, offset
	go func() {
		page, _ := p.Topic.exchange(ctx, request, p.leader, requestTimeout) // a fault shows again in the fetch that replaces this one
		reply <- page
	}()
}

// takeAhead returns the reply that was asked for ahead, if it came and is for that offset.
func (f *Fetcher) takeAhead(offset int64) *Page {
	if f.ahead == nil {
		return nil
	}
	page := <-f.ahead
	if f.ahead = nil; page != nil && f.aheadOffset != offset {
		page.Release()
		return nil
	}
	return page
}

// likelyNext guesses from unchecked headers where the next fetch will start, and whether records wait there.
func (p *Page) likelyNext() (offset int64, epoch int32, backlog bool) {
	topics := p.response.(*kmsg.FetchResponse).Topics
	if len(topics) != 1 || len(topics[0].Partitions) != 1 {
		return 0, 0, false
	}
	partition := &topics[0].Partitions[0]
	offset, epoch = records.OffsetAfter(partition.RecordBatches)
	return offset, epoch, offset < partition.LastStableOffset
}

func (p *Page) parseFetch(from int64, epoch int32) (err error) {
	p.Records, p.Next, p.End, p.LeaderEpoch = nil, from, from, epoch
	response := p.response.(*kmsg.FetchResponse)
	if response.ErrorCode != 0 {
		return errorOf(response.ErrorCode)
	}
	if len(response.Topics) == 0 { // a client over its quota gets an empty reply
		return nil
	}
	if len(response.Topics[0].Partitions) != 1 {
		return errNotKafka
	}
	partition := &response.Topics[0].Partitions[0]
	if partition.ErrorCode != 0 {
		return errorOf(partition.ErrorCode)
	}
	if diverging := partition.DivergingEpoch; diverging.EndOffset >= from {
		p.LeaderEpoch = diverging.Epoch // the log was cut, but after all that was taken from it
		return nil
	} else if diverging.EndOffset >= 0 {
		return CutBackError{From: diverging.EndOffset}
	}
	skipped := make([]records.Aborted, len(partition.AbortedTransactions))
	for i, transaction := range partition.AbortedTransactions {
		skipped[i] = records.Aborted{Producer: transaction.ProducerID, FirstOffset: transaction.FirstOffset}
	}
	p.End = partition.LastStableOffset
	p.Records, p.Next, err = p.parser.Parse(partition.RecordBatches, from, skipped)
	if p.Next > from {
		p.LeaderEpoch = p.parser.LeaderEpoch
	}
	return err
}

// Scan visits the committed records from one offset up to another, and waits for transactions that are open there.
// A record holds during its visit only.
func (p Partition) Scan(ctx context.Context, from, to int64, visit func(records.Record)) error {
	fetcher := Fetcher{Partition: p, MaxBytes: 4 << 20, End: to, LeaderEpoch: UnknownEpoch}
	if to == from+1 {
		fetcher.MaxBytes = 1
	}
	for from < to {
		page, err := fetcher.Fetch(ctx, from, 100*time.Millisecond)
		if err != nil {
			return err
		}
		page.CutAt(to)
		for _, record := range page.Records {
			visit(record)
		}
		from = page.Next
		page.Release()
	}
	return nil
}
