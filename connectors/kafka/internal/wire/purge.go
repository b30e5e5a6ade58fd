package wire

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// Delete is the right that Purge needs.
const Delete Right = "Delete"

// AllRecords is the offset that makes Purge delete all that the partition holds.
const AllRecords = -1

// Purge deletes the records below an offset.
func (p Partition) Purge(ctx context.Context, below int64) error {
	const replicasTake = 5 * time.Second
	t := p.Topic
	return t.retry(ctx, "deleting records", func(ctx context.Context) error {
		request := &kmsg.DeleteRecordsRequest{Version: 1, TimeoutMillis: int32(replicasTake.Milliseconds()), Topics: []kmsg.DeleteRecordsRequestTopic{{
			Topic: t.Name, Partitions: []kmsg.DeleteRecordsRequestTopicPartition{{Partition: p.Index, Offset: below}},
		}}}
		response, err := call[*kmsg.DeleteRecordsResponse](ctx, t, request, p.leader, requestTimeout)
		switch {
		case err != nil:
			return t.explainRouting(ctx, err)
		case len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1:
			return errNotKafka
		}
		return t.explainDenial(Delete, errorOf(response.Topics[0].Partitions[0].ErrorCode))
	})
}
