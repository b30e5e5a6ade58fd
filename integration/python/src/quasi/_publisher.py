import os
import secrets
import time
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import ArrayLike

from ._handle import Handle
from ._kafka import Config, Place, Topic
from ._table import to_table


class Publisher(Handle):
    """Sends populations to a topic, `kafka://host:port/topic`, or to a folder, as one Parquet file each.

    key names the population for `quasi stream --per key`. config holds confluent-kafka settings, such as TLS and
    SASL. timeout limits the wait for a broker at the start and in `flush`, in seconds.
    A missing topic or folder is created. A publisher that was not closed is flushed when Python exits.
    """

    def __init__(self, to: Place, *, key: str | None = None, config: Config | None = None, timeout: float = 30) -> None:
        self._writer: _Writer
        if topic := Topic.at(to, config):
            from ._topicwriter import TopicWriter

            self._writer = TopicWriter(topic, key, timeout)
        elif key is not None:
            raise ValueError("a key needs a Kafka topic: give each population a folder of its own")
        else:
            self._writer = _FolderWriter(Path(to))
        self._last_flush = weakref.finalize(self, self._writer.flush)

    def publish(
        self,
        population: ArrayLike,
        objective: ArrayLike | None = None,
        *,
        ids: Iterable[object] | None = None,
        names: Iterable[object] | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        """Send a population of the shape (solutions, variables), of booleans, of 0 and 1, or of -1 and +1.

        objective and weights have a value for each solution, and become the columns `objective` and `weight`.
        names default to the columns of a DataFrame. Bad input raises ValueError and sends nothing. The call does
        not wait for the broker, so a failed delivery raises QuasiError from a later `publish`, `flush` or `close`.
        """
        self._check_open()
        table = to_table(population, objective, ids, names, weights)
        if len(table):
            self._writer.write(table)

    def end_population(self) -> None:
        """Tell `quasi stream --per key` to forget the key's population. What is published next starts a new one."""
        self._check_open()
        self._writer.end_population()

    def flush(self) -> None:
        """Wait until everything that was published is stored."""
        self._writer.flush()

    def close(self) -> None:
        """Flush, and take no more populations."""
        self._last_flush()

    def _check_open(self) -> None:
        if not self._last_flush.alive:
            raise ValueError("the publisher is closed")


class _Writer(Protocol):
    def write(self, table: pa.Table) -> None: ...
    def end_population(self) -> None: ...
    def flush(self) -> None: ...


class _FolderWriter:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._writer_id = secrets.token_hex(4)
        self._stamp = 0

    def write(self, table: pa.Table) -> None:
        # Names sort in the order of publication, even if the clock is coarse or steps back.
        self._stamp = max(self._stamp + 1, time.time_ns())
        name = f"{self._stamp:020}-{self._writer_id}.parquet"
        hidden = self._folder / f".{name}"  # readers skip it until it is whole
        try:
            with hidden.open("xb") as file:
                pq.write_table(table, file, write_page_checksum=True)
                file.flush()
                os.fsync(file.fileno())
            hidden.replace(self._folder / name)
        finally:
            hidden.unlink(missing_ok=True)

    def end_population(self) -> None:
        raise ValueError("only a population with a key in a Kafka topic can be ended")

    def flush(self) -> None:
        """Each file is stored by the time that write returns."""
