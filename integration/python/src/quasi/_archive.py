"""The good and diverse solutions from which feedback draws."""

import numpy as np
from numpy.typing import NDArray

_CAPACITY = 50
_RADIUS = 0.2  # of a niche, as a share of the variables


class Archive:
    """Holds one solution for each of 50 niches. A solution competes only with the nearest one.

    The first solutions fill it, whatever their values, and each then improves within its niche. So it stays diverse
    after an optimizer's population has converged, and what varies together in it is what belongs together.
    It depends on the order of the solutions, which is why it is no `--keep` order of quasi's.
    """

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._packed = pack(np.zeros((_CAPACITY, variables), np.bool_))
        self._values: list[float] = []

    def __len__(self) -> int:
        return len(self._values)

    def rows(self) -> NDArray[np.bool_]:
        """Return the solutions, best first."""
        ranked = self._packed[np.argsort(np.negative(self._values), kind="stable")]
        return np.unpackbits(ranked.view(np.uint8), axis=1, count=self._variables).view(np.bool_)

    def offer(self, rows: NDArray[np.bool_], values: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Offer solutions in their order, and return for each whether it took the place of a worse one."""
        packed = pack(rows)
        distances = _distances(packed[:, np.newaxis], self._packed)
        improved = np.zeros(len(rows), np.bool_)
        for i, value in enumerate(values.tolist()):
            if len(self) < _CAPACITY:
                place = len(self)
                self._values.append(value)
            elif (rival := self._beaten(distances[i], value)) is not None:
                place = rival
                improved[i], self._values[place] = value > self._values[place], value
            else:
                continue
            self._packed[place] = packed[i]
            distances[:, place] = _distances(packed, packed[i])
        return improved

    def _beaten(self, distances: NDArray[np.int64], value: float) -> int | None:
        """Return the place that a solution takes, if any."""
        nearest = int(distances.argmin())
        if distances[nearest] <= _RADIUS * self._variables:
            # A tie is enough, so that a niche can drift across a plateau.
            return nearest if value >= self._values[nearest] else None
        # A new best outside all niches takes the place of the old best. If it took that of the worst, an optimizer's
        # path would crowd out the other niches.
        best = max(self._values)
        return self._values.index(best) if value > best else None


def pack(rows: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """Return the rows with 64 variables in each word."""
    octets = np.packbits(rows, axis=1)
    words = np.zeros((len(rows), (rows.shape[1] + 63) // 64), np.uint64)
    words.view(np.uint8)[:, : octets.shape[1]] = octets
    return words


def _distances(these: NDArray[np.uint64], those: NDArray[np.uint64]) -> NDArray[np.int64]:
    return np.asarray(np.bitwise_count(these ^ those).sum(axis=-1, dtype=np.int64))
