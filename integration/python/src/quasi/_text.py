"""The JSON text of a result, most of which is in two lists that can have an entry for each variable."""

import re

import pyarrow as pa

# A quote inside a JSON string has a backslash before it, so no variable's name can look like a key.
_END_OF_LONG_LIST = re.compile(rb'"against":\d+}]')


def without_long_lists(line: bytes) -> bytes:
    """Return a line of the command with these lists emptied. Parsing them would take most of a monitor's update."""
    for key in ("common", "determined"):
        opening = f'"{key}":['.encode()
        start = line.find(opening + b"{")
        if start >= 0 and (end := _END_OF_LONG_LIST.search(line, start)):
            line = line[: start + len(opening)] + line[end.end() - 1 :]
    return line


class Compressed:
    """Text in about a tenth of the memory, because a history keeps that of thousands of results."""

    def __init__(self, text: bytes) -> None:
        self._size = len(text)
        self._packed = pa.compress(text, "zstd", asbytes=True)

    def __bytes__(self) -> bytes:
        return bytes(pa.decompress(self._packed, self._size, "zstd", asbytes=True))
