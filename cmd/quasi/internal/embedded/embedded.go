// Package embedded runs a broker that speaks the Kafka protocol inside this process.
// It listens on loopback only and keeps its records in memory.
package embedded

import (
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
)

// Options configure a broker. The zero value picks a free port and has no topics.
type Options struct {
	Port int
	// Topics has the number of partitions of each topic that exists from the start.
	Topics map[string]int
	// RetentionBytes bounds the memory of each partition, by dropping its oldest records. 0 keeps all.
	RetentionBytes int64
}

// A Broker is a running embedded broker.
type Broker struct {
	cluster *kfake.Cluster
}

// Start returns a broker that accepts connections.
func Start(options Options) (*Broker, error) {
	settings := []kfake.Opt{
		kfake.Ports(options.Port),
		kfake.DefaultNumPartitions(1),
		kfake.GroupMinSessionTimeout(time.Second),
	}
	if options.RetentionBytes > 0 {
		settings = append(settings, kfake.BrokerConfigs(map[string]string{
			"log.retention.bytes":    fmt.Sprint(options.RetentionBytes),
			"log.cleaner.backoff.ms": "5000",
		}))
	}
	for topic, partitions := range options.Topics {
		settings = append(settings, kfake.SeedTopics(int32(partitions), topic))
	}
	cluster, err := kfake.NewCluster(settings...)
	if err != nil {
		return nil, fmt.Errorf("starting the embedded broker: %w", err)
	}
	return &Broker{cluster}, nil
}

// Address returns the broker's host:port.
func (b *Broker) Address() string { return b.cluster.ListenAddrs()[0] }

// Close stops the broker and drops its records.
func (b *Broker) Close() { b.cluster.Close() }
