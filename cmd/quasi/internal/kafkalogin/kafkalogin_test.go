package kafkalogin

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/segmentio/kafka-go/sasl"
)

// Logins against Apache Kafka are tested in integration/kafka.

func firstMessage(t *testing.T, mechanism sasl.Mechanism) string {
	t.Helper()
	_, message, err := mechanism.Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return string(message)
}

func TestRenewedSecretIsUsed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	write := func(text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for want, settings := range map[string]SASL{
		"\x00me\x00new": {Method: Plain, User: "me", PasswordFile: path},
		"n,,\x01auth=Bearer new\x01pool=7\x01\x01": {Method: OAuthBearer, TokenFile: path, Extensions: []string{"pool=7"}},
	} {
		write("old")
		mechanism, err := settings.Mechanism()
		if err != nil {
			t.Fatal(err)
		}
		write("\uFEFFnew\r\n")
		if got := firstMessage(t, mechanism); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestIssuedTokenIsKeptUntilRefused(t *testing.T) {
	var issued atomic.Int32
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token": "token%d", "expires_in": 3600}`, issued.Add(1))
	}))
	defer issuer.Close()
	t.Setenv(PasswordVariable, "hunter2")
	mechanism, err := SASL{Method: OAuthBearer, User: "me", TokenURL: issuer.URL}.Mechanism()
	if err != nil {
		t.Fatal(err)
	}

	session, _, _ := mechanism.Start(t.Context())
	if got := firstMessage(t, mechanism); !strings.Contains(got, "token1") {
		t.Errorf("the second login sends %q", got)
	}
	if _, _, err := session.Next(t.Context(), []byte(`{"status":"invalid_token"}`)); err == nil {
		t.Error("a refusal passed for a login")
	}
	if got := firstMessage(t, mechanism); !strings.Contains(got, "token2") {
		t.Errorf("the login after a refusal sends %q", got)
	}
}

// Mechanism and Config only read files, so nothing here is contacted.
func TestWrongSettings(t *testing.T) {
	t.Setenv(PasswordVariable, "hunter2\x07")
	t.Setenv(TokenVariable, "Bearer hunter2")
	ofSASL := func(s SASL) error { _, err := s.Mechanism(); return err }
	ofTLS := func(s TLS) error { _, err := s.Config(); return err }
	for want, err := range map[string]error{
		"needs --sasl,":               ofSASL(SASL{User: "me"}),
		"needs --sasl-user":           ofSASL(SASL{Method: Plain}),
		"--sasl-password-file":        ofSASL(SASL{Method: Plain, User: "me", PasswordFile: "hunter2"}),
		"SCRAM does not allow":        ofSASL(SASL{Method: ScramSHA256, User: "me"}),
		"need --sasl oauthbearer":     ofSASL(SASL{Method: Plain, TokenFile: "token"}),
		"without the word Bearer":     ofSASL(SASL{Method: OAuthBearer}),
		"is not NAME=VALUE":           ofSASL(SASL{Method: OAuthBearer, Extensions: []string{"auth=x"}}),
		"must use https":              ofSASL(SASL{Method: OAuthBearer, User: "me", TokenURL: "ftp://127.0.0.1/token"}),
		"without a user or password":  ofSASL(SASL{Method: OAuthBearer, TokenURL: "https://me:hunter2@127.0.0.1/token"}),
		"--tls-cert and --tls-key go": ofTLS(TLS{Certificate: "client.pem"}),
		"unencrypted key":             ofTLS(TLS{Certificate: os.DevNull, Key: os.DevNull}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want %q and no secret", err, want)
		}
	}
}
