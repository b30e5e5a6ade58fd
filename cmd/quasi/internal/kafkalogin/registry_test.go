package kafkalogin

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestARegistryGetsTheSecretOfTheMoment(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	for want, login := range map[string]Registry{"Basic dTpuZXc=": {User: "u", PasswordFile: path}, "Bearer new": {TokenFile: path}} {
		if err := os.WriteFile(path, []byte("old\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		authorize, err := login.Authorize()
		if err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte("new\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		request := &http.Request{Header: http.Header{}}
		if err := authorize(request); err != nil || request.Header.Get("Authorization") != want {
			t.Errorf("got %v (%v), want %s", request.Header, err, want)
		}
	}
}

func TestWrongRegistrySettingsNameTheirFlags(t *testing.T) {
	t.Setenv(RegistryPasswordVariable, "")
	t.Setenv(RegistryTokenVariable, "Bearer hush")
	for want, login := range map[string]Registry{
		"set QUASI_REGISTRY_PASSWORD":           {User: "u"},
		"needs --registry-user":                 {PasswordFile: "p"},
		"not both":                              {User: "u", TokenFile: "t"},
		"without the word Bearer":               {},
		"--registry-cert and --registry-key go": {Key: "k"},
		"--registry-ca: ":                       {CA: filepath.Join(t.TempDir(), "missing")},
	} {
		_, err := login.TLS()
		if err == nil {
			_, err = login.Authorize()
		}
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%+v gives %v, want %q", login, err, want)
		}
	}
}
