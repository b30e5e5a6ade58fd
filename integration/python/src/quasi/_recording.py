import os
import tempfile
import weakref

import pyarrow as pa

from . import _command
from ._pipe import END_OF_STREAM, Encoder, Pipe, stream_arguments


class RecordingPipe:
    """A pipe that keeps what it was sent, a bit for each cell, in a temporary file that has no name."""

    def __init__(self, settings: dict[str, object]) -> None:
        self.pipe = Pipe(settings)
        self.settings = settings
        self._encoder = Encoder()
        # The command of a report moves the position in this file, and a forked process inherits it: so no buffer.
        self._sent = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._sent.close)

    def ask(self, table: pa.Table) -> bytes:
        piece = self._encoder.encode(table)
        line = self.pipe.ask(piece)
        self._sent.write(piece)
        return line

    def report(self, path: str | os.PathLike[str]) -> None:
        """Send the same generations through a second command. Results depend on nothing else, so they are the same."""
        end = self._sent.tell()
        try:
            self._sent.write(END_OF_STREAM)
            self._sent.seek(0)
            _command.run(stream_arguments({**self.settings, "listen": None, "report": path}), self._sent)
        finally:
            self._sent.truncate(end)
            self._sent.seek(end)
