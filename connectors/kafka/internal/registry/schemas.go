package registry

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/quasi/quasi/connectors/kafka/internal/tojson"
)

const (
	// The cache holds at most so many schemas, and so much of their text.
	maxSchemas     = 1000
	maxCachedBytes = 16 << 20
	// maxReferences bounds the schemas that one may refer to, directly or not.
	maxReferences = 200
)

var errTooLarge = fmt.Errorf("with what it refers to, it is past the limit of %d MiB or %d schemas", maxAnswerBytes>>20, maxReferences)

// A schema is what the registry says of an id.
type schema struct {
	format sr.SchemaType
	// payloads is nil for JSON, which needs no schema to be read.
	payloads tojson.Schema
	// bytes is the length of its text, references included.
	bytes int
	// unusable says why no record with this id can be read.
	unusable error
}

// schemaOf returns an error only if the registry cannot be asked. An id that it does not know gives nil.
func (c *Client) schemaOf(ctx context.Context, id uint32) (*schema, error) {
	if s := c.schemas.get(id); s != nil {
		return s, nil
	}
	select {
	case c.fetching <- struct{}{}:
		defer func() { <-c.fetching }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if s := c.schemas.get(id); s != nil {
		return s, nil
	}
	var s *schema
	err := c.ask(ctx, fmt.Sprint("looking up the schema ", id), func(ctx context.Context, server *sr.Client) (err error) {
		s, err = fetch(ctx, server, int(id))
		return err
	})
	if isNotFound(err) {
		return nil, nil
	}
	if err == nil {
		c.schemas.put(id, s)
	}
	return s, err
}

func fetch(ctx context.Context, server *sr.Client, id int) (*schema, error) {
	root, err := server.SchemaByID(ctx, id)
	if err == nil && root.Type == sr.TypeJSON {
		return &schema{format: root.Type}, nil
	}
	all := sources{server: server, visited: map[sr.SchemaReference]bool{}}
	if err == nil {
		if err = all.add(ctx, fmt.Sprint("schema ", id), root); isNotFound(err) {
			return &schema{unusable: err}, nil
		}
	}
	if errors.Is(err, errTooLarge) || errors.As(err, new(*http.MaxBytesError)) {
		return &schema{unusable: errTooLarge}, nil
	}
	if err != nil {
		return nil, err
	}
	parse := tojson.ParseAvro
	if root.Type == sr.TypeProtobuf {
		parse = tojson.ParseProtobuf
	}
	s := &schema{format: root.Type, bytes: all.bytes}
	s.payloads, s.unusable = parse(all.ordered)
	return s, nil
}

// sources collects a schema and all that it refers to, each after what it refers to in turn.
type sources struct {
	server  *sr.Client
	visited map[sr.SchemaReference]bool
	ordered []tojson.Source
	bytes   int
}

func (s *sources) add(ctx context.Context, name string, schema sr.Schema) error {
	if s.bytes += len(schema.Schema); s.bytes > maxAnswerBytes || len(s.visited) > maxReferences {
		return errTooLarge
	}
	for _, reference := range schema.References {
		if s.visited[reference] {
			continue
		}
		s.visited[reference] = true
		// Old records stay readable after their subjects were deleted, unless that was done for good.
		referred, err := s.server.SchemaByVersion(sr.WithParams(ctx, sr.ShowDeleted), reference.Subject, reference.Version)
		if err != nil {
			return fmt.Errorf("its reference to version %d of %q: %w", reference.Version, reference.Subject, err)
		}
		if err := s.add(ctx, reference.Name, referred.Schema); err != nil {
			return err
		}
	}
	s.ordered = append(s.ordered, tojson.Source{Name: name, Text: schema.Schema})
	return nil
}

// A cache drops schemas at random when it is full. One that is still in use costs a request to get back.
type cache struct {
	mutex sync.RWMutex
	byID  map[uint32]*schema
	bytes int
}

func (c *cache) get(id uint32) *schema {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	return c.byID[id]
}

// put takes an id that the cache does not hold.
func (c *cache) put(id uint32, s *schema) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.byID == nil {
		c.byID = map[uint32]*schema{}
	}
	for old, dropped := range c.byID {
		if len(c.byID) < maxSchemas && c.bytes+s.bytes <= maxCachedBytes {
			break
		}
		delete(c.byID, old)
		c.bytes -= dropped.bytes
	}
	c.byID[id], c.bytes = s, c.bytes+s.bytes
}
