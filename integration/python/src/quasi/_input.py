"""Turns whatever holds a population into the input of a command."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from . import _command
from ._arrays import to_objective, to_weights
from ._settings import FileForm
from ._table import OBJECTIVE, WEIGHT, encode, to_genes, to_table

Column: TypeAlias = ArrayLike | str | None
"""A value for each solution, or the name of the column that holds them."""


@dataclass(frozen=True)
class Input:
    """A population as a command takes it: files, or an Arrow stream for its standard input."""

    paths: Sequence[str] = ("-",)
    stream: bytes = b""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For flags such as maximize, the column that they name."""
    folder: str | None = None
    """Where relative paths start."""
    ids: Sequence[str] | range | None = None
    """The id of each row, unless only the command can tell."""

    def run(self, command: str, settings: Mapping[str, object]) -> bytes:
        """Return the JSON that a command prints for this input."""
        flags = _command.flags({**settings, **self.columns})
        output, notes = _command.run([command, "--format=json", *flags, "--", *self.paths], self.stream, self.folder)
        # Notes are chatter, unless they may tell of rows that were left out.
        _command.log(notes, warning=bool(settings.get("skip_bad_rows")))
        return output


def to_input(
    population: Any,
    settings: Mapping[str, object],
    *,
    maximize: Column = None,
    minimize: Column = None,
    weight: Column = None,
    by: Column = None,
    ids: Iterable[object] | None = None,
    names: Iterable[object] | None = None,
) -> Input:
    """Check a population and the columns that go with it. Raise ValueError for what does not fit together."""
    if maximize is not None and minimize is not None:
        raise ValueError("give maximize or minimize, not both")
    offered = {"maximize": maximize, "minimize": minimize, "weight": weight, "by": by}
    named = {flag: column for flag, column in offered.items() if isinstance(column, str)}
    listed = {flag: column for flag, column in offered.items() if column is not None and flag not in named}

    paths = to_paths(population)
    if (paths or is_table(population)) and (ids is not None or names is not None):
        raise ValueError("a table or file brings its own ids and names: name their columns with id and columns")
    if paths:
        if listed:
            raise ValueError("a file brings its own objective values, weights and steps: name their columns")
        return Input(paths, columns=named, folder=os.getcwd())

    if misplaced := [name for name in FileForm.__annotations__ if settings.get(name)]:
        raise ValueError(f"{misplaced[0]} is a setting for files, not for an array or a table")
    known_ids = None
    if is_table(population):
        table = from_frame(population)
    elif named:
        raise ValueError(f"an array has no column {min(named.values())!r}: give the values themselves")
    else:
        table = (to_genes if settings.get("one_hot") else to_table)(population, ids=ids, names=names)
        known_ids = range(len(table)) if ids is None else table["id"].to_pylist()
    for flag, values in listed.items():
        name, cells = _to_column(flag, values, len(table))
        while name in table.column_names:
            name += "_"
        table, named[flag] = table.append_column(name, cells), name
    return Input(stream=encode(table), columns=named, ids=known_ids)


def to_paths(population: Any) -> list[str]:
    """Return the paths that a population is given by, or none if it is held in memory."""
    items = population if isinstance(population, list | tuple) else [population]
    return [os.fspath(item) for item in items] if all(isinstance(item, str | os.PathLike) for item in items) else []


def is_table(population: Any) -> bool:
    return hasattr(population, "columns")


def from_frame(frame: Any) -> pa.Table:
    if not hasattr(frame, "reset_index"):
        return pa.table(frame)
    # A pandas index counts as columns only where it has a name.
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    return pa.Table.from_pandas(frame.rename(columns=str), preserve_index=False)


def _to_column(flag: str, values: ArrayLike, rows: int) -> tuple[str, pa.Array]:
    if flag == "weight":
        return WEIGHT, pa.array(to_weights(values, rows))
    if flag != "by":
        return OBJECTIVE, pa.array(to_objective(values, rows))
    steps = np.asarray(values)
    if steps.shape != (rows,):
        raise ValueError(f"{rows} solutions need one step each, but by has the shape {steps.shape}")
    return "step", pa.array(steps, from_pandas=True)
