package kafkalogin

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// The forms that RFC 7628 gives to a token and to an extension.
var (
	tokenForm     = regexp.MustCompile(`^[A-Za-z0-9._~+/-]+=*$`)
	extensionForm = regexp.MustCompile(`^[A-Za-z]+=[ -~]+$`)
)

var errNoToken = errors.New("the token has a character that no bearer token has: give it alone, without the word Bearer or quotes")

// A bearer is the OAUTHBEARER mechanism of RFC 7628, which kafka-go lacks.
type bearer struct {
	settings SASL

	// issued is the last token from the token URL. All connections share it until it expires.
	mutex  sync.Mutex
	issued *oauth2.Token
}

func (s SASL) bearer() (sasl.Mechanism, error) {
	for _, extension := range s.Extensions {
		if !extensionForm.MatchString(extension) || strings.HasPrefix(extension, "auth=") {
			return nil, fmt.Errorf("--sasl-extension: %q is not NAME=VALUE, with a name of letters other than auth", extension)
		}
	}
	b := &bearer{settings: s}
	var err error
	switch {
	case s.TokenURL != "" && s.TokenFile != "":
		err = errors.New("give --sasl-token-file or --sasl-token-url, not both")
	case s.TokenURL != "":
		if err = checkTokenURL(s.TokenURL); err == nil {
			_, err = s.password()
		}
	case s.User+s.PasswordFile != "" || len(s.Scopes) > 0:
		err = errors.New("with --sasl oauthbearer, a user, a password and scopes are for --sasl-token-url")
	default:
		_, err = b.token(context.Background())
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

func checkTokenURL(text string) error {
	address, err := url.Parse(text)
	if err != nil || address.Host == "" || address.User != nil {
		return errors.New("--sasl-token-url must be of the form https://host/path, without a user or password")
	}
	ip, _ := netip.ParseAddr(address.Hostname())
	if local := ip.IsLoopback() || address.Hostname() == "localhost"; address.Scheme == "https" || address.Scheme == "http" && local {
		return nil
	}
	return errors.New("--sasl-token-url must use https, because the password is sent there")
}

func (b *bearer) Name() string { return "OAUTHBEARER" }

func (b *bearer) Start(ctx context.Context) (sasl.StateMachine, []byte, error) {
	token, err := b.token(ctx)
	if err != nil {
		return nil, nil, err
	}
	pairs := append([]string{"n,,", "auth=Bearer " + token}, b.settings.Extensions...)
	return b, []byte(strings.Join(pairs, "\x01") + "\x01\x01"), nil
}

// Next takes the broker's answer, which is empty unless it refuses the token.
func (b *bearer) Next(_ context.Context, answer []byte) (done bool, response []byte, err error) {
	if len(answer) == 0 {
		return true, nil, nil
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.issued = nil
	return false, nil, fmt.Errorf("%w: %.200q", kafka.SASLAuthenticationFailed, answer)
}

func (b *bearer) token(ctx context.Context) (token string, err error) {
	if b.settings.TokenURL != "" {
		token, err = b.request(ctx)
	} else {
		token, err = secret("--sasl-token-file", b.settings.TokenFile, TokenVariable)
	}
	if err == nil && !tokenForm.MatchString(token) {
		return "", errNoToken
	}
	return token, err
}

// tokenClient follows no redirect, which would carry the password to another address.
var tokenClient = &http.Client{
	Timeout:       10 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func (b *bearer) request(ctx context.Context) (string, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.issued.Valid() {
		return b.issued.AccessToken, nil
	}
	password, err := b.settings.password()
	if err != nil {
		return "", err
	}
	client := clientcredentials.Config{ClientID: b.settings.User, ClientSecret: password, TokenURL: b.settings.TokenURL, Scopes: b.settings.Scopes}
	b.issued, err = client.Token(context.WithValue(ctx, oauth2.HTTPClient, tokenClient))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// The body is left out, because a server may repeat the password in it.
		err = fmt.Errorf("--sasl-token-url answered %s", refusal.Response.Status)
		if status := refusal.Response.StatusCode; status < http.StatusInternalServerError && status != http.StatusTooManyRequests {
			err = fmt.Errorf("%w: %w", err, kafka.SASLAuthenticationFailed)
		}
		return "", err
	}
	if err != nil {
		return "", fmt.Errorf("--sasl-token-url: %w", err)
	}
	return b.issued.AccessToken, nil
}
