package wire

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// The kinds of coordinator.
const (
	ofGroup        = 0
	ofTransactions = 1
)

// A coordinator is the broker that keeps a group or a transactional id. It is looked up again after each failure.
type coordinator struct {
	topic *Topic
	kind  int8
	name  string
	// node is the broker's id, if that is known.
	node atomic.Pointer[int32]
}

func (c *coordinator) route(ctx context.Context) (route, error) {
	if node := c.node.Load(); node != nil {
		return toBroker(*node), nil
	}
	request := &kmsg.FindCoordinatorRequest{Version: 2, CoordinatorKey: c.name, CoordinatorType: c.kind}
	response, err := call[*kmsg.FindCoordinatorResponse](ctx, c.topic, request, anyBroker, dialTimeout)
	if err == nil {
		err = errorOf(response.ErrorCode)
	}
	if err != nil {
		return nil, err
	}
	c.node.Store(&response.NodeID)
	return toBroker(response.NodeID), nil
}

// explain looks at the outcome of a request.
func (c *coordinator) explain(err error) error {
	switch {
	case err == nil, isAny(err, kafka.ConcurrentTransactions, kafka.RebalanceInProgress, kafka.MemberIDRequired):
	case errors.Is(err, kafka.GroupAuthorizationFailed) && c.kind == ofGroup:
		return denial{Read, "the group " + c.name, err}
	case errors.Is(err, kafka.TransactionalIDAuthorizationFailed) && c.kind == ofTransactions:
		return denial{Write, "the transactional id " + c.name, err}
	default:
		c.node.Store(nil)
	}
	return err
}

// callAt makes one attempt at the coordinator. code picks the error code out of the response.
func callAt[Response kmsg.Response](ctx context.Context, c *coordinator, request kmsg.Request, timeout time.Duration, code func(Response) int16) (response Response, err error) {
	to, err := c.route(ctx)
	if err == nil {
		response, err = call[Response](ctx, c.topic, request, to, timeout)
	}
	if err == nil {
		err = errorOf(code(response))
	}
	return response, c.explain(err)
}
