"""Crosses the plateau on which the best solution lies."""

import numpy as np
from numpy.typing import NDArray

from ._rate import Rate


class Plateau:
    """Knows the best solution, and its neutral variables: those in which equally good solutions differ from it.

    An elitist optimizer drifts across a plateau slowly, or not at all. A jump sets all neutral variables at random.
    """

    def __init__(self, variables: int) -> None:
        self._best = np.zeros(variables, np.bool_)
        self._value = -np.inf
        self._neutral = np.zeros(variables, np.bool_)
        self.jumps = Rate()
        """The jumps that were drawn, and those of them that stayed on the plateau or rose above it."""

    @property
    def chance(self) -> float:
        """The part of the draws that should be jumps. It is low where variables are neutral only in combination."""
        return (self.jumps.successes + 1) / (self.jumps.trials + 1) if self._neutral.any() else 0

    def update(self, rows: NDArray[np.bool_], values: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Take in solutions, and return for each whether it is at least as good as the best before them."""
        usable = values > -np.inf
        level = usable & (values >= self._value)
        if values.max() > self._value:
            self._best, self._value = rows[values.argmax()].copy(), values.max()
            self._neutral[:] = False
        self._neutral |= (rows[usable & (values == self._value)] ^ self._best).any(axis=0)
        return level

    def jump(self, count: int, random: np.random.Generator) -> NDArray[np.bool_]:
        """Return copies of the best solution, with random values of the neutral variables."""
        return self._best ^ (self._neutral & random.integers(2, size=(count, len(self._best)), dtype=np.bool_))
