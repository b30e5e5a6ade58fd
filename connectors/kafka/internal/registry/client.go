// Package registry talks to a schema registry of Confluent's kind, and reads the messages that are framed for one:
// a zero byte, the id of a schema in four bytes, and the payload.
package registry

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/twmb/franz-go/pkg/sr"
)

const (
	requestTimeout = 10 * time.Second
	remindEvery    = 30 * time.Second
	maxAnswerBytes = 8 << 20
)

// Config says how to reach a registry.
type Config struct {
	// URLs are tried in turn.
	URLs []string
	TLS  *tls.Config
	// Authorize, if set, adds the login to each request.
	Authorize func(*http.Request) error
	// ConnectTimeout bounds the wait for the first answer. 0 is no bound.
	ConnectTimeout time.Duration
	Logger         *slog.Logger
}

// A Client waits out a registry that is away. Its methods may run concurrently.
//
// A login, a certificate or an address that is refused before the registry has ever answered is an error.
// Later it counts as a passing fault, as with brokers.
type Client struct {
	config Config
	// servers has one for each URL, since a proxy that answers for a dead server must not hide the others.
	servers   []*sr.Client
	transport *http.Transport
	answered  atomic.Bool
	fault     atomic.Pointer[error]
	schemas   cache
	// fetching is a lock that a context can give up on. It makes partitions that meet a new id ask for it once.
	fetching chan struct{}
}

// New does not connect.
func New(config Config) (*Client, error) {
	c := &Client{config: config, transport: http.DefaultTransport.(*http.Transport).Clone(), fetching: make(chan struct{}, 1)}
	c.transport.TLSClientConfig = config.TLS
	web := &http.Client{Transport: boundedAnswers{c.transport}, Timeout: requestTimeout}
	for _, url := range config.URLs {
		server, err := sr.NewClient(sr.URLs(url), sr.HTTPClient(web), sr.UserAgent("quasi"), sr.PreReq(config.Authorize))
		if err != nil {
			return nil, err
		}
		c.servers = append(c.servers, server)
	}
	return c, nil
}

// Close drops the connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Fault returns the cause of waiting, or nil if no call is waiting out a fault.
func (c *Client) Fault() error {
	if cause := c.fault.Load(); cause != nil {
		return fmt.Errorf("waiting for the schema registry: %w", *cause)
	}
	return nil
}

// Register returns the id of an Avro schema under the subject. It registers the schema only if it is not there,
// so a login that may not write will do once somebody has registered it.
func (c *Client) Register(ctx context.Context, subject, text string) (id int, err error) {
	schema := sr.Schema{Schema: text, Type: sr.TypeAvro}
	err = c.ask(ctx, "registering the schema of results under the subject "+subject, func(ctx context.Context, server *sr.Client) error {
		found, err := server.LookupSchema(ctx, subject, schema)
		if id = found.ID; isNotFound(err) {
			id, err = server.RegisterSchema(ctx, subject, schema, -1, -1)
		}
		return err
	})
	return id, err
}

// ask calls attempt until the registry gives an answer that asking again would not change, or ctx ends.
func (c *Client) ask(ctx context.Context, doing string, attempt func(context.Context, *sr.Client) error) error {
	if limit := c.config.ConnectTimeout; limit > 0 && !c.answered.Load() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf("gave up after %v (--connect-timeout)", limit))
		defer cancel()
	}
	defer c.fault.Store(nil)
	pauses := backoff.ExponentialBackOff{InitialInterval: 50 * time.Millisecond, RandomizationFactor: 0.3, Multiplier: 2, MaxInterval: 2 * time.Second}
	var warned time.Time
	for turn := 0; ; turn++ {
		err := attempt(ctx, c.servers[turn%len(c.servers)])
		switch {
		case err == nil || isNotFound(err):
			if c.answered.Store(true); !warned.IsZero() {
				c.config.Logger.Info("the schema registry answers again")
			}
			return err
		case c.isLasting(err):
			return fmt.Errorf("schema registry: %s: %w", doing, explain(err))
		case ctx.Err() == nil:
			cause := explain(err)
			c.fault.Store(&cause)
			if turn >= len(c.servers) && time.Since(warned) >= remindEvery {
				warned = time.Now()
				c.config.Logger.Warn("waiting for the schema registry", "while", doing, "cause", cause)
			}
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("schema registry: %s: %w: %w", doing, context.Cause(ctx), *cmp.Or(c.fault.Load(), &err))
		case <-time.After(pauses.NextBackOff()):
		}
	}
}

// isNotFound reports whether the registry itself has no such subject, version or schema.
// Any other 404 may come from a proxy, or from a wrong path, and says nothing about the record.
func isNotFound(err error) bool {
	const noSubject, noSchema = 40401, 40403
	answer, ok := errors.AsType[*sr.ResponseError](err)
	return ok && answer.ErrorCode >= noSubject && answer.ErrorCode <= noSchema
}

func (c *Client) isLasting(err error) bool {
	answer, isAnswer := errors.AsType[*sr.ResponseError](err)
	if !isAnswer {
		remote, _ := errors.AsType[*net.OpError](err)
		return !c.answered.Load() && (errors.As(err, new(*tls.CertificateVerificationError)) ||
			errors.Is(err, http.ErrSchemeMismatch) || remote != nil && remote.Op == "remote error")
	}
	switch status := answer.StatusCode; status {
	case http.StatusConflict, http.StatusUnprocessableEntity:
		return true
	case http.StatusRequestTimeout, http.StatusTooManyRequests:
		return false
	default:
		return status < http.StatusInternalServerError && !c.answered.Load()
	}
}

// explain adds the status and the likely remedy to an answer. A proxy's page is left out, because it may repeat the login.
func explain(err error) error {
	answer, ok := errors.AsType[*sr.ResponseError](err)
	if !ok {
		return err
	}
	advice := ""
	switch answer.StatusCode {
	case http.StatusUnauthorized, http.StatusForbidden:
		advice = "; check --registry-user or --registry-token-file, and the rights of that login"
	case http.StatusNotFound:
		advice = "; check that --registry is the address of a schema registry"
	case http.StatusConflict:
		advice = "; the subject holds another schema, so choose another topic for the results"
	}
	message := http.StatusText(answer.StatusCode)
	if answer.ErrorCode != 0 {
		message = answer.Message
	}
	return fmt.Errorf("%s answers %d (%.200s)%s", answer.URL, answer.StatusCode, message, advice)
}

type boundedAnswers struct{ http.RoundTripper }

func (b boundedAnswers) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := b.RoundTripper.RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxAnswerBytes)
	}
	return response, err
}
