package kafka_test

import (
	"context"
	"fmt"
	"log"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/quasi/quasi/connectors/kafka"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// startBroker stands in for your cluster. Its topic "solutions" has four solutions with the key "search-1".
func startBroker() (url string, stop func()) {
	broker, err := kfake.NewCluster(kfake.DefaultNumPartitions(1))
	check(err)
	url = "kafka://" + broker.ListenAddrs()[0]

	producer, err := kafka.NewProducer(url+"/solutions", kafka.ProducerConfig{})
	check(err)
	defer producer.Close()
	check(producer.Send(context.Background(), []byte("search-1"), &kernel.Batch{Variables: 4, Bits: []uint64{0b0011, 0b1100, 0b1011, 0b0100}}))
	return url, broker.Close
}

// Four solutions go into a topic, and their clusters come out.
func Example() {
	url, stop := startBroker()
	defer stop()

	source, err := kafka.NewSource(url+"/solutions", kafka.SourceConfig{PerKey: true, ExitAtEnd: true, NoCheckpoints: true})
	check(err)
	config := pipeline.Config{PerKey: true, Options: kernel.Options{Size: 2}}
	check(pipeline.Run(context.Background(), config, source, pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
		for _, cluster := range outcome.Result.Clusters {
			fmt.Println(outcome.Result.Population, cluster.Size, cluster.Pattern)
		}
		return nil
	})))
	// Output:
	// search-1 2 110#
	// search-1 2 001#
}

// The job is started twice. The second start finds the first one's transaction, and has nothing to publish.
func Example_exactlyOnce() {
	url, stop := startBroker()
	defer stop()
	sink, err := kafka.NewSink(url+"/results", kafka.Connection{})
	check(err)
	defer sink.Close()

	for start := range 2 {
		source, err := kafka.NewSource(url+"/solutions", kafka.SourceConfig{ExactlyOnce: true, Sink: sink, ExitAtEnd: true})
		check(err)
		results := 0
		count := pipeline.SinkFunc(func(context.Context, pipeline.Outcome) error { results++; return nil })
		check(pipeline.Run(context.Background(), pipeline.DefaultConfig(), source, pipeline.Tee(sink, count)))
		fmt.Println("start", start, "published", results)
	}
	// Output:
	// start 0 published 1
	// start 1 published 0
}
