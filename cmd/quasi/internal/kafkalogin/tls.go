// Package kafkalogin turns the --tls, --sasl and --registry settings into what the Kafka connector takes.
// Secrets come from files or the environment, never from flags, which other users of a machine can read.
// A file is read again for each connection, so a renewed certificate, password or token needs no restart.
package kafkalogin

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
)

// TLS holds the --tls settings. Any of them turns TLS on.
type TLS struct {
	On bool
	// CA, Certificate and Key name PEM files.
	CA, Certificate, Key string
	ServerName           string
}

// Config returns nil if TLS is off.
func (t TLS) Config() (*tls.Config, error) { return t.config("--tls") }

// config names the settings in its errors by flags that begin with prefix.
func (t TLS) config(prefix string) (*tls.Config, error) {
	if t == (TLS{}) {
		return nil, nil
	}
	config := &tls.Config{ServerName: t.ServerName}
	if t.CA != "" {
		text, err := os.ReadFile(t.CA)
		if err != nil {
			return nil, fmt.Errorf("%s-ca: %w", prefix, err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("%s-ca: %s holds no certificate in PEM form", prefix, t.CA)
		}
	}
	if (t.Certificate == "") != (t.Key == "") {
		return nil, fmt.Errorf("%s-cert and %[1]s-key go together; they may name the same file", prefix)
	}
	if t.Certificate != "" {
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return t.certificate(prefix) }
		if _, err := t.certificate(prefix); err != nil {
			return nil, err
		}
	}
	return config, nil
}

func (t TLS) certificate(prefix string) (*tls.Certificate, error) {
	pair, err := tls.LoadX509KeyPair(t.Certificate, t.Key)
	if err != nil {
		return nil, fmt.Errorf("%s-cert and %[1]s-key must name a certificate and its unencrypted key, in PEM form: %w", prefix, err)
	}
	return &pair, nil
}
