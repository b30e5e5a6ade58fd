//go:build unix

package kafka_test

import (
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/kernel"
)

// Each test here is an ordinary mishap, after which a job could go on and look healthy while it does the wrong thing.

// numbered returns so many solutions, with the ids prefix0, prefix1, ...
func numbered(partition int32, key, prefix string, count int) (records []*kgo.Record, ids []string) {
	for i := range count {
		ids = append(ids, fmt.Sprint(prefix, i))
		records = append(records, solution(partition, key, ids[i]))
	}
	return records, ids
}

func (j job) produceNumbered(partition int32, key, prefix string, count int) (ids []string) {
	j.Helper()
	records, ids := numbered(partition, key, prefix, count)
	j.produce(records...)
	return ids
}

func TestStrayFirstMessageIsOutvoted(t *testing.T) {
	t.Parallel()
	for _, stray := range []string{`{"ping":true}`, `{"bits":"010101"}`} {
		t.Run(stray, func(t *testing.T) {
			j := newJob(t, 3)
			j.produce(&kgo.Record{Partition: 2, Value: []byte(stray)})
			j.catchUp().exits(0)
			ids := append(j.produceNumbered(0, "", "a", 20), j.produceNumbered(1, "", "b", 20)...)
			expectRows(t, j.catchUp().exits(0, "--variables").last(), ids...)
			expectRows(t, j.catchUp("--group", j.group()+"-afresh").last(), ids...)
		})
	}
}

// Chance decides which partition is read first, and most often it is one with a stray.
func TestStraysInOtherPartitionsLoseTheRace(t *testing.T) {
	const partitions = 12
	j := newJob(t, partitions)
	ids := j.produceNumbered(partitions/2, "", "a", 20)
	var strays []*kgo.Record
	for partition := range int32(partitions) {
		if partition != partitions/2 {
			strays = append(strays, &kgo.Record{Partition: partition, Value: []byte(`{"ping":true}`)})
		}
	}
	j.produce(strays...)
	expectRows(t, j.catchUp().last(), ids...)
}

func TestStrayOfOneKeyHarmsNoKey(t *testing.T) {
	j := newJob(t, 1)
	j.produce(&kgo.Record{Key: []byte("left"), Value: []byte(`{"ping":true}`)})
	ids := map[string][]string{"left": j.produceNumbered(0, "left", "a", 5), "right": j.produceNumbered(0, "right", "b", 5)}
	p := j.catchUp("--per", "key").exits(0)
	for key, want := range ids {
		expectRows(t, p.awaitResult(key, 1), want...)
	}
}

func TestStreamThatRejectsNearlyAllIsNotReady(t *testing.T) {
	j := newJob(t, 1)
	j.produce(solutions("a", "b")...)
	p := j.stream("--listen", "0", "--every", "50ms")
	p.awaitResult("", 2)
	p.awaitReadiness(200)
	var bad []*kgo.Record
	for range 100 {
		bad = append(bad, kgo.StringRecord("no solution"))
	}
	j.produce(bad...)
	p.awaitMetric("quasi_rejects_total 100")
	if reason := p.awaitReadiness(503); !strings.Contains(reason, "bad") {
		t.Errorf("/readyz says %q", reason)
	}
	j.produceNumbered(0, "", "c", 20)
	p.awaitReadiness(200)
}

func TestVariablesInAnotherOrderAreMatchedByName(t *testing.T) {
	j := newJob(t, 1)
	j.produce(kgo.StringRecord(`{"a":1,"b":0,"c":0}`), kgo.StringRecord(`{"c":0,"b":0,"a":1}`))
	j.catchUp("--on-bad", "stop").exits(0)
	// After a restart only the checkpoint knows the order.
	j.produce(kgo.StringRecord(`{"c":0,"b":0,"a":1}`), keyedRows("", &kernel.Batch{Variables: 3, Names: []string{"b", "a", "c"}, Bits: []uint64{0b010}}))
	if result := j.catchUp("--on-bad", "stop").last(); result.Rows != 4 || result.Backbone != "100" {
		t.Errorf("%d rows have the backbone %s", result.Rows, result.Backbone)
	}
}

