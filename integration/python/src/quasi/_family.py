from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._pattern import Document, Pattern, Seed, Step, checked, positions, signs

_NINTHS = 9  # a profile's digit is a share of ones, rounded to ninths


@dataclass(frozen=True)
class Mark:
    """An assignment that tells a family from the other rows."""

    variable: int
    name: str
    value: int
    inside: float
    """The share of the family that holds the value."""
    outside: float
    """The share of the other rows that hold it."""


@dataclass(frozen=True)
class Common:
    """An assignment that is in the pattern of most families."""

    variable: int
    name: str
    value: int
    families: int
    """The number of families that hold the value."""
    against: int
    """The number of families that hold the other value."""


@dataclass(frozen=True, repr=False)
class Family(Pattern):
    """A group of solutions that lie near each other. Its pattern has the values on which nearly all of them agree."""

    name: str
    """Stays the same from step to step."""
    size: int
    members: tuple[str, ...]
    """The ids of its solutions, in the order of the input."""
    flipped: tuple[str, ...]
    """The members that count by their complement, in a symmetric analysis."""
    weight: float | None
    consensus: str
    """The majority value of each variable, as '0' or '1'."""
    spread: float
    """The members' mean distance to the consensus."""
    radius: int
    """The distance beyond which a solution is no member."""
    profile: str
    """A digit for each variable: its share of ones, in ninths."""
    consistent: int
    """The number of fixed variables."""
    marks: tuple[Mark, ...]
    exemplar: str
    """The id of the member nearest the consensus."""
    best: float | None
    best_member: str | None
    mean: float | None
    born: Step | None
    """The step, or else the rows seen, of its first result."""
    parent: str | None
    """The name of the family that it split from."""

    @property
    def rows(self) -> NDArray[np.intp]:
        """The members as integers. Where the input had no ids, these are their positions in it."""
        return positions(self.members)

    @property
    def center(self) -> NDArray[np.bool_]:
        """The consensus as a solution."""
        return np.asarray(signs(self.consensus) > 0)

    @property
    def frequencies(self) -> NDArray[np.float64]:
        """The profile as shares from 0 to 1."""
        return np.asarray((np.frombuffer(self.profile.encode(), np.uint8) - ord("0")) / _NINTHS)

    def sample(self, count: int, *, density: float | None = None, seed: Seed = None) -> NDArray[np.bool_]:
        """Draw count solutions like the members: each variable is 1 about as often, and the spread is the same.

        With a density, draw from the pattern instead, as a cluster does.
        """
        if density is not None:
            return super().sample(count, density=density, seed=seed)
        chances = self.frequencies
        # The profile rounds rare values away, so that a tight family would give only copies of its consensus.
        # The variables that look constant share the part of the spread that the others do not explain.
        constant = (chances == 0) | (chances == 1)
        unexplained = self.spread - np.minimum(chances, 1 - chances).sum()
        rare = np.clip(unexplained / max(constant.sum(), 1), 0, 0.5 / _NINTHS)
        return np.asarray(np.random.default_rng(seed).random((count, len(chances))) < chances.clip(rare, 1 - rare))

    def __repr__(self) -> str:
        best = "" if self.best is None else f", best {self.best:.10g}"
        return f"<Family {self.name}: size {self.size}, spread {self.spread:.1f}{best}>"


def build_family(family: Document, names: tuple[str, ...]) -> Family:
    return Family(
        pattern=checked(family["pattern"], len(names)),
        names=names,
        name=family["name"],
        size=family["size"],
        members=tuple(family["members"]),
        flipped=tuple(family.get("flipped", ())),
        weight=family.get("weight"),
        consensus=checked(family["consensus"], len(names), "consensus", "01"),
        spread=family["spread"],
        radius=family["radius"],
        profile=checked(family["profile"], len(names), "profile", "0123456789"),
        consistent=family["consistent"],
        marks=tuple(
            Mark(mark["variable"], mark["name"], mark["value"], mark["inside"], mark["outside"])
            for mark in family.get("marks") or ()
        ),
        exemplar=family["exemplar"],
        best=family.get("best"),
        best_member=family.get("best_member"),
        mean=family.get("mean"),
        born=family.get("born"),
        parent=family.get("parent"),
    )
