//go:build unix

package kafka_test

import (
	"encoding/binary"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"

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

func TestWriteWhoseAnswerIsLostIsStoredOnce(t *testing.T) {
	t.Parallel()
	j := jobOn(t, testbroker.SharedSecure(t), 1)
	var writes atomic.Int32
	proxy := listen(t, j.broker.Security.Front, func(client net.Conn) {
		broker := must(net.Dial("tcp", j.broker.Security.Behind))
		defer broker.Close()
		for request, err := readFrame(client); err == nil; request, err = readFrame(client) {
			_, _ = broker.Write(request) // the read fails too
			answer, err := readFrame(broker)
			if err != nil || kmsg.Key(binary.BigEndian.Uint16(request[4:])) == kmsg.Produce && writes.Add(1) == 1 {
				return
			}
			_, _ = client.Write(answer)
		}
	})
	start(t, "send", writeFile(t, "rows.txt", "0110\n0111\n"), "--to", "kafka://"+proxy+"/"+j.topic).exits(0)
	if records := j.broker.Records(t, j.topic); len(records) != 1 || writes.Load() < 2 {
		t.Errorf("%d writes stored %d messages, want a repeated write and one message", writes.Load(), len(records))
	}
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
