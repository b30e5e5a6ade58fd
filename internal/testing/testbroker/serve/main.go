// Serve runs a test broker for programs that are not Go tests.
//
//	go run ./internal/testing/testbroker/serve [TOPIC[:PARTITIONS]...]
//
// It creates the topics, prints host:port on one line, and runs until its standard input closes.
// Each line of input, TOPIC[:PARTITIONS], creates another topic and is answered with "ok".
package main

import (
	"bufio"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/testing/testbroker"
)

func main() {
	if err := serve(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "testbroker:", err)
		os.Exit(1)
	}
}

func serve(topics []string) error {
	broker, err := testbroker.Launch()
	if err != nil {
		return err
	}
	defer broker.Close()
	for _, topic := range topics {
		if err := create(broker, topic); err != nil {
			return err
		}
	}
	fmt.Println(broker.Address)
	lines := bufio.NewScanner(os.Stdin)
	for lines.Scan() {
		if err := create(broker, lines.Text()); err != nil {
			return err
		}
		fmt.Println("ok")
	}
	return lines.Err()
}

func create(broker *testbroker.Broker, topic string) error {
	name, count, given := strings.Cut(topic, ":")
	if !given {
		count = "1"
	}
	partitions, err := strconv.Atoi(count)
	if err != nil {
		return fmt.Errorf("%q is not TOPIC[:PARTITIONS]", topic)
	}
	return broker.CreateTopic(name, partitions)
}
