package kafka

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/segmentio/kafka-go/sasl"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
)

const (
	scheme      = "kafka://"
	defaultPort = "9092"
	maxNameSize = 249
)

var illegalInName = regexp.MustCompile(`[^a-zA-Z0-9._-]`)

// A Connection says how to talk to the brokers. The zero value uses neither TLS nor a login.
type Connection struct {
	TLS  *tls.Config
	SASL sasl.Mechanism
	// ConnectTimeout bounds the first wait for the brokers and the topic. 0 waits for ever, as all later waits do.
	ConnectTimeout time.Duration
	// Logger may be nil.
	Logger *slog.Logger
}

// resolve checks the connection, and takes a URL apart.
func (c Connection) resolve(url string) (cluster wire.Config, topic string, err error) {
	if strings.Contains(url, "@") { // not quoted, because it may hold a password
		return cluster, "", errors.New("a Kafka address takes no user or password; see --sasl")
	}
	if c.ConnectTimeout < 0 {
		return cluster, "", errors.New("--connect-timeout cannot be negative")
	}
	cluster = wire.Config{TLS: c.TLS, SASL: c.SASL, ConnectTimeout: c.ConnectTimeout, Logger: c.Logger}
	if cluster.Logger == nil {
		cluster.Logger = slog.New(slog.DiscardHandler)
	}
	rest, isURL := strings.CutPrefix(url, scheme)
	hosts, topic, _ := strings.Cut(rest, "/")
	if !isURL || hosts == "" || topic == "" {
		return cluster, "", fmt.Errorf("%q is not of the form kafka://host:port/topic", url)
	}
	for host := range strings.SplitSeq(hosts, ",") {
		if !strings.Contains(host, ":") || strings.HasSuffix(host, "]") {
			host += ":" + defaultPort
		}
		name, port, err := net.SplitHostPort(host)
		if number, _ := strconv.Atoi(port); err != nil || name == "" || number < 1 || number > 65535 {
			return cluster, "", fmt.Errorf("%q in %s is not host:port", host, url)
		}
		cluster.Brokers = append(cluster.Brokers, host)
	}
	if c.TLS == nil && c.SASL != nil && (c.SASL.Name() == "PLAIN" || c.SASL.Name() == "OAUTHBEARER") {
		cluster.Logger.Warn("without --tls, this login sends its secret unencrypted", "sasl", strings.ToLower(c.SASL.Name()), "topic", topic)
	}
	return cluster, topic, checkTopicName(topic)
}

func checkTopicName(name string) error {
	if len(name) > maxNameSize || name == "." || name == ".." || illegalInName.MatchString(name) {
		return fmt.Errorf("%q cannot name a topic: Kafka allows up to %d letters, digits, '.', '_' and '-'", name, maxNameSize)
	}
	return nil
}
