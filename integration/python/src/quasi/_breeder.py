"""Feedback that mixes blocks of variables among the solutions of a diverse archive. docs/study.md measures it."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._archive import Archive
from ._errors import QuasiError
from ._pattern import Seed
from ._share import Share

BLOCK_SETTINGS: dict[str, Any] = {"blocks": True, "families": "off", "size": 2, "max_clusters": 1}
"""The settings with which quasi finds the blocks, and spends next to nothing on clusters."""

FindBlocks = Callable[[NDArray[np.bool_]], Sequence[Sequence[int]]]

_SMALLEST_GENERATION = 20  # for an optimizer that reports one solution at a time
_BLOCK_GENERATIONS = 5  # for which blocks are used before they are found anew
_FLIP_CHANCE = 0.4
_TRIES = 20  # for a draw that is new, before it walks away from the last one
_WALK = 1000  # the flips after which the solutions nearby count as used up


class Breeder:
    """Learns from an optimizer's solutions, and draws new ones. Higher values are better.

    It does no I/O: find_blocks takes rows, and returns the variables of each of their blocks. Its draws depend only on
    the seed and on the calls so far. It keeps a short hash of every solution, about 100 bytes each, to repeat none.
    """

    def __init__(self, find_blocks: FindBlocks, seed: Seed = None) -> None:
        self._find_blocks = find_blocks
        self._random = np.random.default_rng(seed)
        self._variables = 0
        self._archive = Archive(0)
        self._share = Share()
        self._generation = _SMALLEST_GENERATION  # the most solutions that were told at once
        self._told: set[bytes] = set()
        self._awaited: set[bytes] = set()  # draws that have not been told
        self._blocks = np.empty((0, 0), np.bool_)  # a mask of variables for each
        self._blocks_expire = 0  # after this many more solutions

    @property
    def share(self) -> float:
        """The part of the next offspring that should be draws."""
        return self._share.value

    def count(self, offspring: int) -> int:
        """Return the share of that many offspring, rounded at random."""
        return int(self.share * offspring + self._random.random()) if self.share else 0

    def tell(
        self, rows: NDArray[np.bool_], values: NDArray[np.float64], drawn: NDArray[np.bool_] | None = None
    ) -> None:
        """Learn from evaluated solutions. An infeasible one has the value -inf.

        They may include survivors that were told before. Draws are known by their bits; drawn marks those that a
        repair may have changed.
        """
        if not len(rows):
            return
        if not self._variables:
            self._variables, self._archive = rows.shape[1], Archive(rows.shape[1])
        elif rows.shape[1] != self._variables:
            raise ValueError(f"these solutions have {rows.shape[1]} variables, but earlier ones had {self._variables}")

        usable = values > -np.inf
        drawn = np.zeros(len(rows), np.bool_) if drawn is None else np.array(drawn, np.bool_)
        for i, key in enumerate(_keys(rows)):
            if key in self._told:
                usable[i] = False
            elif key in self._awaited:
                drawn[i] = True
                self._awaited.remove(key)
            self._told.add(key)

        improved = np.zeros(len(rows), np.bool_)
        improved[usable] = self._archive.offer(rows[usable], values[usable])
        self._generation = max(self._generation, len(rows))
        self._share.update(np.where(usable, values, -np.inf), drawn, improved, self._generation)
        self._blocks_expire -= len(rows)

    def draw(self, count: int) -> NDArray[np.bool_]:
        """Return that many solutions that were neither told nor drawn before, or fewer if they are used up."""
        if count < 0:
            raise ValueError(f"cannot draw {count} solutions")
        if not count:
            return np.empty((0, self._variables), np.bool_)
        if not len(self._archive):
            raise QuasiError("there is nothing to draw from yet: no solution so far was feasible")
        archive = self._archive.rows()
        if self._blocks_expire <= 0:
            self._renew_blocks(archive)

        draws: list[NDArray[np.bool_]] = []
        for _ in range(_TRIES):
            tries = self._vary(archive, count - len(draws))
            if len(draws := draws + self._claim(tries)) == count:
                return np.array(draws)
        for _ in range(_WALK):
            tries = self._flip(tries[: count - len(draws)].copy())
            if len(draws := draws + self._claim(tries)) == count:
                break
        return np.array(draws, np.bool_).reshape(-1, self._variables)

    def _renew_blocks(self, archive: NDArray[np.bool_]) -> None:
        blocks = self._find_blocks(archive)
        self._blocks = np.zeros((len(blocks), self._variables), np.bool_)
        for mask, variables in zip(self._blocks, blocks, strict=True):
            mask[list(variables)] = True
        self._blocks_expire = _BLOCK_GENERATIONS * self._generation

    def _vary(self, archive: NDArray[np.bool_], count: int) -> NDArray[np.bool_]:
        """Copy solutions, more often the better ones, and give each one flip or another solution's block."""
        places = self._random.random(count)
        rows = archive[(places * places * places * len(archive)).astype(np.intp)]
        flips = self._random.random(count) < (_FLIP_CHANCE if len(self._blocks) else 1)
        rows[flips] = self._flip(rows[flips])
        if not flips.all():
            rows[~flips] = self._mix(rows[~flips], archive)
        return rows

    def _flip(self, rows: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Flip a random variable of each row, in place."""
        rows[np.arange(len(rows)), self._random.integers(self._variables, size=len(rows))] ^= True
        return rows

    def _mix(self, rows: NDArray[np.bool_], archive: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Give each row a random block from a random solution that differs from it there."""
        blocks = self._blocks[self._random.integers(len(self._blocks), size=len(rows))]
        packed_rows, packed_blocks = (np.packbits(each, axis=1)[:, np.newaxis] for each in (rows, blocks))
        differs = ((packed_rows ^ np.packbits(archive, axis=1)) & packed_blocks).any(axis=2)
        donors = (differs * self._random.random(differs.shape)).argmax(axis=1)
        return np.where(blocks, archive[donors], rows)

    def _claim(self, rows: NDArray[np.bool_]) -> list[NDArray[np.bool_]]:
        """Return those of the rows that are new, and note them as drawn."""
        new = []
        for row, key in zip(rows, _keys(rows), strict=True):
            if key not in self._told and key not in self._awaited:
                self._awaited.add(key)
                new.append(row)
        return new


def _keys(rows: NDArray[np.bool_]) -> Iterator[bytes]:
    """Yield a hash of each row, which unlike Python's own is the same in every process."""
    return (hashlib.blake2b(row.tobytes(), digest_size=12).digest() for row in np.packbits(rows, axis=1))
