"""What a follower reads from, and the reader of a file."""

import contextlib
import os
import threading
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, TypeAlias

Reader: TypeAlias = Generator[Iterable[bytes], None, None]
"""Yields the texts of results, several at a time, until it is told to stop."""

POLL_SECONDS = 0.05


def read_file(path: Path, stop: threading.Event) -> Reader:
    """Follow a file of lines, and start over whenever it is replaced or cut short."""
    while not stop.is_set():
        with contextlib.suppress(FileNotFoundError), path.open("rb") as file:
            while not stop.is_set() and _is_current(file, path):
                yield _whole_lines(file)
                stop.wait(POLL_SECONDS)
        stop.wait(POLL_SECONDS)


def _is_current(file: BinaryIO, path: Path) -> bool:
    status = path.stat()
    return os.path.samestat(status, os.fstat(file.fileno())) and status.st_size >= file.tell()


def _whole_lines(file: BinaryIO) -> Iterator[bytes]:
    while (line := file.readline()).endswith(b"\n"):
        if line.strip():
            yield line
    file.seek(-len(line), os.SEEK_CUR)  # the rest of this line is still being written
