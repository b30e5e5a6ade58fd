import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Unpack

from ._cluster import Cluster, cluster_fields
from ._display import Table
from ._input import Column, Input, to_input
from ._pattern import Document
from ._result import read_names
from ._settings import ParetoSettings, SolveSettings, check


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(Cluster):
    """A solver's answer: the one set of rows that it found, and not a single row."""

    optimal: bool
    """Whether the set is proved to be the best."""
    bound: int
    """A value that no set exceeds: a number of consistent variables if the size was given, and else a size."""

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"bound {self.bound}"
        return f"<Solution: size {self.size}, consistent {self.consistent}, {proof}>"


class Point(NamedTuple):
    size: int
    consistent: int


@dataclass(frozen=True, repr=False)
class Front:
    """The sets that no other set beats in both size and consistent variables."""

    points: tuple[Solution, ...]
    """By rising size."""
    ideal: Point
    nadir: Point

    def to_frame(self) -> Any:
        """Return a pandas frame with a row for each point."""
        return self._table().to_frame()

    def __repr__(self) -> str:
        return f"<Front: {self._summary()}>"

    def _repr_html_(self) -> str:
        return self._table().to_html(self._summary())

    def _summary(self) -> str:
        return f"{len(self.points)} points, {sum(point.optimal for point in self.points)} proved"

    def _table(self) -> Table:
        keys = ("size", "consistent", "optimal", "bound", "best", "mean", "pattern")
        return Table(keys[:4], [{key: getattr(point, key) for key in keys} for point in self.points])


def solve(
    population: Any,
    *,
    maximize: Column = None,
    minimize: Column = None,
    ids: Iterable[object] | None = None,
    names: Iterable[object] | None = None,
    **settings: Unpack[SolveSettings],
) -> Solution:
    """Run `quasi solve`: find the most rows that keep min_consistent variables, or the size rows that keep the most.

    The population is as for `analyze`. After time_limit seconds the answer is the best so far, with a bound.
    """
    check(settings, SolveSettings)
    source = to_input(population, settings, maximize=maximize, minimize=minimize, ids=ids, names=names)
    answer = _ask("solve", source, settings)
    return _build_solution(answer, answer)


def pareto(
    population: Any,
    *,
    maximize: Column = None,
    minimize: Column = None,
    ids: Iterable[object] | None = None,
    names: Iterable[object] | None = None,
    **settings: Unpack[ParetoSettings],
) -> Front:
    """Run `quasi pareto`: find every best trade-off between size and consistent variables.

    The population is as for `analyze`. After time_limit seconds the answer is the front so far.
    """
    check(settings, ParetoSettings)
    source = to_input(population, settings, maximize=maximize, minimize=minimize, ids=ids, names=names)
    answer = _ask("pareto", source, settings)
    points = tuple(_build_solution(point, answer) for point in answer["points"] or ())
    return Front(points, *(Point(answer[key]["size"], answer[key]["consistent"]) for key in ("ideal", "nadir")))


def _ask(command: str, source: Input, settings: Mapping[str, Any]) -> Document:
    if (seconds := settings.get("time_limit")) is not None:
        settings = {**settings, "time_limit": f"{float(seconds):.9f}s"}
    answer: Document = json.loads(source.run(command, settings))
    return answer


def _build_solution(point: Document, answer: Document) -> Solution:
    names = read_names(answer, len(point["pattern"]))
    return Solution(**cluster_fields(point, names), optimal=point["optimal"], bound=point["bound"])
