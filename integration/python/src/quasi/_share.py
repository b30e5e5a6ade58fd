"""Decides how many of the offspring feedback may draw."""

import numpy as np
from numpy.typing import NDArray

from ._rate import Rate

# These did best on other instances than those of docs/study.md.
_STALLED = 0.005  # the optimizer's rate of success below which the draws begin
_DOUBT = 0.0003  # a rate of success that the optimizer is always granted, so that it takes over when nothing succeeds
_LEAST, _MOST = 0.03, 0.8


class Share:
    """Splits the offspring between the draws and the optimizer, in proportion to their recent rates of success.

    A solution succeeds when it joins the elite: the best generation's worth of all solutions so far. The share is 0
    until the optimizer first stalls, because draws that come earlier make its population converge too soon.
    From then on each source keeps a few offspring, so that its rate can recover.
    """

    def __init__(self) -> None:
        self._elite = np.empty(0)  # their values, in rising order
        self._own, self._drawn = Rate(), Rate()
        self._stalled = False

    @property
    def value(self) -> float:
        if not self._stalled:
            return 0
        if not self._drawn.trials:
            return _MOST
        return min(max(self._drawn.value / (self._drawn.value + self._own.value + _DOUBT), _LEAST), _MOST)

    def update(self, values: NDArray[np.float64], drawn: NDArray[np.bool_], credit: float, generation: int) -> None:
        """Take in the values of solutions, with -inf for a repeated or infeasible one, and which of them were drawn.

        credit is what the draws achieved outside the elite, in successes. generation is the size of a whole one.
        """
        joined = values > (self._elite[0] if len(self._elite) >= generation else -np.inf)
        self._elite = np.sort(np.concatenate([self._elite, values[joined]]))[-generation:]
        for rate, among, extra in (self._own, ~drawn, 0), (self._drawn, drawn, credit):
            rate.age(len(values) / generation)
            rate.add(int(joined[among].sum()) + extra, int(among.sum()))
        self._stalled |= len(self._elite) >= generation and self._own.value < _STALLED
