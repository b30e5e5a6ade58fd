package wire

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// rebalanceTimeout is how long a group waits for a member to finish its work and join again.
	rebalanceTimeout = time.Minute
	// leaveTimeout bounds a goodbye. A member that says none is dropped after its session timeout.
	leaveTimeout = 3 * time.Second
	protocolType = "consumer"
)

// ErrOtherProtocol is wrapped by the error for a group whose members have another Protocol.
var ErrOtherProtocol error = kafka.InconsistentGroupProtocol

// A Group says how to take part in a consumer group.
type Group struct {
	Name string
	// Protocol makes the brokers refuse a member that would do other work than those in the group.
	Protocol string
	// Spread deals the partitions out among the members. Otherwise one member gets them all.
	Spread         bool
	SessionTimeout time.Duration
}

// A Member is this process in a consumer group that reads the topic. Its methods are for one goroutine.
type Member struct {
	group Group
	input *Topic
	// coordinator has connections of its own, so that no heartbeat waits for the quota of fetches.
	coordinator *coordinator
	id          string
	// lastOwned is the last generation in which this member had partitions.
	lastOwned int32
}

// NewMember does not connect. The topic is open, and the caller ends the member with Leave.
func (t *Topic) NewMember(group Group) *Member {
	own := NewTopic(t.config, t.Name)
	own.versions, own.health = t.versions, t.health
	own.addresses.current, own.addresses.learnt = t.entry().String(), t.candidates()
	own.opened.Store(true)
	return &Member{group: group, input: t, coordinator: &coordinator{topic: own, kind: ofGroup, name: group.Name}}
}

// Join waits for the topic and then for the group's next generation. The caller ends that before it joins again.
func (m *Member) Join(ctx context.Context) (generation *Generation, err error) {
	for generation == nil && err == nil {
		var topic Description
		if topic, err = m.input.Describe(ctx); err != nil {
			break
		}
		err = m.coordinator.topic.retry(ctx, "joining the group "+m.group.Name, func(ctx context.Context) (err error) {
			generation, err = m.join(ctx, topic)
			if isAny(err, kafka.UnknownMemberId) {
				m.id = ""
			}
			if isAny(err, kafka.MemberIDRequired, kafka.UnknownMemberId, kafka.RebalanceInProgress, kafka.IllegalGeneration) {
				return nil // these are steps of the protocol, and no faults
			}
			return err
		})
	}
	switch {
	case errors.Is(err, kafka.InvalidSessionTimeout):
		err = fmt.Errorf("the brokers do not allow this --session-timeout: %w", err)
	case errors.Is(err, kafka.GroupMaxSizeReached):
		err = fmt.Errorf("the group has as many members as the brokers' group.max.size allows: %w", err)
	}
	return generation, err
}

func (m *Member) join(ctx context.Context, topic Description) (*Generation, error) {
	joined, err := callAt(ctx, m.coordinator, &kmsg.JoinGroupRequest{
		Version: 5, Group: m.group.Name, MemberID: m.id, ProtocolType: protocolType,
		SessionTimeoutMillis: int32(m.group.SessionTimeout.Milliseconds()), RebalanceTimeoutMillis: int32(rebalanceTimeout.Milliseconds()),
		Protocols: []kmsg.JoinGroupRequestProtocol{{Name: m.group.Protocol, Metadata: subscription(m.input.Name, m.lastOwned, topic.Partitions)}},
	}, rebalanceTimeout+dialTimeout, func(r *kmsg.JoinGroupResponse) int16 { return r.ErrorCode })
	if err == nil || errors.Is(err, kafka.MemberIDRequired) {
		m.id = joined.MemberID
	}
	if err != nil {
		return nil, err
	}
	request := &kmsg.SyncGroupRequest{Version: 3, Group: m.group.Name, Generation: joined.Generation, MemberID: m.id}
	if joined.LeaderID == m.id {
		request.GroupAssignment = divide(joined.Members, m.input.Name, topic.Partitions, m.group.Spread)
	}
	asked := time.Now()
	synced, err := callAt(ctx, m.coordinator, request, rebalanceTimeout+dialTimeout, func(r *kmsg.SyncGroupResponse) int16 { return r.ErrorCode })
	if err != nil {
		return nil, err
	}
	partitions, err := partitionsIn(synced.MemberAssignment)
	if err != nil {
		return nil, fmt.Errorf("the assignment: %w", err)
	}
	if len(partitions) > 0 {
		m.lastOwned = joined.Generation
	}
	return m.begin(joined.Generation, topic, partitions, asked), nil
}

// Protocol makes one attempt to learn that of the group's members. It is empty if that fails, or while they rebalance.
func (m *Member) Protocol(ctx context.Context) string {
	request := &kmsg.DescribeGroupsRequest{Version: 4, Groups: []string{m.group.Name}}
	response, err := callAt(ctx, m.coordinator, request, dialTimeout, func(*kmsg.DescribeGroupsResponse) int16 { return 0 })
	if err != nil || len(response.Groups) != 1 {
		return ""
	}
	return response.Groups[0].Protocol
}

// Leave tells the group, so that another member can take over at once.
func (m *Member) Leave() {
	defer m.coordinator.topic.Close()
	if m.id == "" {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), leaveTimeout)
	defer cancel()
	request := &kmsg.LeaveGroupRequest{Version: 2, Group: m.group.Name, MemberID: m.id}
	_, _ = callAt(ctx, m.coordinator, request, leaveTimeout, func(r *kmsg.LeaveGroupResponse) int16 { return r.ErrorCode })
}
