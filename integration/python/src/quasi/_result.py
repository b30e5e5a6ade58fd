import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache, partial
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _display, _labels, _plot, _settings
from ._cluster import Block, Cluster, Determined, cluster_fields
from ._deferred import Deferred
from ._errors import QuasiError
from ._family import Common, Family, build_family
from ._pattern import Document as Document
from ._pattern import Pattern, Seed, Step, checked, spell
from ._recipe import Recipe
from ._text import Compressed, without_long_lists

Goal: TypeAlias = Literal["maximize", "minimize"]

_VERSION = 1


class _Origin:
    """What a result was made from. These are no fields of it, so they do not count when results are compared."""

    _json: Compressed | None = None
    _rows: _labels.Rows | None = None


@dataclass(frozen=True, repr=False)
class Result(_Origin):
    """The outcome of one analysis of one population. The fields are those of the JSON document."""

    id: str
    population: str
    rows_seen: int
    rows: int
    variables: int
    mode: str
    symmetric: bool
    goal: Goal | None
    best: float | None
    uncovered: int
    offsets: Mapping[int, int] = field(hash=False)
    names: tuple[str, ...]
    clusters: tuple[Cluster, ...]
    backbone: Pattern
    # These two lists can have an entry for each variable. Made at once, they would be most of the time of a
    # monitor's update, and most of the memory of its history.
    determined: Deferred[Determined] = Deferred(required=True)  # noqa: RUF009
    common: Deferred[Common] = Deferred()  # noqa: RUF009
    families: tuple[Family, ...] = ()
    """Largest first."""
    outliers: int | None = None
    """The number of rows in no family, or None if families were not looked for."""
    limited: bool = False
    """Whether a limit ended the search for clusters early."""
    diversity: float | None = None
    """The mean distance between two rows."""
    mean: float | None = None
    weight: float | None = None
    step: Step | None = None
    ended: tuple[str, ...] = ()
    """The names of the families that the step before had and this one lacks."""
    blocks: tuple[Block, ...] = ()
    """With blocks=True, the groups of variables that move together."""

    @staticmethod
    def from_json(text: str | bytes) -> "Result":
        """Read one whole result, such as a line of a result file."""
        document = parse(text)
        if document.get("parts"):
            raise QuasiError(f"this is one of the {document['parts']} parts of a result: a Follower joins them")
        return build(document)

    @cached_property
    def labels(self) -> NDArray[np.intp]:
        """For each row of the input, or of this step of it, its index into `families`, or -1."""
        self._check_families()
        if self._rows is None:
            raise QuasiError("this result was read without its input: predict(population) labels any rows")
        return self._rows.labels(self)

    def predict(self, population: Any, **settings: Unpack[_settings.Reading]) -> NDArray[np.intp]:
        """For each row of a population, the index into `families` of the family that it fits, or -1.

        The variables of a table or file are matched by name, and those of an array by position.
        """
        _settings.check(settings, _settings.Reading)
        self._check_families()
        if self._json is None:
            raise QuasiError("only a result that quasi gave can predict, and not a changed copy of one")
        return _labels.predict(bytes(self._json), self.families, self.names, population, settings)

    def to_frame(self) -> Any:
        """Return a pandas frame with a row for each family, or for each cluster under families="off"."""
        return _display.result_table(self).to_frame()

    def plot(self, ax: Any = None) -> Any:
        """Draw each family's share of ones in each variable with Matplotlib, and return the axes."""
        self._check_families()
        return _plot.plot_result(self, ax)

    def sample(self, count: int, *, seed: Seed = None) -> NDArray[np.bool_]:
        """Draw count new solutions from the clusters, as an array of the shape (count, variables).

        Each variable is 1 about as often as it is in the clusters.
        """
        return self._recipe.solutions(count, np.random.default_rng(seed))

    def draw_pattern(self, *, seed: Seed = None) -> Pattern:
        """Draw variables to hold fixed, for a solver that optimizes the free ones.

        They are those on which a good cluster agrees with another one, but never more than 95% of all.
        """
        return Pattern(spell(self._recipe.pattern(np.random.default_rng(seed))), self.names)

    def __repr__(self) -> str:
        return f"<Result: {_display.summarize_result(self)}>"

    def _repr_html_(self) -> str:
        return _display.result_table(self).to_html(_display.summarize_result(self))

    def _check_families(self) -> None:
        if self.outliers is None:
            raise QuasiError('this result has no families: it was made with families="off", or by an older quasi')

    @cached_property
    def _recipe(self) -> Recipe:
        if self.mode != "01":
            raise QuasiError(f"drawing from a result needs mode 01, not {self.mode}: use Cluster.sample with a density")
        return Recipe(self.variables, [cluster.pattern for cluster in self.clusters], self.symmetric)


