"""Tells the family of each row: of a result's own input by its members, and of other rows by `quasi label`."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ._errors import QuasiError
from ._family import Family
from ._input import Input, is_table, to_input, to_paths
from ._pattern import Document, Step
from ._table import is_sparse, to_bits

OUTLIER = -1


class Rows(Protocol):
    """The input of a result."""

    def labels(self, families: Sequence[Family], step: Step | None) -> NDArray[np.intp]:
        """Return the index into families of each row of the step."""


@dataclass(frozen=True)
class KnownRows:
    """Rows whose ids are known, and all different."""

    ids: Sequence[str] | range

    def labels(self, families: Sequence[Family], step: Step | None) -> NDArray[np.intp]:
        index = {member: i for i, family in enumerate(families) for member in family.members}
        return np.array([index.get(str(row), OUTLIER) for row in self.ids], np.intp)


@dataclass(frozen=True)
class RereadRows:
    """Rows whose ids and steps only the command can tell. It reads them again when labels are first asked for."""

    source: Input
    settings: Mapping[str, object]

    def labels(self, families: Sequence[Family], step: Step | None) -> NDArray[np.intp]:
        rows = self._steps[step]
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


def rows_of(source: Input, settings: Mapping[str, object]) -> Rows:
    ids = source.ids
    if ids is None or "by" in source.columns or not (isinstance(ids, range) or len(set(ids)) == len(ids)):
        return RereadRows(source, settings)
    return KnownRows(ids)


def predict(
    result: bytes, families: Sequence[Family], names: Sequence[str], population: Any, settings: Mapping[str, object]
) -> NDArray[np.intp]:
    """Return each row's index into the families of a result, which is given as JSON too."""
    if to_paths(population) or is_table(population):
        source = to_input(population)
    else:
        bits = population if is_sparse(population) else to_bits(population)
        if bits.shape[-1] != len(names):
            raise ValueError(f"the result has {len(names)} variables, but these solutions have {bits.shape[-1]}")
        if not bits.shape[0]:
            return np.empty(0, np.intp)
        source = to_input(bits, names=names)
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
