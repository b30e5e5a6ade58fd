package wire

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A Right is an operation of Kafka's ACLs.
type Right string

// The rights that are needed on topics.
const (
	Read     Right = "Read"
	Write    Right = "Write"
	Create   Right = "Create"
	Alter    Right = "Alter"
	Describe Right = "Describe"
)

var operations = map[Right]kmsg.ACLOperation{Read: kmsg.ACLOperationRead, Write: kmsg.ACLOperationWrite}

func joined(rights []Right) Right {
	names := make([]string, len(rights))
	for i, right := range rights {
		names[i] = string(right)
	}
	return Right(strings.Join(names, " and "))
}

// A denial is a broker's refusal, in words that name the missing right.
type denial struct {
	right    Right
	resource string
	code     error
}

func (d denial) Error() string {
	return fmt.Sprintf("Authorization failed: this login lacks the right %s on %s", d.right, d.resource)
}

func (d denial) Unwrap() error { return d.code }

// explainDenial names the right if err refuses access to the topic, and returns any other error as it is.
func (t *Topic) explainDenial(right Right, err error) error {
	if errors.Is(err, kafka.TopicAuthorizationFailed) && !errors.As(err, new(denial)) {
		return denial{right, "the topic " + t.Name, err}
	}
	return err
}

// rightsRequest asks for a topic's metadata, with a list of this login's rights on it.
func rightsRequest(topic string) *kmsg.MetadataRequest {
	request := metadataRequest(topic)
	request.IncludeTopicAuthorizedOperations = true
	return request
}

// lacks goes by such a list. A broker that does not even list Describe keeps none, and then a missing right shows when it is used.
func lacks(granted int32, right Right) bool {
	return granted&(1<<kmsg.ACLOperationDescribe) != 0 && granted&(1<<operations[right]) == 0
}

func (t *Topic) checkRights(rights []Right) error {
	var missing []Right
	for _, right := range rights {
		if lacks(t.latest.Load().rights, right) {
			missing = append(missing, right)
		}
	}
	if missing == nil {
		return nil
	}
	return t.explainDenial(joined(missing), kafka.TopicAuthorizationFailed)
}

// CheckAccess returns the missing right at which Open would fail, without creating the topic. Other faults are left to Open.
func (t *Topic) CheckAccess(ctx context.Context, rights ...Right) error {
	trial := NewTopic(t.config, t.Name)
	defer trial.Close()
	var err error
	if trial.versions, err = trial.bootstrap(ctx); err == nil {
		_, err = trial.describe(ctx)
	}
	if errors.Is(err, errNoTopic) {
		err = trial.create(ctx, &TopicSpec{}, true)
	} else if err == nil {
		err = trial.checkRights(rights)
	}
	if errors.Is(err, kafka.TopicAuthorizationFailed) {
		return t.explainDenial(joined(rights), err)
	}
	return nil
}

// MayWrite reports whether the cluster has another topic of that name, to which this login may write.
func (t *Topic) MayWrite(ctx context.Context, other string) (may bool, err error) {
	err = t.retry(ctx, "looking for the topic "+other, func(ctx context.Context) error {
		response, err := call[*kmsg.MetadataResponse](ctx, t, rightsRequest(other), anyBroker, dialTimeout)
		may = err == nil && len(response.Topics) == 1 && response.Topics[0].ErrorCode == 0 && !lacks(response.Topics[0].AuthorizedOperations, Write)
		return err
	})
	return may, err
}
