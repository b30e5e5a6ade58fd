"""Keeps a `quasi stream --by batch` running: an Arrow batch goes in, and a line of JSON comes back."""

import contextlib
import io
import json
import os
import subprocess
import threading
import weakref
from collections import deque
from collections.abc import Mapping
from typing import IO, cast

import pyarrow as pa

from . import _command
from ._errors import QuasiError
from ._handle import Handle

_EXIT_SECONDS = 60  # an idle child has at most a report left to write
_KEPT_NOTES = 20
END_OF_STREAM = b"\xff\xff\xff\xff\0\0\0\0"  # without Arrow's marker, the command takes its input for cut short


def stream_arguments(settings: Mapping[str, object]) -> list[str]:
    """Return the call that answers each batch on standard input, however large it is."""
    fixed = {"from": "-", "by": "batch", "format": "json"}
    return ["stream", *_command.flags({"capacity": 0, "max_memory": 0, **settings, **fixed})]


class Encoder:
    """Turns tables into the pieces of one Arrow stream, with one batch for each table."""

    def __init__(self) -> None:
        self._started = False

    def encode(self, table: pa.Table) -> bytes:
        """All tables have the schema of the first, and one chunk in each column."""
        batch = pa.record_batch([column.chunk(0) for column in table.columns], schema=table.schema)
        head = b"" if self._started else table.schema.serialize()
        self._started = True
        return b"".join((head, batch.serialize()))


class Pipe(Handle):
    """A child process that lives no longer than this object, or this Python process.

    The child ends when its standard input does, which the system sees to however Python ends. It gets a session of
    its own, so that a Ctrl-C which the program survives, as a notebook's kernel does, leaves it running too.
    """

    def __init__(self, settings: Mapping[str, object]) -> None:
        self._process = subprocess.Popen(
            [_command.find(), *stream_arguments(settings), "--log-format=json"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            env=_command.environment(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._questions = cast(IO[bytes], self._process.stdin)
        self._answers = io.BufferedReader(cast(io.FileIO, self._process.stdout), 1 << 16)
        self._end = weakref.finalize(self, _end, self._process, self._answers)
        self._log = _Log(io.BufferedReader(cast(io.FileIO, self._process.stderr)))
        self._failure = "the pipe to quasi is closed"
        self._asked = False
        _pipes.add(self)

    def url(self) -> str:
        """Wait until a child with the setting listen serves its page, and return the address."""
        self._log.settled.wait()
        if self._log.url is None:
            raise self._died()
        return self._log.url

    def ask(self, piece: bytes) -> bytes:
        """Send a piece from an Encoder, and return its result. Raise QuasiError if the child is gone."""
        if not self._end.alive:
            raise QuasiError(self._failure)
        self._asked = True
        try:
            with contextlib.suppress(OSError):  # if the child is gone, its log tells why
                rest = memoryview(piece)
                while rest:
                    rest = rest[self._questions.write(rest) :]
            line = self._answers.readline()
        except BaseException:
            # Half a question or an unread answer is in the pipe, so that later answers would be the wrong ones.
            self._process.kill()
            self._end()
            self._failure = "quasi was stopped, because an earlier update was interrupted"
            raise
        if not line.endswith(b"\n"):
            raise self._died()
        return line

    def close(self) -> None:
        """End the child. Raise QuasiError if it fails at what it had left to do."""
        if self._process.poll() is not None or not self._asked:  # the command refuses an empty input
            self._end()
        elif self._end():
            raise self._died()

    def _died(self) -> QuasiError:
        self._end()
        error = _command.failure(self._log.last_words(), self._process.returncode)
        self._failure = str(error)
        return error

    def _disown(self) -> None:
        """Let go of the child in a forked process, whose copy of the pipe would keep it alive."""
        self._end.detach()
        self._questions.close()
        self._failure = "a monitor works only in the process that made it"


def _end(process: "subprocess.Popen[bytes]", answers: IO[bytes]) -> int:
    with contextlib.suppress(OSError), cast(IO[bytes], process.stdin) as questions:
        questions.write(END_OF_STREAM)
    try:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_EXIT_SECONDS)
    finally:
        process.kill()
        answers.close()
    return process.wait()


class _Log:
    """Passes the child's log on to the logger `quasi`, from a thread, so that the child never waits for a reader."""

    def __init__(self, lines: IO[bytes]) -> None:
        self.url: str | None = None
        self.settled = threading.Event()
        """Is set once the url is known, or the child is gone."""
        self._errors: deque[str] = deque(maxlen=_KEPT_NOTES)
        self._thread = threading.Thread(target=self._read, args=(lines,), name="quasi log", daemon=True)
        self._thread.start()

    def last_words(self) -> str:
        self._thread.join()
        return "\n".join(self._errors)

    def _read(self, lines: IO[bytes]) -> None:
        try:
            with lines:
                for line in lines:
                    self._note(line.decode(errors="replace").rstrip())
        finally:
            self.settled.set()

    def _note(self, line: str) -> None:
        try:
            record = json.loads(line)
            level, message = record["level"], record["msg"]
        except (ValueError, KeyError, TypeError):  # a wrong call and a crash are reported as plain text
            self._errors.append(line)
            return
        if level == "ERROR":
            self._errors.append(record.get("error", message))
        elif message == "listening":
            self.url = record["url"]
            self.settled.set()
        else:
            _command.log(line, warning=level == "WARN")


_pipes: weakref.WeakSet[Pipe] = weakref.WeakSet()


def _disown_all() -> None:
    for pipe in _pipes:
        pipe._disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
