"""Turns an array of solutions into the Arrow table that quasi reads."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from ._arrays import check_shape, find_ones, is_sparse, to_bits, to_objective, to_weights

OBJECTIVE = "objective"
WEIGHT = "weight"
_NAMES_KEY = "quasi.names"
_FILL = 0.95  # of a message; the rest is for padding and for ids of uneven length


def to_table(
    population: ArrayLike,
    objective: ArrayLike | None = None,
    ids: Iterable[object] | None = None,
    names: Iterable[object] | None = None,
    weights: ArrayLike | None = None,
) -> pa.Table:
    """Return one row for each solution, with its bits in one fixed-size list column."""
    packed, (rows, variables) = _pack(population)
    columns = {}
    if ids is not None:
        columns["id"] = pa.array(_to_text(ids, rows, "ids", "solutions"), pa.string())
    if objective is not None:
        columns[OBJECTIVE] = pa.array(to_objective(objective, rows))
    if weights is not None:
        columns[WEIGHT] = pa.array(to_weights(weights, rows))
    cells = pa.Array.from_buffers(pa.bool_(), rows * variables, [None, pa.py_buffer(packed)])
    columns["bits"] = pa.FixedSizeListArray.from_arrays(cells, variables)

    if names is None:
        names = getattr(population, "columns", None)
    if names is None:
        return pa.table(columns)
    labels = _to_text(names, variables, "names", "variables")
    if len(set(labels)) < variables:
        raise ValueError("two variables have the same name")
    return pa.table(columns, metadata={_NAMES_KEY: json.dumps(labels, separators=(",", ":"))})


def to_genes(
    population: ArrayLike, ids: Iterable[object] | None = None, names: Iterable[object] | None = None
) -> pa.Table:
    """Return one row for each solution, with a column for each gene, for the command to make variables of."""
    cells = np.asarray(population)
    check_shape(cells.shape)
    rows, genes = cells.shape
    labels = [f"x{j}" for j in range(genes)] if names is None else _to_text(names, genes, "names", "genes")
    table = pa.table(list(cells.T), labels)
    return table if ids is None else table.add_column(0, "id", [_to_text(ids, rows, "ids", "solutions")])


def encode(table: pa.Table) -> bytes:
    """Return the table as an Arrow IPC stream."""
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())


def encode_to_fit(table: pa.Table, limit: int) -> Iterator[bytes]:
    """Yield the rows in order, as streams of at most limit bytes each."""
    message = encode(table)
    if len(message) <= limit:
        yield message
        return
    # One row shows the size of the schema, which every message repeats.
    smallest = len(encode(table.slice(0, 1)))
    if smallest > limit:
        raise ValueError(f"one solution takes {smallest} bytes, but a message of this topic may have {limit}")
    rows = max(1, int(_FILL * len(table) * (limit - smallest) / (len(message) - smallest)))
    for start in range(0, len(table), rows):
        yield from encode_to_fit(table.slice(start, rows), limit)


def _pack(population: Any) -> tuple[NDArray[np.uint8], tuple[int, ...]]:
    """Return the cells row after row, eight to a byte as Arrow has them, and the shape."""
    if not is_sparse(population):
        bits = to_bits(population)
        return np.packbits(bits, axis=None, bitorder="little"), bits.shape
    rows, variables = find_ones(population)
    places = rows.astype(np.int64) * population.shape[1] + variables
    packed = np.zeros((population.shape[0] * population.shape[1] + 7) // 8, np.uint8)
    np.bitwise_or.at(packed, places // 8, (1 << places % 8).astype(np.uint8))
    return packed, population.shape


def _to_text(values: Iterable[object], count: int, what: str, of: str) -> list[str]:
    text = list(map(str, values))
    if len(text) != count:
        raise ValueError(f"{len(text)} {what} for {count} {of}")
    return text
