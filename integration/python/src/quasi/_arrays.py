"""Checks the arrays that a user gives, and returns them as bits and numbers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_ROUNDING = 1e-6  # how far a solver's float may be from a whole number


def is_sparse(population: Any) -> bool:
    return hasattr(population, "tocoo")


def find_ones(matrix: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the row and the variable of each 1 of a SciPy sparse matrix."""
    check_shape(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    ones = _equal(entries.data, 1)
    if (stray := np.flatnonzero(~(ones | _equal(entries.data, 0)))).size:
        row, variable, value = entries.row[stray[0]], entries.col[stray[0]], entries.data[stray[0]]
        raise ValueError(f"solution {row}, variable {variable} is {value}: a sparse matrix holds only 0 and 1")
    return entries.row[ones], entries.col[ones]


def check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[1] == 0:
        raise ValueError(f"a population has the shape (solutions, variables), not {shape}")


def to_bits(population: Any) -> NDArray[np.bool_]:
    """Return booleans of the shape (solutions, variables). Raise ValueError for a cell that is no bit."""
    if is_sparse(population):
        bits = np.zeros(population.shape, np.bool_)
        bits[find_ones(population)] = True
        return bits
    cells = _to_numbers(population, "the population")
    if cells.ndim == 1:
        cells = cells[np.newaxis]
    check_shape(cells.shape)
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