def parse(text: str | bytes) -> Document:
    """Read the JSON of a result or of a part. Raise ValueError if it is something else."""
    document = json.loads(text)
    if not isinstance(document, dict) or not {"version", "id", "clusters"} <= document.keys():
        raise ValueError("this JSON is not a result of quasi")
    if document["version"] != _VERSION:
        raise QuasiError(
            f"the result has version {document['version']}, but this package reads version {_VERSION}: "
            "install the package and the command from the same release"
        )
    return document


def build(document: Document) -> Result:
    """Turn a whole document into a Result. Raise ValueError if it is damaged."""
    try:
        determined, common = _entries(document["determined"], Determined), _entries(document.get("common"), Common)
        result = Result(**_fields(document), determined=determined, common=common)
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError(f"the result is damaged: {error!r}") from error
    vars(result)["_json"] = Compressed(json.dumps(document).encode())
    return result


def from_output(line: bytes) -> Result:
    """Turn a line that the command has just printed into a Result."""
    text = Compressed(line)
    result = Result(
        **_fields(parse(without_long_lists(line))),
        determined=partial(_read_entries, text, "determined", Determined),
        common=partial(_read_entries, text, "common", Common),
    )
    vars(result)["_json"] = text
    return result


def set_rows(result: Result, rows: _labels.Rows) -> None:
    """Tell a new result of its input, which its labels need."""
    vars(result)["_rows"] = rows


def read_names(document: Document, variables: int) -> tuple[str, ...]:
    return _shared_names(tuple(document.get("names", ())), variables)


@lru_cache(maxsize=4)
def _shared_names(names: tuple[str, ...], variables: int) -> tuple[str, ...]:
    """Let the results of a series share one tuple."""
    return names or tuple(f"x{j}" for j in range(variables))


def _fields(document: Document) -> Document:
    names = read_names(document, document["variables"])
    backbone = document["backbone"] if document["rows"] else "#" * document["variables"]
    required = ("id", "population", "rows_seen", "rows", "variables", "mode", "uncovered")
    return {
        **{key: document[key] for key in required},
        **{key: document.get(key) for key in ("goal", "best", "diversity", "mean", "weight", "step")},
        "symmetric": document.get("symmetric", False),
        "limited": document.get("limited", False),
        "offsets": {int(partition): offset for partition, offset in document.get("offsets", {}).items()},
        "names": names,
        "clusters": tuple(Cluster(**cluster_fields(cluster, names)) for cluster in document["clusters"]),
        "backbone": Pattern(checked(backbone, document["variables"]), names),
        "families": tuple(build_family(family, names) for family in document.get("families", ())),
        "outliers": document.get("outliers", 0) if "families" in document else None,
        "ended": tuple(document.get("ended", ())),
        "blocks": tuple(
            Block(tuple(block["variables"]), tuple(block["opposite"] or ()), block["agreeing"])
            for block in document.get("blocks", ())
        ),
    }


def _entries(entries: list[Document] | None, kind: type[Any]) -> tuple[Any, ...]:
    keys = [each.name for each in fields(kind)]
    return tuple(kind(*[entry[key] for key in keys]) for entry in entries or ())


def _read_entries(text: Compressed, key: str, kind: type[Any]) -> tuple[Any, ...]:
    return _entries(json.loads(bytes(text)).get(key), kind)
