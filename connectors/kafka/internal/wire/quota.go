package wire

import (
	"context"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// A broker answers a client over its quota at once, names a time, and ignores the connection for that long.
// A request sent sooner would seem lost, and be repeated on a new connection.
type quota struct {
	mutex         sync.Mutex
	until, warned time.Time
}

func (t *Topic) noteThrottle(response kmsg.Response) {
	throttled, ok := response.(kmsg.ThrottleResponse)
	if !ok {
		return
	}
	millis, afterResponse := throttled.Throttle()
	if millis <= 0 || !afterResponse {
		return
	}
	pause := time.Duration(millis) * time.Millisecond
	t.quota.mutex.Lock()
	defer t.quota.mutex.Unlock()
	if until := time.Now().Add(pause); until.After(t.quota.until) {
		t.quota.until = until
	}
	if pause >= quietFor && time.Since(t.quota.warned) >= remindEvery {
		t.quota.warned = time.Now()
		t.config.Logger.Warn("the brokers throttle this client, which is over its quota", "topic", t.Name, "pause", pause)
	}
}

func (t *Topic) awaitQuota(ctx context.Context) error {
	t.quota.mutex.Lock()
	until := t.quota.until
	t.quota.mutex.Unlock()
	return sleep(ctx, time.Until(until))
}

// sleep returns the context's error if that ends first.
func sleep(ctx context.Context, pause time.Duration) error {
	if pause <= 0 {
		return nil
	}
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
