// Package testbroker gives tests a Kafka broker on loopback: Apache Kafka from Maven where Java and Maven
// exist, and otherwise the embedded broker, saying so. No broker outlives the process that started it.
//
// QUASI_TEST_BROKER changes what Shared and Launch give: "embedded" forces the stand-in (unless tests are
// strict), and host:port names an Apache Kafka that already runs. QUASI_TEST_KAFKA_VERSION names another release to start.
package testbroker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/quasi/quasi/internal/testing/testenv"
)

// patience bounds every wait. It is long because test machines are often overloaded.
const patience = 3 * time.Minute

// A Broker is a running cluster, usually of one node.
type Broker struct {
	// Address is host:port of each node's plain listener, joined by commas.
	Address string
	// Real tells Apache Kafka from the embedded broker.
	Real bool
	// Security is set for a broker started with Options.Secure.
	Security *Security

	nodes []*node
	stop  func()
}

// Options configure a cluster that a test has to itself.
type Options struct {
	// Nodes is the number of brokers, and of the replicas of each partition. 0 means 1.
	Nodes int
	// Secure adds the listeners of Security and an authorizer. Such a broker also creates any topic
	// that a client asks about, as Kafka does by default.
	Secure bool

	fullSpeed bool
}

// Launch starts one broker, which the caller closes.
func Launch() (*Broker, error) {
	choice := os.Getenv("QUASI_TEST_BROKER")
	if strings.Contains(choice, ":") {
		return &Broker{Address: choice, Real: true, stop: func() {}}, nil
	}
	reason := missingTools()
	if reason == nil && choice == "embedded" && !testenv.Strict() {
		reason = errors.New("QUASI_TEST_BROKER asks for it")
	}
	if reason == nil || testenv.Strict() {
		return launchApache(Options{})
	}
	fmt.Fprintf(os.Stderr, "testbroker: using the embedded broker in place of Apache Kafka: %v\n", reason)
	return LaunchEmbedded()
}

// LaunchEmbedded starts the stand-in, franz-go's kfake, inside this process. The caller closes it.
func LaunchEmbedded() (*Broker, error) {
	standIn, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.DefaultNumPartitions(1), kfake.GroupMinSessionTimeout(time.Second))
	if err != nil {
		return nil, err
	}
	return &Broker{Address: standIn.ListenAddrs()[0], stop: standIn.Close}, nil
}

// LaunchAtFullSpeed is Launch for benchmarks: it has no stand-in, and the JVM compiles as it does in production.
func LaunchAtFullSpeed() (*Broker, error) {
	if err := missingTools(); err != nil {
		return nil, fmt.Errorf("needs Apache Kafka: %w", err)
	}
	return launchApache(Options{fullSpeed: true})
}

var launchShared = sync.OnceValues(Launch)

// Shared returns the one broker of this test binary, which ends with the process.
func Shared(t testing.TB) *Broker {
	t.Helper()
	broker, err := launchShared()
	if err != nil {
		t.Fatal(err)
	}
	return broker
}

// SharedReal is Shared for a test that proves nothing on the embedded broker, and skips there.
func SharedReal(t testing.TB) *Broker {
	t.Helper()
	broker := Shared(t)
	if !broker.Real {
		testenv.Missing(t, "needs Apache Kafka, and so Java and Maven")
	}
	return broker
}

var launchSecure = sync.OnceValues(func() (*Broker, error) { return launchApache(Options{Secure: true}) })

// SharedSecure returns the one broker with Options.Secure of this test binary. It skips where there can be none.
func SharedSecure(t testing.TB) *Broker {
	t.Helper()
	if err := missingTools(); err != nil {
		testenv.Missing(t, "needs Apache Kafka: %v", err)
	}
	broker, err := launchSecure()
	if err != nil {
		t.Fatal(err)
	}
	return broker
}

