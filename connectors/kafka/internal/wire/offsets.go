package wire

import (
	"cmp"
	"context"
	"errors"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A Mark is a group's place in a partition.
type Mark struct {
	// Offset is that of the next record, and negative if the group has none.
	Offset int64
	// LeaderEpoch is that of the last batch read, or UnknownEpoch.
	LeaderEpoch int32
}

// Commit stores the group's offsets, each with the note. The coordinator refuses those of a former member.
func (g *Generation) Commit(ctx context.Context, marks map[int32]Mark, note string) error {
	topic := kmsg.OffsetCommitRequestTopic{Topic: g.coordinator.topic.Name}
	for partition, mark := range marks {
		topic.Partitions = append(topic.Partitions,
			kmsg.OffsetCommitRequestTopicPartition{Partition: partition, Offset: mark.Offset, LeaderEpoch: mark.LeaderEpoch, Metadata: &note})
	}
	return g.commit(ctx, func(ctx context.Context) error {
		request := &kmsg.OffsetCommitRequest{Version: 7, Group: g.group.Name, Generation: g.id, MemberID: g.member, Topics: []kmsg.OffsetCommitRequestTopic{topic}}
		_, err := callAt(ctx, g.coordinator, request, requestTimeout, func(r *kmsg.OffsetCommitResponse) (code int16) {
			for _, topic := range r.Topics {
				for _, partition := range topic.Partitions {
					code = cmp.Or(code, partition.ErrorCode)
				}
			}
			return code
		})
		if errors.Is(err, kafka.UnknownTopicOrPartition) {
			return nil // the topic was deleted, and its offsets with it
		}
		return err
	})
}

func (g *Generation) commit(ctx context.Context, attempt func(context.Context) error) error {
	t := g.coordinator.topic
	return t.retry(ctx, "committing the offsets of the group "+g.group.Name, func(ctx context.Context) error {
		if g.held.Err() != nil {
			return context.Cause(g.held)
		}
		return g.checkFence(t.explainDenial(Read, attempt(ctx)))
	})
}

// Committed returns a group's mark in the partition and the note beside it, once no open transaction could change them.
func (p Partition) Committed(ctx context.Context, group string) (mark Mark, note string, err error) {
	offsets := &coordinator{topic: p.Topic, kind: ofGroup, name: group}
	err = p.Topic.retry(ctx, "reading the offsets of the group "+group, func(ctx context.Context) (err error) {
		mark, note, err = p.stableMark(ctx, offsets)
		return err
	})
	return mark, note, err
}

// stableMark makes one attempt, which fails while the offset is part of a transaction that has no marker yet.
func (p Partition) stableMark(ctx context.Context, group *coordinator) (mark Mark, note string, err error) {
	mark = Mark{Offset: -1, LeaderEpoch: UnknownEpoch}
	request := &kmsg.OffsetFetchRequest{
		Version: 7, Group: group.name, RequireStable: true, Topics: []kmsg.OffsetFetchRequestTopic{{Topic: p.Topic.Name, Partitions: []int32{p.Index}}},
	}
	_, err = callAt(ctx, group, request, requestTimeout, func(r *kmsg.OffsetFetchResponse) int16 {
		if r.ErrorCode != 0 || len(r.Topics) != 1 || len(r.Topics[0].Partitions) != 1 {
			return r.ErrorCode
		}
		found := r.Topics[0].Partitions[0]
		if mark = (Mark{found.Offset, found.LeaderEpoch}); found.Metadata != nil {
			note = *found.Metadata
		}
		return found.ErrorCode
	})
	if errors.Is(err, kafka.GroupIdNotFound) {
		err = nil
	}
	return mark, note, p.Topic.explainDenial(Describe, err)
}
