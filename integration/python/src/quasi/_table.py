"""Turns an array of solutions into the Arrow table that quasi reads."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

OBJECTIVE = "objective"
WEIGHT = "weight"
_NAMES_KEY = "quasi.names"
_FILL = 0.95  # of a message; the rest is for padding and for ids of uneven length
_ROUNDING = 1e-6  # how far a solver's float may be from a whole number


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
    _check_shape(cells.shape)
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
    rows, variables = _find_ones(population)
    places = rows.astype(np.int64) * population.shape[1] + variables
    packed = np.zeros((population.shape[0] * population.shape[1] + 7) // 8, np.uint8)
    np.bitwise_or.at(packed, places // 8, (1 << places % 8).astype(np.uint8))
    return packed, population.shape


def is_sparse(population: Any) -> bool:
    return hasattr(population, "tocoo")


def _find_ones(matrix: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the row and the variable of each 1 of a SciPy sparse matrix."""
    _check_shape(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    ones = _equal(entries.data, 1)
    if (stray := np.flatnonzero(~(ones | _equal(entries.data, 0)))).size:
        row, variable, value = entries.row[stray[0]], entries.col[stray[0]], entries.data[stray[0]]
        raise ValueError(f"solution {row}, variable {variable} is {value}: a sparse matrix holds only 0 and 1")
    return entries.row[ones], entries.col[ones]


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[1] == 0:
        raise ValueError(f"a population has the shape (solutions, variables), not {shape}")


def to_bits(population: Any) -> NDArray[np.bool_]:
    """Return booleans of the shape (solutions, variables). Raise ValueError for a cell that is no bit."""
    if is_sparse(population):
        bits = np.zeros(population.shape, np.bool_)
        bits[_find_ones(population)] = True
        return bits
    cells = _to_numbers(population, "the population")
    if cells.ndim == 1:
        cells = cells[np.newaxis]
    _check_shape(cells.shape)
    if cells.dtype == np.bool_:
        return cells

    ones = _equal(cells, 1)
    spins = _equal(cells, -1)
    stray = ~(ones | (spins if spins.any() else _equal(cells, 0)))
    if stray.any():
        row, variable = np.argwhere(stray)[0]
        raise ValueError(
            f"solution {row}, variable {variable} is {cells[row, variable]}: "
            "a population holds only 0 and 1, or only -1 and +1"
        )
    return ones


def _equal(cells: NDArray[Any], value: int) -> NDArray[np.bool_]:
    return np.asarray(np.abs(cells - value) <= _ROUNDING if cells.dtype.kind == "f" else cells == value)


def to_objective(objective: ArrayLike, rows: int, *, ruled_out: float = np.nan) -> NDArray[np.float64]:
    """Return a finite value for each solution. ruled_out is an infinite value that may stand among them."""
    values = _one_for_each(objective, rows, "objective value", "the objective")
    if (unranked := np.flatnonzero(~np.isfinite(values) & (values != ruled_out))).size:
        raise ValueError(f"solution {unranked[0]} has the objective {values[unranked[0]]}, which cannot be ranked")
    return values


def to_weights(weights: ArrayLike, rows: int) -> NDArray[np.float64]:
    values = _one_for_each(weights, rows, "weight", "weights")
    if (bad := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        raise ValueError(f"solution {bad[0]} has the weight {values[bad[0]]}: a weight is finite and not negative")
    return values


def _one_for_each(column: ArrayLike, rows: int, one: str, whole: str) -> NDArray[np.float64]:
    values = _to_numbers(column, whole).astype(np.float64)
    if values.size != rows or values.shape[:1] not in ((), (rows,)):
        raise ValueError(f"{rows} solutions need one {one} each, but the values have shape {values.shape}")
    return values.ravel()


def _to_numbers(values: ArrayLike, what: str) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise ValueError(f"{what} has masked values")
    try:
        array = np.asarray(values)
        if array.dtype == np.object_:
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} is not a rectangular array of numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{what} holds {array.dtype.name} values, not numbers")
    return array


def _to_text(values: Iterable[object], count: int, what: str, of: str) -> list[str]:
    text = list(map(str, values))
    if len(text) != count:
        raise ValueError(f"{len(text)} {what} for {count} {of}")
    return text
