//go:build unix

package kafka_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/quasi/quasi/internal/testing/testbroker"
)

// unsignedToken returns a JSON web token of the kind that Kafka's built-in validator takes until it expires.
func unsignedToken(life time.Duration) string {
	encode := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
	expiry := time.Now().Add(life).Unix()
	return encode(`{"alg":"none"}`) + "." + encode(fmt.Sprintf(`{"sub":"optimizer","iat":%d,"exp":%d}`, expiry-7200, expiry)) + "."
}

func TestLogins(t *testing.T) {
	t.Parallel()
	broker := testbroker.SharedSecure(t)
	s := broker.Security
	token, expired := unsignedToken(time.Hour), unsignedToken(-time.Hour)
	const wrongPassword = "not-the-password"
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != s.User || password != s.Password || r.FormValue("scope") != "kafka" {
			http.Error(w, "no such client: "+password+r.FormValue("client_secret"), http.StatusUnauthorized)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token": %q, "expires_in": 3600}`, token)
	}))
	t.Cleanup(issuer.Close)

	ca, user := " --tls-ca "+s.Trusted.CA, " --sasl-user "+s.User
	certificate := func(a testbroker.Authority) string { return " --tls-cert " + a.Certificate + " --tls-key " + a.Key }
	password, wrong := "QUASI_SASL_PASSWORD="+s.Password, "QUASI_SASL_PASSWORD="+wrongPassword
	fromIssuer := "--sasl oauthbearer --sasl-scope kafka --sasl-token-url " + issuer.URL + user
	for name, test := range map[string]struct{ address, flags, variable, refusal string }{
		"TLS":                  {s.TLS, ca, "", ""},
		"mutual TLS":           {s.MutualTLS, ca + certificate(s.Trusted), "", ""},
		"PLAIN":                {s.SASLOverTLS, "--sasl plain" + user + ca, password, ""},
		"SCRAM-SHA-256":        {s.SASL, "--sasl scram-sha-256" + user, password, ""},
		"SCRAM-SHA-512":        {s.SASLOverTLS, "--sasl scram-sha-512 --sasl-password-file " + writeFile(t, "password", s.Password+"\n") + user + ca, "", ""},
		"token in a variable":  {s.SASL, "--sasl oauthbearer --sasl-extension cluster=a", "QUASI_SASL_TOKEN=" + token, ""},
		"token in a file":      {s.SASLOverTLS, "--sasl oauthbearer --sasl-token-file " + writeFile(t, "token", token) + ca, "", ""},
		"token from an issuer": {s.SASL, fromIssuer, password, ""},

		"wrong PLAIN password":         {s.SASL, "--sasl plain" + user, wrong, "PLAIN login was refused"},
		"wrong SCRAM-SHA-256 password": {s.SASL, "--sasl scram-sha-256" + user, wrong, "SCRAM-SHA-256 login was refused"},
		"wrong SCRAM-SHA-512 password": {s.SASL, "--sasl scram-sha-512" + user, wrong, "SCRAM-SHA-512 login was refused"},
		"expired token":                {s.SASL, "--sasl oauthbearer", "QUASI_SASL_TOKEN=" + expired, "OAUTHBEARER login was refused"},
		"wrong client secret":          {s.SASL, fromIssuer, wrong, "answered 401"},
		"untrusted broker":             {s.TLS, "--tls-ca " + s.Untrusted.CA, "", "is not trusted"},
		"broker of another name":       {s.TLS, "--tls-server-name other.example" + ca, "", "is not trusted"},
		"untrusted client":             {s.MutualTLS, ca + certificate(s.Untrusted), "", "a client certificate that it trusts"},
		"no client certificate":        {s.MutualTLS, ca, "", "a client certificate that it trusts"},
		"TLS left off":                 {s.TLS, "", "", "expects TLS; add --tls"},
		"TLS not wanted":               {broker.Address, ca, "", "does not speak TLS"},
		"SASL left off":                {s.SASL, "", "", "expects a SASL login; add --sasl"},
		"SASL left off under TLS":      {s.SASLOverTLS, ca, "", "expects a SASL login; add --sasl"},
		"SASL not wanted":              {broker.Address, "--sasl plain" + user, password, "takes no SASL login"},
	} {
		t.Run(name, func(t *testing.T) {
			j := jobOn(t, broker, 1)
			j.produce(solutions("a", "b")...)
			url := "kafka://" + test.address + "/" + j.topic
			p := startWith(t, strings.Fields(test.variable), append([]string{
				"stream", "--from", url, "--to", url + "-clusters", "--exit-at-end", "--every", "0", "--log-level", "debug",
			}, strings.Fields(test.flags)...)...)

			if test.refusal != "" {
				p.exits(1, test.refusal)
			} else {
				p.exits(0)
				expectRows(t, parseResult(t, broker.Records(t, j.topic+"-clusters")[0].Value), "a", "b")
				j.awaitCheckpoint(j.group())
			}
			for _, secret := range []string{s.Password, wrongPassword, token, expired} {
				if strings.Contains(p.log.String(), secret) {
					t.Error("the log holds a secret")
				}
			}
		})
	}
}

