package pipeline

import (
	"bytes"
	"context"
	"io"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// A fakeShard is one partition that a test feeds by hand. It is its own source.
type fakeShard struct {
	name  string
	input chan Delivery
	next  int64
	// onSave and onReject, if set, decide the outcome of those calls.
	onSave, onReject func(context.Context) error

	mutex    sync.Mutex
	state    []byte
	saves    int
	rejected []Message
	released int
}

func newFakeShard() *fakeShard { return &fakeShard{name: "fake", input: make(chan Delivery, 100)} }

// successor returns the shard as its next owner finds it, once this one's pipeline has ended.
func (s *fakeShard) successor() *fakeShard {
	next := newFakeShard()
	next.state, next.next = s.state, s.next
	return next
}

func (s *fakeShard) send(messages ...Message) {
	for i := range messages {
		messages[i].Offset = s.next
		s.next++
	}
	s.input <- Delivery{Messages: messages, After: Position{Offsets: map[int32]int64{0: s.next}}, Release: func() {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.released++
	}}
}

func message(key string, rows ...string) Message {
	return Message{Key: []byte(key), Rows: rowsOf(rows...)}
}

func (s *fakeShard) Serve(ctx context.Context, process func(context.Context, Shard) error) error {
	return process(ctx, s)
}

func (s *fakeShard) Name() string { return s.name }

func (s *fakeShard) Restore(_ context.Context, load func(io.Reader) error) error {
	if s.state == nil {
		return nil
	}
	return load(bytes.NewReader(s.state))
}

func (s *fakeShard) Read(ctx context.Context) (Delivery, error) {
	select {
	case delivery, open := <-s.input:
		if !open {
			return delivery, io.EOF
		}
		return delivery, nil
	case <-ctx.Done():
		return Delivery{}, ctx.Err()
	}
}

func (s *fakeShard) Reject(ctx context.Context, bad []Message) error {
	s.rejected = append(s.rejected, bad...)
	if s.onReject != nil {
		return s.onReject(ctx)
	}
	return nil
}

func (s *fakeShard) Save(ctx context.Context, _ Position, write func(io.Writer) error) error {
	if s.onSave != nil {
		if err := s.onSave(ctx); err != nil {
			return err
		}
	}
	var state bytes.Buffer
	err := write(&state)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.state, s.saves = state.Bytes(), s.saves+1
	return err
}

// A changingShard is a fakeShard that also saves changes.
type changingShard struct {
	*fakeShard
	changes int
}

func (s *changingShard) Serve(ctx context.Context, process func(context.Context, Shard) error) error {
	return process(ctx, s)
}

func (s *changingShard) SaveChanges(_ context.Context, _ Position, write func(io.Writer) error) (bool, error) {
	state := bytes.NewBuffer(s.state)
	err := write(state)
	s.state, s.changes = state.Bytes(), s.changes+1
	return true, err
}

// counts returns the checkpoints saved and the deliveries released, once nothing more can happen without time passing.
func (s *fakeShard) counts() (saves, released int) {
	synctest.Wait()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.saves, s.released
}

type sourceFunc func(ctx context.Context, process func(context.Context, Shard) error) error

func (f sourceFunc) Serve(ctx context.Context, process func(context.Context, Shard) error) error {
	return f(ctx, process)
}

func sourceOf(shards ...*fakeShard) Source {
	return sourceFunc(func(ctx context.Context, process func(context.Context, Shard) error) error {
		group, ctx := errgroup.WithContext(ctx)
		for _, shard := range shards {
			group.Go(func() error { return process(ctx, shard) })
		}
		return group.Wait()
	})
}

// A recorder keeps results. While it has a gate, Publish waits for that to open.
type recorder struct {
	gate    chan struct{}
	mutex   sync.Mutex
	results []*schemas.Result
}

func (r *recorder) Publish(ctx context.Context, outcome Outcome) error {
	if r.gate != nil {
		select {
		case <-r.gate:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.results = append(r.results, outcome.Result)
	return nil
}

// mustHaveSeen checks the row counts of the results, once nothing more can happen without time passing.
func (r *recorder) mustHaveSeen(t *testing.T, want ...int64) {
	t.Helper()
	synctest.Wait()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	var got []int64
	for _, result := range r.results {
		got = append(got, result.RowsSeen)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("results came after %v rows, want %v", got, want)
	}
}

// A job is a pipeline that runs beside the test.
type job struct {
	stop context.CancelFunc
	done chan error
}

func start(t *testing.T, config Config, source Source, sink Sink) job {
	if config.Options == (kernel.Options{}) {
		config.Options = kernel.DefaultOptions()
	}
	ctx, stop := context.WithCancel(t.Context())
	j := job{stop, make(chan error, 1)}
	go func() { j.done <- Run(ctx, config, source, sink) }()
	return j
}

func (j job) mustEnd(t *testing.T) {
	t.Helper()
	if err := <-j.done; err != nil {
		t.Fatal(err)
	}
}

// runThrough feeds the messages to a pipeline, ends its input, and returns its results.
func runThrough(t *testing.T, config Config, shard *fakeShard, messages ...Message) []*schemas.Result {
	t.Helper()
	shard.send(messages...)
	close(shard.input)
	var sink recorder
	start(t, config, shard, &sink).mustEnd(t)
	return sink.results
}
