"""The reader of a topic of results."""

import contextlib
import logging
import threading
import time
from collections.abc import Iterable

from confluent_kafka import Consumer, KafkaError, KafkaException, TopicPartition

from ._errors import QuasiError
from ._kafka import Topic
from ._parts import Joiner
from ._readers import POLL_SECONDS, Reader
from ._result import parse

_REQUEST_SECONDS = 5
_METADATA_SECONDS = 5
_LOOK_BACK = (16, 256, 4096, 65536)  # how many records before a partition's end are searched for a result, in turn
_REFUSALS = (KafkaError.TOPIC_AUTHORIZATION_FAILED, KafkaError._AUTHENTICATION)


def read_topic(topic: Topic, key: str, stop: threading.Event) -> Reader:
    """Follow the records with this key in all partitions, from the newest whole result on."""
    defaults = {
        "group.id": "quasi-follower",  # the client insists on one; it is never joined, and nothing is committed
        "enable.auto.commit": False,
        "enable.partition.eof": True,
        "auto.offset.reset": "earliest",
        "isolation.level": "read_committed",  # a stream with --exactly-once aborts the results that it will repeat
        "fetch.wait.max.ms": 100,
    }
    consumer = Consumer(topic.settings(defaults))
    try:
        yield from _TopicReader(consumer, topic.name, key.encode(), stop).read()
    finally:
        consumer.close()


class _TopicReader:
    def __init__(self, consumer: Consumer, topic: str, key: bytes, stop: threading.Event) -> None:
        self._consumer = consumer
        self._topic = topic
        self._key = key
        self._stop = stop
        self._partitions: set[int] = set()

    def read(self) -> Reader:
        while not self._stop.is_set():
            try:
                yield self._join_partitions()
            except KafkaException as error:
                _note(error.args[0])
            # A topic that does not exist yet is looked for more often than new partitions are.
            look_again = time.monotonic() + (_METADATA_SECONDS if self._partitions else 0.25)
            while time.monotonic() < look_again and not self._stop.is_set():
                yield [text for _, text in self._poll()[0]]

    def _join_partitions(self) -> list[bytes]:
        """If the topic's partitions have changed, go to the end of them all, and return their last records."""
        metadata = self._consumer.list_topics(self._topic, _REQUEST_SECONDS).topics[self._topic]
        if metadata.error and metadata.error.code() != KafkaError.UNKNOWN_TOPIC_OR_PART:
            raise KafkaException(metadata.error)
        if metadata.error or set(metadata.partitions) == self._partitions:
            return []
        self._partitions = set()  # so that a failure below is made good the next time
        tails, ends = [], []
        for partition in metadata.partitions:
            records, end = self._read_tail(partition)
            ends.append(TopicPartition(self._topic, partition, end))
            if records:
                tails.append(records)
        self._consumer.assign(ends)
        self._partitions = set(metadata.partitions)
        tails.sort(key=lambda records: records[-1][0])
        return [text for records in tails for _, text in records]

    def _read_tail(self, partition: int) -> tuple[list[tuple[int, bytes]], int]:
        """Return enough of a partition's last records to hold a whole result, and the offset after them.

        The window counts offsets, some of which belong to other keys, aborted records and the ends of transactions.
        """
        marks = self._consumer.get_watermark_offsets(TopicPartition(self._topic, partition), _REQUEST_SECONDS)
        if marks is None:
            raise KafkaException(KafkaError(KafkaError._TIMED_OUT))
        low, high = marks
        for window in _LOOK_BACK:
            start = max(low, high - window)
            self._consumer.assign([TopicPartition(self._topic, partition, start)])
            records: list[tuple[int, bytes]] = []
            end = None
            while end is None and not self._stop.is_set():
                more, end = self._poll()
                records += more
            if end is None or start == low or _holds_result(text for _, text in records):
                break
        return records, high if end is None else end

    def _poll(self) -> tuple[list[tuple[int, bytes]], int | None]:
        """Return the time and text of the key's next records, and a partition's end if one was reached."""
        records: list[tuple[int, bytes]] = []
        for _ in range(1000):
            message = self._consumer.poll(0 if records else POLL_SECONDS)
            if message is None:
                break
            error = message.error()
            if error is not None and error.code() == KafkaError._PARTITION_EOF:
                return records, message.offset()
            if error is not None:
                _note(error)
            elif (message.key() or b"") == self._key and (text := message.value()):
                records.append((message.timestamp()[1], text))
        return records, None


def _holds_result(texts: Iterable[bytes]) -> bool:
    joiner = Joiner()
    for text in texts:
        with contextlib.suppress(ValueError, KeyError, TypeError):  # the inbox reports what is not a result
            if joiner.add(parse(text)):
                return True
    return False


def _note(error: KafkaError) -> None:
    """Raise for a fault that will not pass, and log any other."""
    if error.fatal() or error.code() in _REFUSALS:
        raise QuasiError(error.str())
    logging.getLogger("quasi").warning("still following the results after: %s", error.str())
