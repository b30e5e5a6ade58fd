package kafka

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/quasi/quasi/connectors/kafka/internal/registry"
	"github.com/quasi/quasi/schemas"
)

// RegistryConfig says how to talk to a schema registry. The zero value has no login, and trusts the system's certificates.
type RegistryConfig struct {
	// TLS is for https addresses.
	TLS *tls.Config
	// Authorize, if set, adds the login to each request.
	Authorize func(*http.Request) error
	// ConnectTimeout bounds the first wait for the registry. 0 waits for ever, as all later waits do.
	ConnectTimeout time.Duration
	// Logger may be nil.
	Logger *slog.Logger
}

// A Registry is a schema registry with Confluent's API. With one, a [Source] also reads messages in Avro,
// Protobuf and JSON Schema, and [NewAvroSink] publishes results in Avro. Several of them may share it.
type Registry struct {
	client *registry.Client
}

// NewRegistry takes one http or https address, or several of one registry with commas between them.
// It does not connect. The caller closes the registry.
func NewRegistry(addresses string, config RegistryConfig) (*Registry, error) {
	if strings.Contains(addresses, "@") { // not quoted, because it may hold a password
		return nil, errors.New("the address of a schema registry takes no user or password; see --registry-user")
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	urls := strings.Split(addresses, ",")
	for _, address := range urls {
		switch parsed, err := url.Parse(address); {
		case err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.Host == "":
			return nil, fmt.Errorf("%q is not the address of a schema registry, such as https://host:8081", address)
		case parsed.Scheme == "http" && config.TLS != nil:
			return nil, fmt.Errorf("certificates for the schema registry need an https address, not %s", address)
		case parsed.Scheme == "http" && config.Authorize != nil:
			config.Logger.Warn("without https, the login to the schema registry sends its secret unencrypted", "registry", address)
		}
	}
	client, err := registry.New(registry.Config{
		URLs: urls, TLS: config.TLS, Authorize: config.Authorize, ConnectTimeout: config.ConnectTimeout, Logger: config.Logger,
	})
	if err != nil {
		return nil, err
	}
	return &Registry{client}, nil
}

// newReader returns nil if r is nil.
func (r *Registry) newReader(selection schemas.Selection) *registry.Reader {
	if r == nil {
		return nil
	}
	return r.client.NewReader(selection.Layout == schemas.PackedBig || selection.Layout == schemas.PackedLittle)
}

// fault returns nil unless a registry that is away is being waited for, and then the reason. r may be nil.
func (r *Registry) fault() error {
	if r == nil {
		return nil
	}
	return r.client.Fault()
}

// Close drops the connections. r may be nil.
func (r *Registry) Close() error {
	if r != nil {
		r.client.Close()
	}
	return nil
}
