//go:build unix

package kafka_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/quasi/quasi/internal/testing/testbroker"
)

// A right is one ACL.
type right struct{ operation, kind, name string }

func (r right) String() string { return fmt.Sprintf("%s on the %s %s", r.operation, r.kind, r.name) }

func (j job) allow(user string, rights ...right) {
	j.Helper()
	admin := j.broker.Admin(j)
	for _, r := range rights {
		acl := kadm.NewACLs().Allow("User:" + user).AllowHosts("*").Operations(must(kmsg.ParseACLOperation(r.operation)))
		switch acl.ResourcePatternType(kadm.ACLPatternLiteral); r.kind {
		case "topic":
			acl.Topics(r.name)
		case "group":
			acl.Groups(r.name)
		default:
			acl.TransactionalIDs(r.name)
		}
		if err := must(admin.CreateACLs(j.Context(), acl))[0].Err; err != nil {
			j.Fatal(err)
		}
		testbroker.Await(j, "the ACL", func() bool { return len(must(admin.DescribeACLs(j.Context(), acl))[0].Described) > 0 })
	}
}

func (j job) guardedURL(topic string) string {
	return "kafka://" + j.broker.Security.SASL + "/" + topic
}

// as starts quasi with the login of a guest.
func (j job) as(user string, arguments ...string) *process {
	j.Helper()
	return startWith(j.T, []string{"QUASI_SASL_PASSWORD=" + j.broker.Security.Password}, append(arguments, "--sasl", "plain", "--sasl-user", user)...)
}

func (j job) output() string { return j.topic + "-results" }

func (j job) catchUpAsGuest(flags ...string) *process {
	j.Helper()
	return j.as(j.broker.Security.Guests[0],
		append([]string{"stream", "--from", j.guardedURL(j.topic), "--to", j.guardedURL(j.output()), "--exit-at-end", "--every", "0"}, flags...)...)
}

// documentedRights are those of docs/kafka.md, for topics that exist. The last is for --exactly-once.
func (j job) documentedRights() []right {
	return []right{
		{"Read", "topic", j.topic}, {"Read", "group", j.group()}, {"Write", "topic", j.output()},
		{"Read", "topic", j.checkpoints()}, {"Write", "topic", j.checkpoints()}, {"Write", "topic", j.deadLetters()},
		{"Write", "transactional id", j.group() + "-0"},
	}
}

// newGuardedJob has two solutions and a bad record, and all topics made by hand.
func newGuardedJob(t *testing.T, checkpointPolicy string, outputConfigs ...string) job {
	t.Helper()
	t.Parallel()
	j := jobOn(t, testbroker.SharedSecure(t), 1)
	j.produce(append(solutions("a", "b"), kgo.StringRecord("no solution"))...)
	for topic, configs := range map[string][]string{j.output(): outputConfigs, j.checkpoints(): {"cleanup.policy=" + checkpointPolicy}, j.deadLetters(): nil} {
		must(0, j.broker.CreateTopic(topic, 1, configs...))
	}
	return j
}

func TestDocumentedRightsAreEnough(t *testing.T) {
	j := newGuardedJob(t, "compact")
	guest, rights := j.broker.Security.Guests[0], j.documentedRights()
	j.allow(guest, rights[:len(rights)-1]...)
	j.catchUpAsGuest().exits(0)
	j.allow(guest, rights[len(rights)-1])
	j.produce(solutions("c")...)
	j.catchUpAsGuest("--exactly-once").exits(0)
	results := j.broker.Committed(t, j.output())
	expectRows(t, parseResult(t, results[len(results)-1].Value), "a", "b", "c")
}

func TestMissingRightIsNamedBeforeAnyResult(t *testing.T) {
	t.Parallel()
	for i, r := range (job{topic: "input"}).documentedRights() {
		t.Run(r.String(), func(t *testing.T) {
			j := newGuardedJob(t, "compact")
			missing := j.documentedRights()[i]
			j.allow(j.broker.Security.Guests[0], slices.Delete(j.documentedRights(), i, i+1)...)
			var flags []string
			if missing.kind == "transactional id" {
				flags = []string{"--exactly-once"}
			}
			j.catchUpAsGuest(flags...).exits(1, "lacks the right "+missing.String())
			if results := j.broker.Committed(t, j.output()); len(results) > 0 {
				t.Errorf("it published %d results", len(results))
			}
		})
	}
}

func TestMissingTopicsNeedCreate(t *testing.T) {
	t.Parallel()
	j := jobOn(t, testbroker.SharedSecure(t), 1)
	j.produce(solutions("a", "b")...)
	j.allow(j.broker.Security.Guests[0], j.documentedRights()...)
	for _, topic := range []string{j.output(), j.checkpoints()} {
		missing := right{"Create", "topic", topic}
		j.catchUpAsGuest().exits(1, "lacks the right "+missing.String())
		j.allow(j.broker.Security.Guests[0], missing)
	}
	j.catchUpAsGuest().exits(0, "the first bad record will stop the stream")
}

func TestWithoutTheRightToReadSettings(t *testing.T) {
	t.Parallel()
	t.Run("a checkpoint topic that is not compacted is refused", func(t *testing.T) {
		j := newGuardedJob(t, "delete")
		j.allow(j.broker.Security.Guests[0], j.documentedRights()...)
		j.catchUpAsGuest().exits(1, "cleanup.policy=delete", "set it to compact")
	})
	t.Run("a result above the limit names the right", func(t *testing.T) {
		j := newGuardedJob(t, "compact", "max.message.bytes=200")
		j.allow(j.broker.Security.Guests[0], j.documentedRights()...)
		j.catchUpAsGuest().exits(1, "lacks the right DescribeConfigs")
	})
}
