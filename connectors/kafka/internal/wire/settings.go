package wire

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/segmentio/kafka-go"

	"github.com/quasi/quasi/connectors/kafka/internal/records"
)

// create makes one attempt. A dry run only finds out whether it would succeed.
func (t *Topic) create(ctx context.Context, spec *TopicSpec, dryRun bool) error {
	topic := kafka.TopicConfig{Topic: t.Name, NumPartitions: -1, ReplicationFactor: -1}
	if spec.Partitions > 0 {
		topic.NumPartitions = spec.Partitions
	}
	for name, value := range spec.Settings {
		topic.ConfigEntries = append(topic.ConfigEntries, kafka.ConfigEntry{ConfigName: name, ConfigValue: value})
	}
	response, err := t.client().CreateTopics(ctx, &kafka.CreateTopicsRequest{Topics: []kafka.TopicConfig{topic}, ValidateOnly: dryRun})
	if err == nil {
		err = response.Errors[t.Name]
	}
	switch {
	case err == nil && !dryRun:
		t.config.Logger.Info("created a missing topic", "topic", t.Name)
	case err == nil, errors.Is(err, kafka.TopicAlreadyExists):
	case errors.Is(err, kafka.InvalidReplicationFactor):
		// At the start this is a wrong default. Later it is brokers that are away.
		return misconfigured{fmt.Errorf("it does not exist, and there are fewer brokers than their default.replication.factor; create it yourself: %w", err)}
	default:
		return fmt.Errorf("it does not exist, and could not be created: %w", t.explainDenial(Create, err))
	}
	return nil
}

// Grow gives the topic at least that many partitions.
func (t *Topic) Grow(ctx context.Context, partitions int) error {
	return t.retry(ctx, "adding partitions", func(ctx context.Context) error {
		if now, err := t.ensure(ctx); err != nil || now.Partitions >= partitions {
			return err
		}
		response, err := t.client().CreatePartitions(ctx, &kafka.CreatePartitionsRequest{
			Topics: []kafka.TopicPartitionsConfig{{Name: t.Name, Count: int32(partitions)}},
		})
		if err != nil || errors.Is(response.Errors[t.Name], kafka.InvalidPartitionNumber) { // it has them already
			return err
		}
		return t.explainDenial(Alter, response.Errors[t.Name])
	})
}

func (t *Topic) readSettings(ctx context.Context) error {
	response, err := t.client().DescribeConfigs(ctx, &kafka.DescribeConfigsRequest{Resources: []kafka.DescribeConfigRequestResource{{
		ResourceType: kafka.ResourceTypeTopic, ResourceName: t.Name, ConfigNames: []string{"max.message.bytes", "cleanup.policy", "compression.type"},
	}}})
	if err != nil {
		return err
	}
	t.maxBytes = defaultMaxBytes
	for _, resource := range response.Resources {
		if errors.Is(resource.Error, kafka.TopicAuthorizationFailed) {
			t.config.Logger.Info("lacks the right DescribeConfigs, and assumes Kafka's default size limit", "topic", t.Name)
		} else if resource.Error != nil {
			return resource.Error
		}
		for _, entry := range resource.ConfigEntries {
			if entry.ConfigName == "cleanup.policy" {
				t.policy = entry.ConfigValue
			} else if entry.ConfigName == "compression.type" {
				t.recompresses = entry.ConfigValue != "producer" && entry.ConfigValue != "zstd"
			} else if size, err := strconv.Atoi(entry.ConfigValue); err == nil && entry.ConfigName == "max.message.bytes" {
				t.maxBytes = size
			}
		}
	}
	return nil
}

// MaxBytes is the topic's max.message.bytes when it was opened.
func (t *Topic) MaxBytes() int { return t.maxBytes }

// CleanupPolicy is the topic's cleanup.policy when it was opened, or empty if this login may not read it.
func (t *Topic) CleanupPolicy() string { return t.policy }

// IsCompacted needs no right but Write: it offers a record without a key, which only a compacted topic refuses.
func (t *Topic) IsCompacted(ctx context.Context) (compacted bool, err error) {
	err = t.retry(ctx, "checking that it is compacted", func(ctx context.Context) error {
		_, err := Partition{Topic: t}.produce(ctx, []Message{{Value: []byte{}}}, records.Anonymous, nil)
		if compacted = errors.Is(err, kafka.InvalidRecord) || errors.Is(err, kafka.InvalidMessage); compacted {
			return nil
		}
		return err
	})
	return compacted, err
}
