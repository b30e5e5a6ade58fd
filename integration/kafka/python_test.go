//go:build unix

package kafka_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

// The program gets an action, a topic and the settings of a login. It prints what it got, or the QuasiError.
const pythonClient = `
import json, sys, quasi
action, topic, config, timeout = sys.argv[1], sys.argv[2], json.loads(sys.argv[3]), float(sys.argv[4])
try:
    if action == "publish":
        with quasi.Publisher(topic, config=config, timeout=timeout) as publisher:
            publisher.publish([[0, 1, 1, 0]] * 3)
        print("published")
    else:
        with quasi.Follower(topic, config=config, timeout=timeout) as follower:
            print("rows", follower.wait(timeout).rows)
except quasi.QuasiError as error:
    print("QuasiError:", error)
`

func (j job) python(action, topic string, login map[string]string, timeout, want string) {
	j.Helper()
	command := exec.Command(testenv.Python(j), "-c", pythonClient, action, j.guardedURL(topic), string(must(json.Marshal(login))), timeout)
	command.Env = append(os.Environ(), "PYTHONPATH="+filepath.Join(testenv.Root(), "integration", "python", "src"))
	if output, err := command.CombinedOutput(); err != nil || !strings.Contains(string(output), want) {
		j.Fatalf("Python should print %q, and printed (%v):\n%s", want, err, output)
	}
}

func (j job) guestLogin(password string) map[string]string {
	return map[string]string{
		"security.protocol": "SASL_PLAINTEXT", "sasl.mechanism": "PLAIN", "sasl.username": j.broker.Security.Guests[0], "sasl.password": password,
	}
}

func TestPythonLogsInAndFollowsOnlyCommittedResults(t *testing.T) {
	j := newGuardedJob(t, "compact")
	guest, login := j.broker.Security.Guests[0], j.guestLogin(j.broker.Security.Password)
	j.allow(guest, right{"Describe", "topic", j.topic})
	j.python("publish", j.topic, login, "60", "needs the right Write on the topic "+j.topic)
	j.allow(guest, right{"Write", "topic", j.topic}, right{"Read", "topic", j.output()})
	j.python("publish", j.topic, login, "60", "published")

	j.catchUp("--to", j.broker.URL(j.output()), "--exactly-once").exits(0)
	j.broker.Committed(t, j.output())
	results := job{t, j.broker, j.output()}
	aborter := results.transactions("")
	results.begin(aborter, "not a result")
	results.end(aborter, false, 4)
	j.python("follow", j.output(), login, "60", "rows 5")
}

func TestPythonExplainsARefusedLogin(t *testing.T) {
	j := newGuardedJob(t, "compact")
	j.python("publish", j.topic, j.guestLogin("not-the-password"), "600", "refused the login")
	j.python("follow", j.output(), nil, "3", "may expect a login")
}
