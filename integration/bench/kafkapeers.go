package main

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// bareFetch reads partition 0 up to an offset into one buffer, in replies of a given size.
// It looks only at the headers of the batches, to find the next offset, and checks no checksum.
func bareFetch(address, topic string, end int64, replyBytes int32) (time.Duration, error) {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	request, partition := kmsg.NewPtrFetchRequest(), kmsg.NewFetchRequestTopicPartition()
	request.Version, request.MaxBytes, partition.PartitionMaxBytes = 11, replyBytes, replyBytes

	var buffer []byte
	began := time.Now()
	for partition.FetchOffset < end {
		request.Topics = []kmsg.FetchRequestTopic{{Topic: topic, Partitions: []kmsg.FetchRequestTopicPartition{partition}}}
		buffer = kmsg.NewRequestFormatter().AppendRequest(buffer[:0], request, 0)
		if _, err := conn.Write(buffer); err != nil {
			return 0, err
		}
		if _, err := io.ReadFull(conn, buffer[:8]); err != nil { // the size and the correlation id
			return 0, err
		}
		size := int(binary.BigEndian.Uint32(buffer)) - 4
		buffer = slices.Grow(buffer[:0], size)[:size]
		if _, err := io.ReadFull(conn, buffer); err != nil {
			return 0, err
		}
		response := kmsg.FetchResponse{Version: request.Version}
		if err := response.ReadFrom(buffer); err != nil {
			return 0, err
		}
		reply := response.Topics[0].Partitions[0]
		if err := kerr.ErrorForCode(reply.ErrorCode); err != nil {
			return 0, err
		}
		// The last batch may be cut short.
		for batch, rest := new(kmsg.RecordBatch), reply.RecordBatches; batch.ReadFrom(rest) == nil; rest = rest[12+batch.Length:] {
			partition.FetchOffset = batch.FirstOffset + int64(batch.LastOffsetDelta) + 1
		}
	}
	return time.Since(began), nil
}

// relay copies each record that the client consumes to its default topic, until ctx ends.
func relay(ctx context.Context, client *kgo.Client) {
	defer client.Close()
	for ctx.Err() == nil {
		for _, record := range client.PollFetches(ctx).Records() {
			client.Produce(ctx, kgo.SliceRecord(record.Value), nil)
		}
	}
}
