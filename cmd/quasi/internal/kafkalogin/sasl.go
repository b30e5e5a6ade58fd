package kafkalogin

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
)

// The variables that hold a secret where no file is named.
const (
	PasswordVariable = "QUASI_SASL_PASSWORD"
	TokenVariable    = "QUASI_SASL_TOKEN"
)

// The methods, as --sasl spells them.
const (
	Plain       = "plain"
	ScramSHA256 = "scram-sha-256"
	ScramSHA512 = "scram-sha-512"
	OAuthBearer = "oauthbearer"
)

// SASL holds the --sasl settings.
type SASL struct {
	Method             string
	User, PasswordFile string
	// OAuthBearer takes a token as it is, or gets one from TokenURL with the user and the password as client credentials.
	TokenFile, TokenURL string
	Scopes              []string
	// Extensions are name=value pairs that go with a token.
	Extensions []string
}

// Mechanism returns nil if there is no login. It checks that the secret can be read, and asks no server.
func (s SASL) Mechanism() (sasl.Mechanism, error) {
	hasOAuthSettings := s.TokenFile != "" || s.TokenURL != "" || len(s.Scopes)+len(s.Extensions) > 0
	switch {
	case s.Method == OAuthBearer:
		return s.bearer()
	case hasOAuthSettings:
		return nil, errors.New("--sasl-token-file, --sasl-token-url, --sasl-scope and --sasl-extension need --sasl oauthbearer")
	case s.Method == "" && s.User+s.PasswordFile != "":
		return nil, errors.New("a user or a password needs --sasl, which names the kind of login")
	case s.Method == "":
		return nil, nil
	}
	login := passwordLogin{s}
	if _, err := login.current(); err != nil {
		return nil, err
	}
	return login, nil
}

func (s SASL) password() (string, error) {
	if s.User == "" {
		return "", fmt.Errorf("--sasl %s needs --sasl-user", s.Method)
	}
	return secret("--sasl-password-file", s.PasswordFile, PasswordVariable)
}

// secret reads the file that a flag names, less its line end, or else the variable.
func secret(flag, path, variable string) (string, error) {
	if path == "" {
		if value := os.Getenv(variable); value != "" {
			return value, nil
		}
		return "", fmt.Errorf("the login needs a secret: set %s, or give %s", variable, flag)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		// The path is left out, because it may be the secret itself, given by mistake.
		return "", fmt.Errorf("%s: %w", flag, errors.Unwrap(err))
	}
	value := strings.TrimRight(strings.TrimPrefix(string(text), "\uFEFF"), "\r\n")
	if value == "" {
		return "", fmt.Errorf("%s: %s is empty", flag, path)
	}
	return value, nil
}

// A passwordLogin is PLAIN or SCRAM with the password of the moment.
type passwordLogin struct{ SASL }

func (p passwordLogin) Name() string { return strings.ToUpper(p.Method) }

func (p passwordLogin) Start(ctx context.Context) (sasl.StateMachine, []byte, error) {
	mechanism, err := p.current()
	if err != nil {
		return nil, nil, err
	}
	return mechanism.Start(ctx)
}

func (p passwordLogin) current() (sasl.Mechanism, error) {
	password, err := p.password()
	if err != nil {
		return nil, err
	}
	algorithm := scram.SHA512
	switch p.Method {
	case Plain:
		return plain.Mechanism{Username: p.User, Password: password}, nil
	case ScramSHA256:
		algorithm = scram.SHA256
	}
	mechanism, err := scram.Mechanism(algorithm, p.User, password)
	if err != nil { // not wrapped, because it quotes the password
		return nil, errors.New("the user or the password has a character that SCRAM does not allow")
	}
	return mechanism, nil
}
