"""Decides how many of the offspring feedback may draw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# These did best on other instances than those of docs/study.md.
_MEMORY = 0.85  # the weight that a trial keeps from one generation to the next
_STALLED = 0.005  # the optimizer's rate of success below which the draws begin
_NICHE_SUCCESS = 0.1  # the worth of a draw that improves its niche, where one that joins the elite has 1
_DOUBT = 0.0003  # a rate of success that the optimizer is always granted, so that it takes over when nothing succeeds
_LEAST, _MOST = 0.03, 0.8


@dataclass
class _Record:
    """The recent successes of one source of offspring."""

    successes: float = 0
    trials: float = 0

    @property
    def rate(self) -> float:
        return self.successes / (self.trials + 1)

    def add(self, successes: NDArray[np.float64], memory: float) -> None:
        self.successes = memory * self.successes + float(successes.sum())
        self.trials = memory * self.trials + len(successes)


class Share:
    """Splits the offspring between the draws and the optimizer, in proportion to their recent rates of success.

    A solution succeeds when it joins the elite: the best generation's worth of all solutions so far. The share is 0
    until the optimizer first stalls, because draws that come earlier make its population converge too soon.
    From then on each source keeps a few offspring, so that its record can recover.
    """

    def __init__(self) -> None:
        self._elite = np.empty(0)  # their values, in rising order
        self._own, self._drawn = _Record(), _Record()
        self._stalled = False

    @property
    def value(self) -> float:
        if not self._stalled:
            return 0
        if not self._drawn.trials:
            return _MOST
        return min(max(self._drawn.rate / (self._drawn.rate + self._own.rate + _DOUBT), _LEAST), _MOST)

    def update(
        self, values: NDArray[np.float64], drawn: NDArray[np.bool_], improved: NDArray[np.bool_], generation: int
    ) -> None:
        """Take in solutions: their values, which were drawn, and which improved a niche of the archive.

        A repeated or infeasible solution has the value -inf. generation is the number of solutions in a whole one.
        """
        joined = values > (self._elite[0] if len(self._elite) >= generation else -np.inf)
        self._elite = np.sort(np.concatenate([self._elite, values[joined]]))[-generation:]
        memory = _MEMORY ** (len(values) / generation)
        self._own.add(joined[~drawn].astype(np.float64), memory)
        self._drawn.add((joined + _NICHE_SUCCESS * improved)[drawn], memory)
        self._stalled |= len(self._elite) >= generation and self._own.rate < _STALLED
