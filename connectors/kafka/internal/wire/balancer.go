package wire

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// subscription is what a member tells the group's leader, in the form that Kafka's own tools can show.
// Its data are the last generation in which the member had partitions, and the partitions that it sees.
// The second only makes the subscription differ when the topic does, which is what starts a rebalance.
func subscription(topic string, lastOwned int32, partitions int) []byte {
	data := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(lastOwned)), uint32(partitions))
	return (&kmsg.ConsumerMemberMetadata{Topics: []string{topic}, UserData: data}).AppendTo(nil)
}

// lastOwnedIn reads the fields that every version of a subscription begins with.
func lastOwnedIn(subscription []byte) uint32 {
	var metadata kmsg.ConsumerMemberMetadata
	if len(subscription) < 2 || metadata.ReadFrom(append([]byte{0, 0}, subscription[2:]...)) != nil || len(metadata.UserData) < 4 {
		return 0
	}
	return binary.BigEndian.Uint32(metadata.UserData)
}

// divide deals out the partitions, or gives all to one member.
// It serves the latest owners first, so that a standby which joins does not displace a live owner.
func divide(members []kmsg.JoinGroupResponseMember, topic string, partitions int, spread bool) (assignments []kmsg.SyncGroupRequestGroupAssignment) {
	slices.SortFunc(members, func(x, y kmsg.JoinGroupResponseMember) int {
		return cmp.Or(cmp.Compare(lastOwnedIn(y.ProtocolMetadata), lastOwnedIn(x.ProtocolMetadata)), cmp.Compare(x.MemberID, y.MemberID))
	})
	owners := 1
	if spread {
		owners = len(members)
	}
	for i, member := range members {
		owned := kmsg.ConsumerMemberAssignmentTopic{Topic: topic}
		for partition := i; i < owners && partition < partitions; partition += owners {
			owned.Partitions = append(owned.Partitions, int32(partition))
		}
		assignment := kmsg.ConsumerMemberAssignment{Topics: []kmsg.ConsumerMemberAssignmentTopic{owned}}
		assignments = append(assignments, kmsg.SyncGroupRequestGroupAssignment{MemberID: member.MemberID, MemberAssignment: assignment.AppendTo(nil)})
	}
	return assignments
}

func partitionsIn(assigned []byte) (partitions []int32, err error) {
	var assignment kmsg.ConsumerMemberAssignment
	if len(assigned) > 0 {
		err = assignment.ReadFrom(assigned)
	}
	for _, topic := range assignment.Topics {
		partitions = append(partitions, topic.Partitions...)
	}
	return partitions, err
}
