package kafkalogin

import (
	"crypto/tls"
	"errors"
	"net/http"
	"os"
)

// The variables that hold a schema registry's secret where no file is named.
const (
	RegistryPasswordVariable = "QUASI_REGISTRY_PASSWORD"
	RegistryTokenVariable    = "QUASI_REGISTRY_TOKEN"
)

// Registry holds the settings of the login to a schema registry. They are apart from the brokers',
// so that no secret of theirs goes to another server.
type Registry struct {
	// CA, Certificate and Key name PEM files.
	CA, Certificate, Key string
	User, PasswordFile   string
	TokenFile            string
}

// TLS returns nil if no certificate is named.
func (r Registry) TLS() (*tls.Config, error) {
	return TLS{CA: r.CA, Certificate: r.Certificate, Key: r.Key}.config("--registry")
}

// Authorize returns what adds the login to a request, or nil if there is none. It checks that the secret can be read.
func (r Registry) Authorize() (authorize func(*http.Request) error, _ error) {
	switch {
	case r.User != "" && r.TokenFile != "":
		return nil, errors.New("give --registry-user or --registry-token-file, not both")
	case r.User != "":
		authorize = r.addPassword
	case r.PasswordFile != "":
		return nil, errors.New("--registry-password-file needs --registry-user")
	case r.TokenFile != "" || os.Getenv(RegistryTokenVariable) != "":
		authorize = r.addToken
	default:
		return nil, nil
	}
	return authorize, authorize(&http.Request{Header: http.Header{}})
}

func (r Registry) addPassword(request *http.Request) error {
	password, err := secret("--registry-password-file", r.PasswordFile, RegistryPasswordVariable)
	request.SetBasicAuth(r.User, password)
	return err
}

func (r Registry) addToken(request *http.Request) error {
	token, err := secret("--registry-token-file", r.TokenFile, RegistryTokenVariable)
	if err == nil && !tokenForm.MatchString(token) {
		return errNoToken
	}
	request.Header.Set("Authorization", "Bearer "+token)
	return err
}
