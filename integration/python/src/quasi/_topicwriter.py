"""Sends a publisher's tables to a topic."""

import contextlib
import time
from collections.abc import Iterator

import pyarrow as pa
from confluent_kafka import KafkaError, KafkaException, Producer
from confluent_kafka.admin import AdminClient, ConfigResource, NewTopic, ResourceType

from ._connect import connect
from ._errors import QuasiError
from ._kafka import Topic
from ._table import encode_to_fit

_MESSAGE_LIMIT = 1_000_000  # just below the default limit of a topic
_RECORD_OVERHEAD = 256  # what Kafka wraps around one key and value, generously
# A producer that may write to no topic at all is refused by the cluster, when it asks for its id.
_NO_RIGHT = (KafkaError.TOPIC_AUTHORIZATION_FAILED, KafkaError.CLUSTER_AUTHORIZATION_FAILED)


class TopicWriter:
    def __init__(self, topic: Topic, key: str | None, timeout: float) -> None:
        admin = connect(topic, timeout)
        try:
            _ensure_topic(admin, topic, timeout)
        except KafkaException as error:
            raise QuasiError(f"cannot publish to {topic.name} at {topic.brokers}: {error.args[0].str()}") from None
        limit = _message_limit(admin, topic, timeout)
        self._topic = topic
        self._key = None if key is None else key.encode()
        self._room = limit - _RECORD_OVERHEAD - len(self._key or b"")
        self._timeout = timeout
        self._failures: list[KafkaError] = []
        defaults = {
            "enable.idempotence": True,
            "partitioner": "murmur2_random",  # as Java and quasi hash keys, so that a key has one partition
            "batch.size": limit,  # a topic's limit is on the batch
            "queue.buffering.max.kbytes": 64 * 1024,
        }
        self._producer = Producer(topic.settings(defaults))

    def write(self, table: pa.Table) -> None:
        with self._reporting():
            self._producer.poll(0)
        for message in list(encode_to_fit(table, self._room)):
            self._produce(message)

    def end_population(self) -> None:
        if self._key is None:
            raise ValueError("only a population with a key can be ended")
        self._produce(None)  # a tombstone

    def flush(self) -> None:
        with self._reporting():
            waiting = self._producer.flush(self._timeout)
        if waiting:
            raise QuasiError(f"{waiting} messages have not reached {self._topic.brokers} after {self._timeout} s")

    def _produce(self, message: bytes | None) -> None:
        while True:
            with self._reporting():
                try:
                    self._producer.produce(self._topic.name, message, self._key, on_delivery=self._note_delivery)
                    return
                except BufferError:
                    self._producer.poll(0.1)

    def _note_delivery(self, error: KafkaError | None, _: object) -> None:
        if error is not None:
            self._failures.append(error)

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        """Raise QuasiError for what a call of the producer raises, or tells its delivery callback."""
        try:
            yield
        except (KafkaException, SystemError) as error:
            # Where a fatal error meets a delivery callback, the client wraps it in one SystemError for each message.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if not isinstance(cause, KafkaException):
                raise
            raise QuasiError(f"cannot publish to {self._topic.name}: {self._explain(cause.args[0])}") from None
        if self._failures:
            failures, self._failures = self._failures, []
            raise QuasiError(f"{len(failures)} messages to {self._topic.name} were lost: {self._explain(failures[0])}")

    def _explain(self, error: KafkaError) -> str:
        if error.code() in _NO_RIGHT or "authorization failed" in error.str():
            return f"{error.str()}; the user needs the right Write on the topic {self._topic.name}"
        return error.str()


def _ensure_topic(admin: AdminClient, topic: Topic, timeout: float) -> None:
    """Create a missing topic with the broker's defaults, as the quasi command does, and wait until it serves."""
    deadline = time.monotonic() + timeout
    while error := admin.list_topics(topic.name, timeout).topics[topic.name].error:
        if error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED or time.monotonic() > deadline:
            raise KafkaException(error)
        if error.code() == KafkaError.UNKNOWN_TOPIC_OR_PART:
            try:
                admin.create_topics([NewTopic(topic.name)], request_timeout=timeout)[topic.name].result()
            except KafkaException as refusal:
                if refusal.args[0].code() != KafkaError.TOPIC_ALREADY_EXISTS:
                    raise
        time.sleep(0.1)


def _message_limit(admin: AdminClient, topic: Topic, timeout: float) -> int:
    limit = min(_MESSAGE_LIMIT, int(topic.config.get("message.max.bytes", _MESSAGE_LIMIT)))
    resource = ConfigResource(ResourceType.TOPIC, topic.name)
    (reply,) = admin.describe_configs([resource], request_timeout=timeout).values()
    try:
        return min(limit, int(reply.result()["max.message.bytes"].value))
    except (KafkaException, KeyError):
        return limit  # a user who may write need not be allowed to read the topic's settings