func TestWrongAddressIsExplained(t *testing.T) {
	j := newJob(t, 1)
	web := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(web.Close)
	talker := httptest.NewUnstartedServer(http.NotFoundHandler())
	talker.Config.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		fmt.Fprint(conn, "220 another protocol greets you\r\n")
		return ctx
	}
	talker.Start()
	t.Cleanup(talker.Close)
	dead := testbroker.DeadAddress(t)
	stream := func(address string, flags ...string) *process {
		return start(t, append([]string{"stream", "--from", "kafka://" + address + "/" + j.topic}, flags...)...)
	}

	waiting, unanswered := stream(dead), stream(web.Listener.Addr().String())
	waiting.awaitLog("no broker answers at " + dead)
	waiting.stop()
	stream(dead, "--connect-timeout", "2s").exits(1, "no broker answers at "+dead, "--connect-timeout")
	stream(talker.Listener.Addr().String()).exits(1, "is not a Kafka broker")
	unanswered.awaitLog("is it a Kafka broker?")

	j.produce(solutions("a", "b")...)
	expectRows(t, stream(dead+","+j.broker.Address, "--exit-at-end").last(), "a", "b")
}

func TestMisspeltTopicEndsJobThatWouldExitAtEnd(t *testing.T) {
	j := newJob(t, 1)
	meant := j.topic
	j.topic += "s"
	j.catchUp().exits(1, "does not exist", fmt.Sprintf("did you mean %q?", meant))
}

func TestBrokerOutage(t *testing.T) {
	t.Parallel()
	broker := testbroker.Start(t, testbroker.Options{})
	survivor, stopped, wiped, regrown := jobOn(t, broker, 1), jobOn(t, broker, 1), jobOn(t, broker, 1), jobOn(t, broker, 1)
	flags := []string{"--every", "50ms", "--listen", "0", "--checkpoint-every", "1h", "--session-timeout", "6s"}
	for _, j := range []job{survivor, stopped, wiped, regrown} {
		j.produce(solutions("a", "b")...)
	}
	wiped.catchUp().exits(0)
	regrown.catchUp().exits(0)
	surviving, stopping := survivor.stream(flags...), stopped.stream(append(flags, "--drain-timeout", "1s")...)
	surviving.awaitResult("", 2)
	stopping.awaitResult("", 2)
	surviving.awaitReadiness(200)
	orphan := jobOn(t, broker, 1)
	orphaned := orphan.stream("--every", "50ms", "--checkpoint-every", "0")
	orphaned.awaitLog("msg=reading")
	orphan.deleteTopic(orphan.topic)

	broker.Kill(0)
	surviving.awaitReadiness(503)
	surviving.awaitLog("waiting for Kafka")
	if status, _ := surviving.get("/healthz"); status != 200 {
		t.Errorf("/healthz answers %d while the broker is away", status)
	}
	stopping.signal(syscall.SIGTERM)
	testbroker.Await(t, "the end of the drain", stopping.hasExited)
	broker.Wipe(t, 0, wiped.topic)
	broker.Wipe(t, 0, regrown.topic)
	broker.Revive(t, 0)

	survivor.produce(solutions("c")...)
	expectRows(t, surviving.awaitResult("", 3), "a", "b", "c")
	surviving.awaitReadiness(200)
	expectRows(t, stopped.catchUp().last(), "a", "b")
	wiped.catchUp().exits(1, "ends at offset 0, but was read up to 2", "--reset")

	t.Run("a log that is longer than it was shows by its leader epoch that it was cut back", func(t *testing.T) {
		regrown.T = t
		epoch := must(broker.Admin(t).ListTopics(t.Context(), regrown.topic))[regrown.topic].Partitions[0].LeaderEpoch
		if version := os.Getenv("QUASI_TEST_KAFKA_VERSION"); version != "" && epoch == 0 {
			t.Skipf("Kafka %s began no new epoch after the crash, so no client can tell the two logs apart", version)
		}
		regrown.produce(solutions("x", "y", "z")...)
		regrown.catchUp().exits(1, "ends at offset 0, but was read up to 2", "--reset")
	})

	// The outage cost this member its place in the group, while its topic was missing.
	must(0, broker.CreateTopic(orphan.topic, 1))
	orphan.produce(solutions("a", "b")...)
	expectRows(t, orphaned.awaitResult("", 2), "a", "b")
}