// Start returns an Apache Kafka cluster that ends with the test. It skips where there can be none.
func Start(t testing.TB, options Options) *Broker {
	t.Helper()
	if err := missingTools(); err != nil {
		testenv.Missing(t, "needs Apache Kafka: %v", err)
	}
	broker, err := launchApache(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(broker.Close)
	return broker
}

// Close stops the cluster and removes its data.
func (b *Broker) Close() { b.stop() }

// URL returns the address of a topic as quasi takes it.
func (b *Broker) URL(topic string) string { return "kafka://" + b.Address + "/" + topic }

// Kill ends one node of a cluster from Start as a crash would. Nodes count from 0.
func (b *Broker) Kill(node int) { b.nodes[node].kill() }

// Wipe empties the logs that a killed node has of a topic, as the loss of a disk would.
func (b *Broker) Wipe(t testing.TB, node int, topic string) {
	t.Helper()
	files, err := filepath.Glob(b.nodes[node].path(filepath.Join("data", topic+"-*", "0*")))
	for _, file := range files {
		err = errors.Join(err, os.Remove(file))
	}
	if err != nil {
		t.Fatal(err)
	}
}

// Revive starts a killed node again, with its data, and waits until it serves.
func (b *Broker) Revive(t testing.TB, node int) {
	t.Helper()
	if err := b.nodes[node].start(); err != nil {
		t.Fatal(err)
	}
	if err := b.nodes[node].awaitReady(); err != nil {
		t.Fatal(err)
	}
}

// Topic creates a topic with a new name, which it returns. Each config is name=value.
func (b *Broker) Topic(t testing.TB, partitions int, configs ...string) string {
	t.Helper()
	name := "t" + strings.ToLower(rand.Text()[:10])
	if err := b.CreateTopic(name, partitions, configs...); err != nil {
		t.Fatal(err)
	}
	return name
}

// CreateTopic creates a topic and waits until every partition has a leader that serves it.
func (b *Broker) CreateTopic(name string, partitions int, configs ...string) error {
	client, err := kgo.NewClient(kgo.SeedBrokers(strings.Split(b.Address, ",")...))
	if err != nil {
		return err
	}
	defer client.Close()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()

	topic := kmsg.NewCreateTopicsRequestTopic()
	topic.Topic, topic.NumPartitions, topic.ReplicationFactor = name, int32(partitions), -1
	for _, config := range configs {
		key, value, _ := strings.Cut(config, "=")
		topic.Configs = append(topic.Configs, kmsg.CreateTopicsRequestTopicConfig{Name: key, Value: &value})
	}
	request := kmsg.NewPtrCreateTopicsRequest()
	request.Topics = append(request.Topics, topic)
	response, err := request.RequestWith(ctx, client)
	if err == nil {
		err = kerr.ErrorForCode(response.Topics[0].ErrorCode)
	}
	for err == nil && !serves(ctx, client, name, partitions) {
		time.Sleep(20 * time.Millisecond)
		err = ctx.Err()
	}
	if err != nil {
		return fmt.Errorf("creating the topic %s: %w", name, err)
	}
	return nil
}

// AwaitTopic returns once so many partitions of the topic have a leader that serves them.
func (b *Broker) AwaitTopic(t testing.TB, name string, partitions int) {
	t.Helper()
	client := b.Client(t)
	Await(t, "the partitions of "+name, func() bool { return serves(t.Context(), client, name, partitions) })
}

func serves(ctx context.Context, client *kgo.Client, name string, partitions int) bool {
	topic := kmsg.ListOffsetsRequestTopic{Topic: name}
	for p := range int32(partitions) {
		topic.Partitions = append(topic.Partitions, kmsg.ListOffsetsRequestTopicPartition{Partition: p, CurrentLeaderEpoch: -1, Timestamp: -1})
	}
	request := kmsg.NewPtrListOffsetsRequest()
	request.Topics = append(request.Topics, topic)
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return false
	}
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			if partition.ErrorCode == 0 {
				partitions--
			}
		}
	}
	return partitions == 0
}