func TestTimestampFromTheFutureDoesNotFreezeTheWindow(t *testing.T) {
	t.Parallel()
	for name, stamp := range map[string]time.Time{"a clock ahead": time.Now().Add(50 * time.Minute), "microseconds": time.UnixMilli(time.Now().UnixMicro())} {
		t.Run(name, func(t *testing.T) {
			j := newJob(t, 2)
			// A broker without this setting refuses it, and takes any timestamp anyway.
			if j.broker.CreateTopic(j.topic+"-lax", 2, fmt.Sprint("message.timestamp.after.max.ms=", math.MaxInt64)) == nil {
				j.topic += "-lax"
			}
			ahead := solution(0, "", "ahead")
			ahead.Timestamp = stamp
			j.produce(ahead)
			j.produceNumbered(0, "", "old", 10)
			ids := j.produceNumbered(1, "", "new", 30)
			p := j.stream("--capacity", "10", "--every", "50ms", "--listen", "0")
			if got := members(p.awaitResult("", 41)); !slices.Equal(got, ids[20:]) {
				t.Fatalf("the latest rows are %q", got)
			}
			p.awaitLog("timestamp is wrong")
			p.awaitMetric("quasi_skewed_records_total 1")
		})
	}
}

// listen serves each connection until the test ends.
func listen(t *testing.T, address string, serve func(net.Conn)) string {
	listener := must(net.Listen("tcp", address))
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() {
				defer conn.Close()
				serve(conn)
			}()
		}
	}()
	return listener.Addr().String()
}

func TestDeadFirstAddressIsPassedOver(t *testing.T) {
	t.Parallel()
	for name, silent := range map[string]bool{"closes": false, "is silent": true} {
		t.Run(name, func(t *testing.T) {
			j := newJob(t, 1)
			dead := listen(t, "127.0.0.1:0", func(net.Conn) {
				if silent {
					<-t.Context().Done()
				}
			})
			j.produce(solutions("a", "b")...)
			expectRows(t, start(t, "stream", "--from", "kafka://"+dead+","+j.broker.Address+"/"+j.topic, "--exit-at-end").last(), "a", "b")
		})
	}
}

func TestRebalanceWhileTheTopicIsMissing(t *testing.T) {
	t.Parallel()
	t.Run("the only member does not stand by", func(t *testing.T) { rebalanceWithoutTopic(newRealJob(t, 3)) })
	t.Run("a broker that creates topics is not asked to", func(t *testing.T) {
		t.Parallel()
		rebalanceWithoutTopic(jobOn(t, testbroker.SharedSecure(t), 3))
	})
}

func rebalanceWithoutTopic(j job) {
	flags := []string{"--every", "50ms", "--checkpoint-every", "0", "--listen", "0"}
	owner := j.stream(flags...)
	owner.awaitLog("msg=reading")
	standby := j.stream(flags...)
	standby.awaitLog("standing by")
	j.deleteTopic(j.topic)
	standby.stop()
	owner.awaitReadiness(503)
	time.Sleep(2 * time.Second) // some heartbeats, by which the owner hears of the rebalance

	if err := j.broker.CreateTopic(j.topic, 3); err != nil {
		j.Fatalf("the topic was brought back: %v", err)
	}
	j.produce(solution(0, "", "a"), solution(2, "", "b"))
	expectRows(j, owner.awaitResult("", 2), "a", "b")
}

func TestFrozenOwnerPublishesNothingWhenItWakes(t *testing.T) {
	j := newRealJob(t, 1)
	output := j.broker.Topic(t, 1)
	flags := []string{"--to", j.broker.URL(output), "--listen", "0", "--checkpoint-every", "200ms"}
	owner := j.stream(append(flags, "--every", "5s")...)
	owner.awaitLog("msg=reading")
	standby := j.stream(append(flags, "--every", "50ms")...)
	standby.awaitLog("standing by")
	owner.await("it reads again", func() bool { return strings.Count(owner.log.String(), "msg=reading") > 1 })

	// The owner freezes with rows that no result shows, and wakes after its next tick.
	j.produce(solutions("a", "b")...)
	owner.awaitMetric("quasi_rows_total 2")
	owner.signal(syscall.SIGSTOP)
	tick := time.After(5 * time.Second)
	standby.awaitLog("msg=reading")
	j.produce(solutions("c")...)
	lastRows := func() (rows int64) {
		for _, record := range j.broker.Records(t, output) {
			rows = parseResult(t, record.Value).RowsSeen
		}
		return rows
	}
	standby.await("its result", func() bool { return lastRows() == 3 })
	<-tick
	owner.signal(syscall.SIGCONT)
	owner.awaitLog("standing by")
	if rows := lastRows(); rows != 3 {
		t.Errorf("the last result has seen %d of 3 rows", rows)
	}
}

