"""Tells the family of each row: of a result's own input by its members, and of other rows by `quasi label`."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ._arrays import is_sparse, to_bits
from ._errors import QuasiError
from ._family import Family
from ._input import Input, is_table, to_input, to_paths
from ._pattern import Document, Step

if TYPE_CHECKING:
    from ._result import Result

OUTLIER = -1


class Rows(Protocol):
    """The input of a result."""

    def labels(self, result: "Result") -> NDArray[np.intp]:
        """Return the index into the result's families of each row of its step."""


@dataclass(frozen=True)
class KnownRows:
    """Rows whose ids are known and all different, so that the families' members tell their labels."""

    ids: Sequence[str] | range

    def labels(self, result: "Result") -> NDArray[np.intp]:
        index = {member: i for i, family in enumerate(result.families) for member in family.members}
        return np.array([index.get(str(row), OUTLIER) for row in self.ids], np.intp)


@dataclass(frozen=True)
class PartlyHeldRows(KnownRows):
    """A generation of which the reference set held only a part. The other feasible rows get the family they fit."""

    feasible: NDArray[np.intp]
    packed: NDArray[np.uint8]
    """The bits of each feasible row."""

    def labels(self, result: "Result") -> NDArray[np.intp]:
        labels = super().labels(result)
        if result.families:
            rest = labels[self.feasible] == OUTLIER
            bits = np.unpackbits(self.packed[rest], axis=1, count=result.variables)
            labels[self.feasible[rest]] = result.predict(bits)
        return labels


@dataclass(frozen=True)
class RereadRows:
    """Rows of which only the command can tell. It reads them again when labels are first asked for."""

    source: Input
    settings: Mapping[str, object]

    def labels(self, result: "Result") -> NDArray[np.intp]:
        rows, families = self._steps[result.step], result.families
        labelled = {(row["id"], row["family"]) for row in rows}
        if not all((member, family.name) in labelled for family in families for member in family.members):
            raise QuasiError("the input has changed since it was analysed: analyse it again")
        return _to_indexes(rows, families)

    @cached_property
    def _steps(self) -> dict[Step | None, list[Document]]:
        steps = defaultdict(list)
        for row in _parse_lines(self.source.run("label", {**self.settings, "report": None})):
            steps[row.get("step")].append(row)
        return steps


def rows_of(source: Input, settings: Mapping[str, object], held: int) -> Rows:
    """Return the rows of an analysis whose reference set held that many."""
    ids = source.ids
    if ids is None or "by" in source.columns or len(ids) != held:
        return RereadRows(source, settings)
    return KnownRows(ids) if isinstance(ids, range) or len(set(ids)) == held else RereadRows(source, settings)


def generation_rows(bits: NDArray[np.bool_], feasible: NDArray[np.intp], held: int) -> Rows:
    """Return the rows of a monitor's step, in which each feasible one had its position as its id."""
    if len(feasible) == held:
        return KnownRows(range(len(bits)))
    return PartlyHeldRows(range(len(bits)), feasible, np.packbits(bits[feasible], axis=1))


def predict(
    result: bytes, families: Sequence[Family], names: Sequence[str], population: Any, settings: Mapping[str, object]
) -> NDArray[np.intp]:
    """Return each row's index into the families of a result, which is given as JSON too."""
    if to_paths(population) or is_table(population) or settings.get("one_hot"):
        source = to_input(population, settings)
    else:
        bits = population if is_sparse(population) else to_bits(population)
        if bits.shape[-1] != len(names):
            raise ValueError(f"the result has {len(names)} variables, but these solutions have {bits.shape[-1]}")
        if not bits.shape[0]:
            return np.empty(0, np.intp)
        source = to_input(bits, settings, names=names)
    with tempfile.TemporaryDirectory(prefix="quasi-") as folder:
        stored = Path(folder, "result.json")
        stored.write_bytes(result)
        return _to_indexes(_parse_lines(source.run("label", {**settings, "using": stored})), families)


def _parse_lines(output: bytes) -> list[Document]:
    rows: list[Document] = json.loads(b"[" + b",".join(output.splitlines()) + b"]")
    return rows


def _to_indexes(rows: Sequence[Document], families: Sequence[Family]) -> NDArray[np.intp]:
    index = {family.name: i for i, family in enumerate(families)}
    return np.array([OUTLIER if row["family"] is None else index[row["family"]] for row in rows], np.intp)
