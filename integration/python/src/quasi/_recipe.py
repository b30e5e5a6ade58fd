"""What `Result.sample` and `Result.draw_pattern` draw from the clusters of a result.

The rules and constants were tuned with simulated annealing on max-cut, spin glass and knapsack instances.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._pattern import signs

# The least share of free variables in a pattern. Without it a converged search would stand still.
_FREE_ONE_IN = 20


class Recipe:
    """Draws from the clusters of one result. A pattern is held as its signs, so its complement is its negative."""

    def __init__(self, variables: int, patterns: Sequence[str], symmetric: bool) -> None:
        self._clusters = [signs(pattern) for pattern in patterns or ["#" * variables]]
        self._symmetric = symmetric
        votes = np.sum([self._turned(cluster, self._clusters[0]) for cluster in self._clusters], axis=0)
        count, least = len(self._clusters), min(1 / variables, 0.5)
        self._chances = np.clip((count + votes) / (2 * count), least, 1 - least)

    def pattern(self, random: np.random.Generator) -> NDArray[np.int8]:
        """Keep what one cluster, most often an early and so a good one, shares with random others.

        If too few variables are free when the clusters run out, more are freed at random.
        """
        unused = self._clusters.copy()
        place = random.random()
        common = unused.pop(int(place * place * place * len(unused))).copy()
        most_fixed = len(common) * (_FREE_ONE_IN - 1) // _FREE_ONE_IN
        while unused:
            other = unused.pop(int(random.random() * len(unused)))
            common[common != self._turned(other, common)] = 0
            if np.count_nonzero(common) <= most_fixed:
                break
        while np.count_nonzero(common) > most_fixed:
            common[int(random.random() * len(common))] = 0
        return common

    def solutions(self, count: int, random: np.random.Generator) -> NDArray[np.bool_]:
        """A variable is 1 as often as it is in the clusters, where free counts as half, and is never certain."""
        return np.asarray(random.random((count, len(self._chances))) < self._chances)

    def _turned(self, cluster: NDArray[np.int8], target: NDArray[np.int8]) -> NDArray[np.int8]:
        return -cluster if self._symmetric and np.sum(cluster * target) < 0 else cluster
