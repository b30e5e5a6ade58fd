package main

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/quasi/quasi/cmd/quasi/internal/kafkalogin"
	"github.com/quasi/quasi/connectors/kafka"
)

// avroFormat is the value of --result-format that needs a registry.
const avroFormat = "avro"

// registryFlags say how to reach a schema registry.
type registryFlags struct {
	url   string
	login kafkalogin.Registry
}

func (r *registryFlags) add(flags *pflag.FlagSet) {
	login := &r.login
	flags.StringVar(&r.url, "registry", "", "read Avro, Protobuf and JSON Schema messages with the schema registry at `URL`")
	flags.StringVar(&login.User, "registry-user", "", "log in to the registry as `NAME`")
	flags.StringVar(&login.PasswordFile, "registry-password-file", "", "read that password from `FILE` (default: the variable "+kafkalogin.RegistryPasswordVariable+")")
	flags.StringVar(&login.TokenFile, "registry-token-file", "", "log in to the registry with the bearer token in `FILE` (default: the variable "+kafkalogin.RegistryTokenVariable+")")
	flags.StringVar(&login.CA, "registry-ca", "", "trust the certificates in this PEM `FILE` for the registry, in place of the system's")
	flags.StringVar(&login.Certificate, "registry-cert", "", "show the registry the client certificate in this PEM `FILE`")
	flags.StringVar(&login.Key, "registry-key", "", "the key of --registry-cert is in this PEM `FILE`")
}

// open returns nil without --registry. It reads the files that the flags name, and does not connect. An error is a wrong call.
func (r *registryFlags) open(brokers kafka.Connection) (*kafka.Registry, error) {
	if r.url == "" {
		return nil, usageError(r.checkUnused())
	}
	security, tlsErr := r.login.TLS()
	authorize, loginErr := r.login.Authorize()
	if err := errors.Join(tlsErr, loginErr); err != nil {
		return nil, usageError(err)
	}
	registry, err := kafka.NewRegistry(r.url, kafka.RegistryConfig{
		TLS: security, Authorize: authorize, ConnectTimeout: brokers.ConnectTimeout, Logger: brokers.Logger,
	})
	return registry, usageError(err)
}

// checkUnused reports a flag that has no effect where no registry is asked.
func (r *registryFlags) checkUnused() error {
	switch {
	case r.url != "":
		return errors.New("--registry needs a Kafka topic in --from, or --result-format avro")
	case r.login != (kafkalogin.Registry{}):
		return errors.New("a login or a certificate for a schema registry needs --registry")
	}
	return nil
}

// checkRegistry reports a registry that a stream lacks, or would not use.
func (s *streamFlags) checkRegistry() error {
	switch inAvro := s.resultFormat == avroFormat; {
	case inAvro && (s.registry.url == "" || !isURL(s.to)):
		return errors.New("--result-format avro needs --registry, and a Kafka topic in --to")
	case inAvro || s.fromKafka():
		return nil
	}
	return s.registry.checkUnused()
}
