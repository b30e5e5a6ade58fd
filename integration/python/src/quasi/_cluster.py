from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._pattern import Document, Pattern, checked, positions


@dataclass(frozen=True)
class Cluster(Pattern):
    """A set of solutions that agree on many variables, with the pattern that they share."""

    seed: str
    """The id of the solution from which the cluster grew."""
    members: tuple[str, ...]
    """The ids of its solutions, in the order picked."""
    size: int
    consistent: int
    """The number of fixed variables."""
    near: tuple[str, ...]
    """The ids of other solutions within the tolerance of the pattern."""
    flipped: tuple[str, ...]
    """The members and near solutions that count by their complement, in a symmetric analysis."""
    best: float | None
    """The best objective value of a member."""
    mean: float | None
    family: str | None = None
    """The name of its seed's family."""

    @property
    def rows(self) -> NDArray[np.intp]:
        """The members as integers. Where the input had no ids, these are their positions in it."""
        return positions(self.members)


@dataclass(frozen=True)
class Determined:
    """A strongly determined variable: an assignment that is consistent in most clusters."""

    variable: int
    name: str
    value: int
    clusters: int
    """The number of clusters that hold the value."""
    against: int
    """The number of clusters that hold the other value."""


@dataclass(frozen=True)
class Block:
    """A group of variables that move together."""

    variables: tuple[int, ...]
    """Their positions."""
    opposite: tuple[int, ...]
    """Those among them that are 1 where the first is 0."""
    agreeing: int
    """The number of rows in which they all move together."""


def cluster_fields(cluster: Document, names: tuple[str, ...]) -> Document:
    """Return the arguments of the Cluster that a JSON object describes."""
    return {
        "pattern": checked(cluster["pattern"], len(names)),
        "names": names,
        "seed": cluster["seed"],
        "members": tuple(cluster["members"]),
        "size": cluster["size"],
        "consistent": cluster["consistent"],
        "near": tuple(cluster.get("near", ())),
        "flipped": tuple(cluster.get("flipped", ())),
        "best": cluster.get("best"),
        "mean": cluster.get("mean"),
        "family": cluster.get("family"),
    }
