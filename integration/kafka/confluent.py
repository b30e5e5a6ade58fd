"""Write and read messages with confluent-kafka's own serializers, for the tests of --registry.

confluent.py write BROKER REGISTRY FORM=TOPIC...   sends the JSON rows on standard input in each form
confluent.py read BROKER REGISTRY TOPIC COUNT      prints so many Avro messages as JSON
"""

import json
import sys
from collections.abc import Callable, Iterator
from typing import Any

from confluent_kafka import Consumer, Producer, TopicPartition
from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory, text_format, wrappers_pb2

Row = dict[str, Any]
# A form turns rows into pairs of a serializer and what it is to write.
Form = Callable[[SchemaRegistryClient, list[Row]], Iterator[tuple[Any, Any]]]

# Neither schemas nor payloads depend on a registry's optional features.
PLAIN: dict[str, Any] = {"subject.name.strategy.type": "TOPIC"}


def record(name: str, **fields: Any) -> dict[str, Any]:
    return {"type": "record", "name": name, "fields": [{"name": key, "type": kind} for key, kind in fields.items()]}


def avro(registry: SchemaRegistryClient, schema: Any, *references: SchemaReference) -> Any:
    return AvroSerializer(registry, Schema(json.dumps(schema), "AVRO", list(references)), conf=PLAIN)


def truths(row: Row) -> list[bool]:
    return [digit == "1" for digit in row["bits"]]


def avro_versions(registry: SchemaRegistryClient, rows: list[Row]) -> Iterator[tuple[Any, Any]]:
    """Three versions take turns: a string, nullable fields with a list of booleans, and a reference."""
    registry.register_schema("origin", Schema(json.dumps(record("lab.Origin", island="int")), "AVRO"))
    origin = SchemaReference("lab.Origin", "origin", 1)
    booleans = {"type": "array", "items": "boolean"}
    first = avro(registry, record("Solution", id="string", fitness="double", bits="string"))
    nullable = record(
        "Solution", id=["null", "string"], fitness=["null", "float"], bits=booleans, note=["null", "string"]
    )
    second = avro(registry, nullable)
    numbers = {"type": "array", "items": "int"}
    third = avro(registry, record("Solution", origin="lab.Origin", id="string", fitness="double", bits=numbers), origin)
    for i, row in enumerate(rows):
        yield [
            (first, row),
            (second, row | {"bits": truths(row), "note": None}),
            (third, row | {"bits": [int(digit) for digit in row["bits"]], "origin": {"island": i % 2}}),
        ][i % 3]


def avro_columns(registry: SchemaRegistryClient, rows: list[Row]) -> Iterator[tuple[Any, Any]]:
    names = [f"x{j}" for j in range(len(rows[0]["bits"]))]
    serializer = avro(registry, record("Wide", id="string", fitness="double", **dict.fromkeys(names, "boolean")))
    for row in rows:
        yield serializer, {"id": row["id"], "fitness": row["fitness"], **dict(zip(names, truths(row), strict=True))}


def avro_packed(registry: SchemaRegistryClient, rows: list[Row]) -> Iterator[tuple[Any, Any]]:
    """All rows are one message."""
    serializer = avro(
        registry, {"type": "array", "items": record("Packed", id="string", fitness="double", bits="bytes")}
    )
    yield serializer, [row | {"bits": int(row["bits"], 2).to_bytes(len(row["bits"]) // 8, "big")} for row in rows]


PROTO_FILES = [
    """name: "origin.proto" syntax: "proto3" package: "lab"
    message_type { name: "Origin" field { name: "island" number: 1 type: TYPE_INT32 } }""",
    """name: "search.proto" syntax: "proto3" dependency: ["origin.proto", "google/protobuf/wrappers.proto"]
    message_type { name: "Plain"
      field { name: "id" number: 1 type: TYPE_STRING }
      field { name: "fitness" number: 2 type: TYPE_DOUBLE }
      field { name: "bits" number: 3 type: TYPE_STRING } }
    message_type { name: "Batch"
      field { name: "members" number: 1 label: LABEL_REPEATED type: TYPE_MESSAGE type_name: ".Batch.Member" }
      nested_type { name: "Member"
        field { name: "id" number: 1 type: TYPE_STRING }
        field { name: "fitness" number: 2 type: TYPE_MESSAGE type_name: ".google.protobuf.DoubleValue" }
        field { name: "bits" number: 3 label: LABEL_REPEATED type: TYPE_BOOL }
        field { name: "origin" number: 4 type: TYPE_MESSAGE type_name: ".lab.Origin" } } }""",
]


def protobuf(registry: SchemaRegistryClient, rows: list[Row]) -> Iterator[tuple[Any, Any]]:
    """The first message of a file, a nested one with imports, and a batch of those."""
    pool = descriptor_pool.DescriptorPool()
    pool.AddSerializedFile(wrappers_pb2.DESCRIPTOR.serialized_pb)
    for text in PROTO_FILES:
        pool.Add(text_format.Parse(text, descriptor_pb2.FileDescriptorProto()))
    plain, member, batch = (
        message_factory.GetMessageClass(pool.FindMessageTypeByName(name)) for name in ("Plain", "Batch.Member", "Batch")
    )
    members = [
        member(id=row["id"], fitness={"value": row["fitness"]}, bits=truths(row), origin={"island": 1}) for row in rows
    ]
    third = len(rows) // 3
    for messages in (
        [plain(**row) for row in rows[:third]],
        members[third : 2 * third],
        [batch(members=members[2 * third :])],
    ):
        serializer = ProtobufSerializer(type(messages[0]), registry, PLAIN)
        yield from ((serializer, message) for message in messages)


def json_schema(registry: SchemaRegistryClient, rows: list[Row]) -> Iterator[tuple[Any, Any]]:
    schema = {"title": "Solution", "type": "object", "properties": {"bits": {"type": "string"}}}
    serializer = JSONSerializer(json.dumps(schema), registry, conf=PLAIN)
    yield from ((serializer, row) for row in rows)


FORMS: dict[str, Form] = {
    form.__name__: form for form in (avro_versions, avro_columns, avro_packed, protobuf, json_schema)
}


def write(broker: str, registry: SchemaRegistryClient, targets: list[str]) -> None:
    rows = [json.loads(line) for line in sys.stdin]
    producer = Producer({"bootstrap.servers": broker, "enable.idempotence": True})
    for form, topic in (target.split("=") for target in targets):
        for serializer, value in FORMS[form](registry, rows):
            producer.produce(topic, serializer(value, SerializationContext(topic, MessageField.VALUE)))
    if producer.flush(120):
        sys.exit("not all messages were sent")


def read(broker: str, registry: SchemaRegistryClient, topic: str, count: int) -> None:
    consumer = Consumer({"bootstrap.servers": broker, "group.id": "confluent", "enable.auto.commit": False})
    consumer.assign([TopicPartition(topic, 0, 0)])
    deserializer = AvroDeserializer(registry, conf=PLAIN)
    for message in consumer.consume(count, timeout=120):
        print(json.dumps(deserializer(message.value(), SerializationContext(topic, MessageField.VALUE))))
    consumer.close()


if __name__ == "__main__":
    action, address, url, *rest = sys.argv[1:]
    client = SchemaRegistryClient({"url": url})
    if action == "write":
        write(address, client, rest)
    else:
        read(address, client, rest[0], int(rest[1]))
