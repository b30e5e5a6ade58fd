"""Finds and runs the quasi command."""

import functools
import importlib.metadata
import logging
import os
import re
import shutil
import subprocess
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import IO

from ._errors import QuasiError

_FILE_NAME = "quasi.exe" if os.name == "nt" else "quasi"


def find() -> str:
    """Return the command that QUASI_BINARY names, or else the package's own copy, or else `quasi` on the PATH."""
    name = os.environ.get("QUASI_BINARY") or _own_copy() or "quasi"
    path = shutil.which(name)
    if path is None:
        raise QuasiError(f"cannot find the command {name!r}: put quasi on the PATH, or its path in QUASI_BINARY")
    return os.path.abspath(path)


@functools.cache
def _own_copy() -> str | None:
    """Return the command that was installed with the package. Only the installer's record tells where that went."""
    for distribution in importlib.metadata.distributions(name="quasi-clusters"):
        recorded = [Path(file.locate()) for file in distribution.files or () if file.name == _FILE_NAME]
        # `pip install --target` moves the command after it has written the record.
        for path in (Path(str(distribution.locate_file("bin"))) / _FILE_NAME, *recorded):
            if path.is_file():
                return str(path)
    return None


def environment() -> dict[str, str]:
    """Return the environment for the command, without the flags in QUASI_*, which were set for some other call."""
    return {key: value for key, value in os.environ.items() if key == "QUASI_KERNEL" or not key.startswith("QUASI_")}


def flags(settings: Mapping[str, object]) -> list[str]:
    """Spell settings as flags. One that is None keeps the command's default."""
    return [f"--{name.replace('_', '-')}={_spell(value)}" for name, value in settings.items() if value is not None]


def _spell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Collection) and not isinstance(value, str):
        return ",".join(_quoted(str(item)) for item in value)
    return str(value)


def _quoted(item: str) -> str:
    """Keeps a name such as x[1,2] whole in the line of CSV that the command reads. Any other comma divides items."""
    if item.startswith('"') or not re.search(r'"|[\[(][^\])]*,', item):
        return item
    return '"' + item.replace('"', '""') + '"'


def run(arguments: Sequence[str], stdin: bytes | IO[bytes] = b"", folder: str | None = None) -> tuple[bytes, str]:
    """Run the command to its end, and return its output and its notes. Raise QuasiError if it fails."""
    data, file = (stdin, None) if isinstance(stdin, bytes) else (None, stdin)
    ended = subprocess.run(
        [find(), *arguments], input=data, stdin=file, capture_output=True, cwd=folder, env=environment(), check=False
    )
    notes = ended.stderr.decode(errors="replace").strip()
    if ended.returncode != 0:
        raise failure(notes, ended.returncode)
    return ended.stdout, notes


def failure(notes: str, status: int) -> QuasiError:
    """Return the error for a command that ended with this status, after writing these notes."""
    if status < 0:
        return QuasiError(f"quasi was ended by signal {-status}")
    return QuasiError(notes or f"quasi ended with status {status}")


def log(notes: str, *, warning: bool) -> None:
    if notes:
        logging.getLogger("quasi").log(logging.WARNING if warning else logging.INFO, "%s", notes)
