"""Copy the labels of a topic to TOPIC-FAMILY, and outliers to TOPIC-novel, up to its end: route.py BROKER TOPIC."""

import json
import sys
from collections import Counter

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer
from confluent_kafka.admin import AdminClient, NewTopic

broker, tagged = sys.argv[1:]
cluster = {"bootstrap.servers": broker}
admin, producer = AdminClient({**cluster}), Producer({**cluster, "enable.idempotence": True})
reading = {"auto.offset.reset": "earliest", "enable.auto.commit": False, "enable.partition.eof": True}
consumer = Consumer({**cluster, **reading, "group.id": f"route-{tagged}"})
consumer.subscribe([tagged])

topics = admin.list_topics().topics
unfinished, routed = set(topics[tagged].partitions), Counter[str]()
while unfinished:
    for message in consumer.consume(1000, timeout=1):
        if error := message.error():
            if error.code() != KafkaError._PARTITION_EOF:
                raise KafkaException(error)
            unfinished -= {message.partition()}
            continue
        family = json.loads(message.value() or b"")["family"]
        topic = f"{tagged}-{family or 'novel'}"
        if topic not in topics and topic not in routed:
            admin.create_topics([NewTopic(topic)])[topic].result()
        producer.produce(topic, message.value(), message.key())
        routed[topic] += 1
    producer.flush()

if routed:
    consumer.commit(asynchronous=False)
consumer.close()
for topic, count in sorted(routed.items()):
    print(topic, count)
