package wire

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// versions has the range that the brokers take of each request.
type versions map[kmsg.Key]kmsg.ApiVersionsResponseApiKey

func (v versions) agree(request kmsg.Request) int16 {
	taken := v[kmsg.Key(request.Key())]
	return max(taken.MinVersion, min(taken.MaxVersion, request.GetVersion()))
}

const (
	firstMetadataWithID = 10
	firstFetchWithID    = 13
	// firstUsableFetch is the newest of Kafka 2.4, which is the first to create a topic from its own defaults.
	firstUsableFetch = 11
	// headStart is how long an address may take to answer before the next is tried as well.
	headStart = 200 * time.Millisecond
)

// bootstrapAddresses are the addresses through which a cluster can be entered.
type bootstrapAddresses struct {
	mutex sync.Mutex
	// current answered last. kafka-go is given only that one, because it takes any address that connects for a broker.
	current string
	// learnt are the brokers that the cluster has named.
	learnt    []string
	refreshed time.Time
}

func (t *Topic) entry() net.Addr {
	t.addresses.mutex.Lock()
	defer t.addresses.mutex.Unlock()
	return kafka.TCP(cmp.Or(t.addresses.current, t.config.Brokers[0]))
}

// candidates returns each known address once, the likeliest first.
func (t *Topic) candidates() (addresses []string) {
	t.addresses.mutex.Lock()
	defer t.addresses.mutex.Unlock()
	for _, address := range slices.Concat([]string{t.addresses.current}, t.config.Brokers, t.addresses.learnt) {
		if address != "" && !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

func (t *Topic) learn(brokers []kmsg.MetadataResponseBroker) {
	t.addresses.mutex.Lock()
	defer t.addresses.mutex.Unlock()
	t.addresses.learnt = nil
	for _, broker := range brokers {
		t.addresses.learnt = append(t.addresses.learnt, net.JoinHostPort(broker.Host, strconv.Itoa(int(broker.Port))))
	}
}

// bootstrap makes the first address at which a broker answers the entry. It does so before kafka-go tries,
// whose error would be "unexpected EOF" whatever is wrong.
func (t *Topic) bootstrap(ctx context.Context) (versions, error) {
	type answer struct {
		address  string
		versions versions
		err      error
	}
	var probes sync.WaitGroup
	defer probes.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	untried := t.candidates()
	answers := make(chan answer, len(untried))
	var failure error
	for unanswered := len(untried); unanswered > 0; {
		if len(untried) > 0 {
			address := untried[0]
			untried = untried[1:]
			probes.Go(func() {
				taken, err := t.probe(ctx, address)
				answers <- answer{address, taken, err}
			})
		}
		select {
		case <-time.After(headStart):
		case got := <-answers:
			if got.err == nil {
				t.addresses.mutex.Lock()
				defer t.addresses.mutex.Unlock()
				t.addresses.current = got.address
				return got.versions, nil
			}
			if unanswered--; failure == nil || errors.As(got.err, new(misconfigured)) {
				failure = got.err
			}
		}
	}
	return nil, failure
}

func (t *Topic) probe(ctx context.Context, address string) (versions, error) {
	response, err := t.ask(ctx, address, t.config.TLS, new(kmsg.ApiVersionsRequest))
	if err != nil {
		return nil, t.explainProbe(ctx, address, err)
	}
	taken := versions{}
	for _, api := range response.(*kmsg.ApiVersionsResponse).ApiKeys {
		taken[kmsg.Key(api.ApiKey)] = api
	}
	if taken[kmsg.Fetch].MaxVersion < firstUsableFetch {
		return nil, misconfigured{fmt.Errorf("the listener at %s serves no records: it is a controller's, or older than Kafka 2.4", address)}
	}
	return taken, nil
}

// ask sends one request on a connection of its own, without a login.
func (t *Topic) ask(ctx context.Context, address string, security *tls.Config, request kmsg.Request) (kmsg.Response, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	plain, err := t.dial(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	defer plain.Close()
	defer context.AfterFunc(ctx, func() { plain.Close() })()
	conn := plain
	if security != nil {
		if security.ServerName == "" {
			security = security.Clone()
			security.ServerName, _, _ = net.SplitHostPort(address)
		}
		conn = tls.Client(plain, security)
	}
	page := new(Page)
	if err := page.exchange(conn, request, 1<<20); err != nil {
		if ctx.Err() != nil {
			return nil, fmt.Errorf("%s takes connections but does not answer; is it a Kafka broker?", address)
		}
		return nil, err
	}
	return page.response, nil
}

func (t *Topic) explainProbe(ctx context.Context, address string, err error) error {
	var dialing *net.OpError
	switch {
	case errors.As(err, &dialing) && dialing.Op == "dial":
		return err
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return misconfigured{fmt.Errorf("the certificate of the broker at %s is not trusted; check --tls-ca and the host name: %w", address, err)}
	case isTLSRefusal(err):
		return misconfigured{fmt.Errorf("the broker at %s refused the TLS connection; it may want a client certificate that it trusts (--tls-cert, --tls-key): %w", address, err)}
	}
	if t.config.TLS == nil {
		// An empty pool trusts nobody, so this ends within the handshake, in a way that only TLS does.
		if _, err := t.ask(ctx, address, &tls.Config{RootCAs: x509.NewCertPool()}, new(kmsg.ApiVersionsRequest)); isTLSRefusal(err) {
			return misconfigured{fmt.Errorf("the server at %s expects TLS; add --tls", address)}
		}
	} else if _, err := t.ask(ctx, address, nil, new(kmsg.ApiVersionsRequest)); err == nil {
		return misconfigured{fmt.Errorf("the broker at %s does not speak TLS on that port; leave out the --tls flags, or use its TLS port", address)}
	}
	if errors.Is(err, errNotKafka) || errors.As(err, new(tls.RecordHeaderError)) {
		return misconfigured{fmt.Errorf("the server at %s is not a Kafka broker; check the address", address)}
	}
	return fmt.Errorf("contacting the broker at %s: %w", address, err)
}

// explainLogin looks into the failure of the first request that needs a login.
func (t *Topic) explainLogin(ctx context.Context, err error) error {
	switch {
	case errors.Is(err, kafka.SASLAuthenticationFailed):
		return misconfigured{fmt.Errorf("the %s login was refused; check the user and the password or token: %w", t.config.SASL.Name(), err)}
	case errors.Is(err, kafka.IllegalSASLState):
		return misconfigured{errors.New("the broker takes no SASL login on that port; leave out --sasl, or use its SASL port")}
	case errors.Is(err, kafka.UnsupportedSASLMechanism):
		return misconfigured{fmt.Errorf("the broker does not take %s logins; it offers --sasl %s", t.config.SASL.Name(), t.mechanisms(ctx))}
	case t.config.SASL == nil && (errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || errors.As(err, new(*net.OpError))):
		if offered := t.mechanisms(ctx); offered != "" {
			return misconfigured{fmt.Errorf("the broker expects a SASL login; add --sasl %s", offered)}
		}
	}
	return err
}

// mechanisms returns the logins that a broker lists when it is asked for none, in the spelling of --sasl.
func (t *Topic) mechanisms(ctx context.Context) string {
	response, err := t.ask(ctx, t.entry().String(), t.config.TLS, &kmsg.SASLHandshakeRequest{Version: 1})
	if err != nil {
		return ""
	}
	return strings.ToLower(strings.Join(response.(*kmsg.SASLHandshakeResponse).SupportedMechanisms, " or "))
}
