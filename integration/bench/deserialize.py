"""Print the seconds that confluent-kafka takes to read Avro messages: ADDRESS TOPIC REGISTRY COUNT LAST_ID."""

import sys
import time
from typing import Any

from confluent_kafka import Consumer, TopicPartition
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer
from confluent_kafka.serialization import MessageField, SerializationContext

address, topic, registry, count, last_id = sys.argv[1:]
# Without the second setting, the client sleeps for a second whenever its queue is full.
consumer = Consumer({"bootstrap.servers": address, "fetch.queue.backoff.ms": 1, "group.id": "bench"})
consumer.assign([TopicPartition(topic, 0, 0)])
deserialize = AvroDeserializer(SchemaRegistryClient({"url": registry}), conf={"subject.name.strategy.type": "TOPIC"})
context = SerializationContext(topic, MessageField.VALUE)

rows: list[Any] = [deserialize(message.value(), context) for message in consumer.consume(1, timeout=60)]
left, began = int(count) - 1, time.perf_counter()
while left > 0 and rows:
    rows = [deserialize(message.value(), context) for message in consumer.consume(min(left, 1000), timeout=60)]
    left -= len(rows)
if left or rows[-1]["id"] != last_id:
    sys.exit("the messages are not those that were sent")
print(f"{time.perf_counter() - began:.6f}")
consumer.close()
