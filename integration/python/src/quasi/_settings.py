"""The flags of the commands as keywords, with underscores for hyphens."""

import os
from collections.abc import Collection, Mapping
from typing import Literal, TypedDict


class FileForm(TypedDict, total=False):
    """How a file is laid out, where the command cannot tell."""

    input_format: str
    sheet: str
    transpose: bool
    header: Literal["yes", "no"]
    separator: str
    comment: str
    charset: str


class Reading(FileForm, total=False):
    """How the cells of a table or file become solutions."""

    one_hot: bool
    id: str
    columns: Collection[str]
    layout: Literal["packed-big", "packed-little", "indices"]
    variables: int
    skip_bad_rows: bool


class _General(TypedDict, total=False):
    mode: Literal["0", "1", "01"]
    symmetric: bool
    effort: Literal["greedy", "search", "exact"]
    capacity: int
    keep: Literal["recent", "best", "sample"]
    distinct: bool
    workers: int


class _Bounds(TypedDict, total=False):
    min_consistent: int
    alpha: float
    size: int
    seed_rule: Literal["widest", "balanced", "best"]


class Analysis(_General, _Bounds, total=False):
    """The flags of `quasi analyze` that do not concern the input."""

    families: int | Literal["auto", "off"]
    agreement: float
    blocks: bool
    min_size: int
    stop_at_small: bool
    max_clusters: int
    restart: bool
    tolerance: float
    determined_share: float
    report: str | os.PathLike[str]


class Settings(Reading, Analysis):
    """The flags of `quasi analyze`."""


class _Solver(Reading, _General, total=False):
    seed_row: str | int
    time_limit: float
    """In seconds."""


class SolveSettings(_Solver, _Bounds):
    """The flags of `quasi solve`."""


class ParetoSettings(_Solver, total=False):
    """The flags of `quasi pareto`."""

    report: str | os.PathLike[str]


def check(settings: Mapping[str, object], known: type) -> None:
    """Refuse a keyword that is none of the known settings, as Python refuses one that a function lacks."""
    if unknown := settings.keys() - known.__annotations__.keys():
        raise TypeError(f"unknown setting {min(unknown)!r}; there are: {', '.join(known.__annotations__)}")