func TestExitAtEndBesideAServiceIsRefused(t *testing.T) {
	j := newRealJob(t, 2)
	j.produce(solution(0, "left", "a"), solution(1, "right", "b"))
	service := j.stream("--per", "key", "--session-timeout", "30s")
	service.awaitLog("msg=reading")
	once := j.stream("--per", "key", "--exit-at-end")
	testbroker.Await(t, "the end of the second job", once.hasExited)
	if results := once.results(); len(results) > 0 {
		t.Errorf("it printed %d of 2 keys", len(results))
	}
	once.exits(1, "a service is running", "--group")
	if strings.Count(service.log.String(), "msg=reading") != 1 {
		t.Error("the service was disturbed")
	}
}

func TestLagCountsWhatWaitsWhileTheStreamIsStalled(t *testing.T) {
	j := newRealJob(t, 1)
	p := j.stream("--every-rows", "1", "--listen", "0", "--session-timeout", "30s")
	p.awaitMetric(fmt.Sprintf("quasi_lag_records{shard=%q} 0", j.topic))
	func() {
		p.out.mutex.Lock() // nobody reads the results, so the pipe fills
		defer p.out.mutex.Unlock()
		records, _ := numbered(0, "", "row", 500)
		j.produceBatch(kgo.NoCompression(), records...)
		j.produce(solutions("a", "b", "c")...)
		p.awaitMetric(fmt.Sprintf("quasi_lag_records{shard=%q} 503", j.topic))
	}()
	p.awaitMetric(fmt.Sprintf("quasi_lag_records{shard=%q} 0", j.topic))
}

func TestLagCountsWhatWaitsBehindAnOpenTransaction(t *testing.T) {
	j := newRealJob(t, 1)
	p := j.stream("--listen", "0")
	p.awaitMetric(fmt.Sprintf("quasi_lag_records{shard=%q} 0", j.topic))
	j.begin(j.transactions(""), "a", "b")
	p.awaitMetric(fmt.Sprintf("quasi_lag_records{shard=%q} 2", j.topic))
}

func TestOutputThatIsDeletedOrShrinksIsFollowed(t *testing.T) {
	t.Parallel()
	for name, flags := range map[string][]string{"at least once": nil, "exactly once": {"--exactly-once"}} {
		t.Run(name, func(t *testing.T) {
			j := newRealJob(t, 1)
			output := j.broker.Topic(t, 4)
			p := j.stream(append(flags, "--per", "key", "--every-rows", "1", "--to", j.broker.URL(output))...)
			publish := func(id string) {
				for key := range 8 {
					j.produce(solution(0, fmt.Sprint("run-", key), id))
				}
				p.await("eight results", func() bool { return len(j.broker.Committed(t, output)) == 8 })
			}
			publish("a")
			j.deleteTopic(output)
			testbroker.Await(t, "the new topic", func() bool { return !errors.Is(j.broker.CreateTopic(output, 1), kerr.TopicAlreadyExists) })
			publish("b")
			j.deleteTopic(output)
			publish("c")
			p.stop()
		})
	}
}

// The input is deleted, so the rows can only come from the checkpoint.
func TestCapacityChangesWithoutLosingTheSet(t *testing.T) {
	j := newJob(t, 1)
	j.produce(solutions("a", "b", "c", "d")...)
	j.catchUp("--capacity", "3").exits(0)
	j.deleteBefore(4)
	j.produce(solutions("e")...)
	for _, change := range []struct{ capacity, want string }{{"9", "b c d e"}, {"2", "d e"}} {
		if got := members(j.catchUp("--capacity", change.capacity).last()); strings.Join(got, " ") != change.want {
			t.Errorf("--capacity %s holds %q, want %s", change.capacity, got, change.want)
		}
	}
}

func TestCheckpointsFollowWhatChanged(t *testing.T) {
	const keys = 1000
	j := newJob(t, 1)
	var records []*kgo.Record
	for key := range keys {
		records = append(records, solution(0, fmt.Sprint("run-", key), "a"))
	}
	j.produce(records...)
	written := func() (bytes int) {
		for _, record := range j.broker.Records(t, j.checkpoints()) {
			bytes += len(record.Key) + len(record.Value)
		}
		return bytes
	}
	j.catchUp("--per", "key").exits(0)
	whole := written()
	for _, ids := range [][]string{{"a", "b"}, {"a", "b", "c"}} {
		j.produce(solution(0, "run-7", ids[len(ids)-1]))
		expectRows(t, j.catchUp("--per", "key").last(), ids...)
	}
	if changes := written() - whole; changes > whole/20 {
		t.Errorf("two rows wrote %d bytes of checkpoints, and all keys %d", changes, whole)
	}
}
