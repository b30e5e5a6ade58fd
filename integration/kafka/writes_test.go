//go:build unix

package kafka_test

import (
	"encoding/binary"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/quasi/quasi/internal/testing/testbroker"
)

func TestTransactionHoldsResultDeadLetterAndOffsetsAndIsNotHeldBack(t *testing.T) {
	j := newRealJob(t, 1)
	output := j.broker.Topic(t, 1)
	j.produce(solution(0, "", "a"), kgo.StringRecord("no solution"), solution(0, "", "b"))
	p := j.stream("--to", j.broker.URL(output), "--exactly-once", "--every-rows", "2", "--checkpoint-every", "1h")
	p.await("a result", func() bool { return len(j.broker.Committed(t, output)) > 0 })
	p.kill()

	j.produce(solutions("c", "d")...)
	j.catchUp("--to", j.broker.URL(output), "--exactly-once", "--every-rows", "2").exits(0)
	j.awaitCheckpoint(j.group())
	results, letters := j.broker.Committed(t, output), j.broker.Committed(t, j.deadLetters())
	if len(results) != 2 || len(letters) != 1 || !results[0].Attrs.IsTransactional() || !letters[0].Attrs.IsTransactional() {
		t.Fatalf("%d results and %d dead letters, want 2 and 1, in transactions", len(results), len(letters))
	}
	expectRows(t, parseResult(t, results[1].Value), "a", "b", "c", "d")
}

func TestTransactionsNeedOneCluster(t *testing.T) {
	j := newRealJob(t, 1)
	j.catchUp("--exactly-once", "--to", testbroker.SharedSecure(t).URL(j.topic)).exits(1, "one Kafka cluster")
}

// Two writers of one transaction would give their batches in one log the same sequence numbers, and the broker would drop one as a repeat.
func TestTransactionsNeedATopicForEachKindOfOutput(t *testing.T) {
	j := newRealJob(t, 1)
	output := j.broker.Topic(t, 1, "cleanup.policy=compact")
	j.produce(solution(0, "", "a"), &kgo.Record{Key: []byte("bad"), Value: []byte("no solution")})
	for _, flag := range []string{"--dead-letter-topic", "--checkpoint-topic"} {
		p := j.catchUp("--exactly-once", "--to", j.broker.URL(output), flag, output)
		testbroker.Await(t, "the end of quasi", p.hasExited)
		if records := j.broker.Committed(t, output); len(records) > 0 {
			t.Errorf("with %s it committed %d records", flag, len(records))
		}
		p.exits(1, "a topic of their own")
	}
}

// readFrame returns one request or response of Kafka's protocol, with its length.
func readFrame(conn net.Conn) ([]byte, error) {
	frame := make([]byte, 4)
	if _, err := io.ReadFull(conn, frame); err != nil {
		return nil, err
	}
	frame = append(frame, make([]byte, binary.BigEndian.Uint32(frame))...)
	_, err := io.ReadFull(conn, frame[4:])
	return frame, err
}

// behindProxy returns the topic's address at a proxy, which gives pass the answer to each write.
// pass may change the answer, or return false to drop the connection. The broker has one port for proxies.
func (j job) behindProxy(pass func(answer []byte) bool) string {
	return "kafka://" + listen(j.T, j.broker.Security.Front, func(client net.Conn) {
		broker := must(net.Dial("tcp", j.broker.Security.Behind))
		defer broker.Close()
		for request, err := readFrame(client); err == nil; request, err = readFrame(client) {
			_, _ = broker.Write(request) // the read fails too
			answer, err := readFrame(broker)
			if err != nil || kmsg.Key(binary.BigEndian.Uint16(request[4:])) == kmsg.Produce && !pass(answer) {
				return
			}
			_, _ = client.Write(answer)
		}
	}) + "/" + j.topic
}

func TestAnswersToWrites(t *testing.T) {
	t.Parallel()
	t.Run("a write whose answer is lost is stored once", func(t *testing.T) {
		j := jobOn(t, testbroker.SharedSecure(t), 1)
		var writes atomic.Int32
		proxy := j.behindProxy(func([]byte) bool { return writes.Add(1) > 1 })
		start(t, "send", writeFile(t, "rows.txt", "0110\n0111\n"), "--to", proxy).exits(0)
		if records := j.broker.Records(t, j.topic); len(records) != 1 || writes.Load() < 2 {
			t.Errorf("%d writes stored %d messages, want a repeated write and one message", writes.Load(), len(records))
		}
	})
	t.Run("no write is made during the pause that an answer asks for", func(t *testing.T) {
		const pause = 2 * time.Second
		j := jobOn(t, testbroker.SharedSecure(t), 1, "max.message.bytes=4000")
		answered := make(chan time.Time, 100)
		proxy := j.behindProxy(func(answer []byte) bool {
			if len(answered) == 0 {
				binary.BigEndian.PutUint32(answer[len(answer)-4:], uint32(pause.Milliseconds())) // the last field, up to version 8
			}
			answered <- time.Now()
			return true
		})
		start(t, "send", writeFile(t, "rows.txt", strings.Repeat(strings.Repeat("01", 4000)+"\n", 6)), "--to", proxy).exits(0)
		if len(answered) < 2 {
			t.Fatalf("there were %d writes", len(answered))
		}
		if first, second := <-answered, <-answered; second.Sub(first) < pause {
			t.Errorf("the next write came after %v, though the broker asked for %v", second.Sub(first), pause)
		}
	})
}

func TestQuotaIsObeyedAndReported(t *testing.T) {
	t.Parallel()
	j := jobOn(t, testbroker.SharedSecure(t), 1, "max.message.bytes=200000")
	user := j.broker.Security.Guests[1]
	j.allow(user, right{"Write", "topic", j.topic}, right{"DescribeConfigs", "topic", j.topic})
	must(j.broker.Admin(t).AlterClientQuotas(t.Context(), []kadm.AlterClientQuotaEntry{{
		Entity: kadm.ClientQuotaEntity{{Type: "user", Name: &user}}, Ops: []kadm.AlterClientQuotaOp{{Key: "producer_byte_rate", Value: 20_000}},
	}}))
	const rows = 300 // some 15 seconds' worth, of which the broker forgives 10
	file := writeFile(t, "rows.txt", strings.Repeat(strings.Repeat("01", 4000)+"\n", rows))
	j.as(user, "send", file, "--to", j.guardedURL(j.topic)).exits(0, "over its quota")
	if seen := j.catchUp().last().RowsSeen; seen != rows {
		t.Errorf("%d rows arrived of %d", seen, rows)
	}
}
