package testbroker

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"time"
)

// Security describes the guarded listeners of a broker, and the credentials made up for them.
type Security struct {
	// The addresses of the listeners. Both SASL listeners offer PLAIN, SCRAM-SHA-256, SCRAM-SHA-512
	// and OAUTHBEARER, which takes any unsigned JSON web token that has not expired.
	TLS, MutualTLS, SASL, SASLOverTLS string
	// Behind is a plain listener that tells clients to connect to Front, where a test can put a proxy.
	Behind, Front string
	// User may do anything. Guests log in by PLAIN, with the same password, and may do only what ACLs allow them.
	User, Password string
	Guests         [2]string
	// The broker's certificate is signed by Trusted, and it accepts clients signed by Trusted.
	Trusted, Untrusted Authority
}

// An Authority names the PEM files of a certificate authority and of a certificate that it signed.
type Authority struct {
	CA, Certificate, Key string
}

func secure(n *node) (*Security, error) {
	s := &Security{
		TLS: freeAddress(), MutualTLS: freeAddress(), SASL: freeAddress(), SASLOverTLS: freeAddress(), Behind: freeAddress(), Front: freeAddress(),
		User: "optimizer", Password: rand.Text(), Guests: [2]string{"guest", "other"},
	}
	var err error
	if s.Trusted, err = newAuthority(n.path("trusted")); err != nil {
		return nil, err
	}
	if s.Untrusted, err = newAuthority(n.path("untrusted")); err != nil {
		return nil, err
	}
	guarded := fmt.Sprintf(",TLS://%s,MUTUAL://%s,LOGIN://%s,LOGINTLS://%s", s.TLS, s.MutualTLS, s.SASL, s.SASLOverTLS)
	n.listeners = guarded + ",PROXIED://" + s.Behind
	n.protocols = ",TLS:SSL,MUTUAL:SSL,LOGIN:SASL_PLAINTEXT,LOGINTLS:SASL_SSL,PROXIED:PLAINTEXT"
	n.createsTopics = true
	n.properties = fmt.Sprintf(`
advertised.listeners=PLAINTEXT://%s%s,PROXIED://%s
authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer
super.users=User:ANONYMOUS;User:CN=test;User:%s
ssl.keystore.type=PEM
ssl.keystore.location=%s
ssl.truststore.type=PEM
ssl.truststore.location=%s
listener.name.mutual.ssl.client.auth=required
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER
`, n.address, guarded, s.Front, s.User, n.path("trusted-both.pem"), s.Trusted.CA)
	for _, listener := range []string{"login", "logintls"} {
		n.properties += fmt.Sprintf(`
listener.name.%[1]s.plain.sasl.jaas.config=%[2]s.plain.PlainLoginModule required user_%[3]s="%[4]s" user_%[5]s="%[4]s" user_%[6]s="%[4]s";
listener.name.%[1]s.scram-sha-256.sasl.jaas.config=%[2]s.scram.ScramLoginModule required;
listener.name.%[1]s.scram-sha-512.sasl.jaas.config=%[2]s.scram.ScramLoginModule required;
listener.name.%[1]s.oauthbearer.sasl.jaas.config=%[2]s.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";
`, listener, "org.apache.kafka.common.security", s.User, s.Password, s.Guests[0], s.Guests[1])
	}
	for _, mechanism := range []string{"SCRAM-SHA-256", "SCRAM-SHA-512"} {
		n.formatFlags = append(n.formatFlags, "--add-scram", fmt.Sprintf("%s=[name=%s,password=%s]", mechanism, s.User, s.Password))
	}
	return s, nil
}

// newAuthority writes files whose names start with prefix. The one certificate serves both 127.0.0.1 and clients.
func newAuthority(prefix string) (Authority, error) {
	root := &x509.Certificate{
		Subject: pkix.Name{CommonName: "test authority " + rand.Text()},
		IsCA:    true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	rootPEM, rootKey, err := issue(root, root, nil)
	if err != nil {
		return Authority{}, err
	}
	leafPEM, leafKey, err := issue(&x509.Certificate{
		Subject:     pkix.Name{CommonName: "test"},
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}, root, rootKey)
	if err != nil {
		return Authority{}, err
	}
	key, err := x509.MarshalPKCS8PrivateKey(leafKey)
	if err != nil {
		return Authority{}, err
	}
	keyPEM := string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
	files := Authority{CA: prefix + "-ca.pem", Certificate: prefix + "-certificate.pem", Key: prefix + "-key.pem"}
	for path, text := range map[string]string{files.CA: rootPEM, files.Certificate: leafPEM, files.Key: keyPEM, prefix + "-both.pem": keyPEM + leafPEM} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			return Authority{}, err
		}
	}
	return files, nil
}

// issue makes a key and its certificate. Without a signer the certificate signs itself.
func issue(template, parent *x509.Certificate, signer *ecdsa.PrivateKey) (string, *ecdsa.PrivateKey, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return "", nil, err
	}
	if signer == nil {
		signer = key
	}
	template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
	certificate, err := x509.CreateCertificate(rand.Reader, template, parent, key.Public(), signer)
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})), key, err
}
