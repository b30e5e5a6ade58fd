"""Feedback that mixes blocks of variables among the solutions of a diverse archive. docs/study.md measures it."""

import hashlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ._archive import Archive, pack
from ._errors import QuasiError
from ._pattern import Seed
from ._plateau import Plateau
from ._share import Share

FindBlocks = Callable[[NDArray[np.bool_]], Sequence[Sequence[int]]]

_SMALLEST_GENERATION = 20  # for an optimizer that reports one solution at a time
_BLOCK_GENERATIONS = 5  # for which blocks are used before they are found anew
_FLIP_CHANCE = 0.4  # for a draw that is no jump; the others mix
# What a draw is worth that improves its niche, or that jumps and stays level, where one that joins the elite has 1.
_NICHE_CREDIT, _LEVEL_CREDIT = 0.1, 0.002
_ROUNDS, _TRIES = 5, 4  # each round makes that many tries for each draw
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
        self._archive, self._plateau = Archive(0), Plateau(0)
        self._share = Share()
        self._generation = _SMALLEST_GENERATION  # the most solutions that were told at once
        self._told: set[bytes] = set()
        self._awaited: dict[bytes, bool] = {}  # the draws that have not been told, and whether each was a jump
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
            self._variables = rows.shape[1]
            self._archive, self._plateau = Archive(self._variables), Plateau(self._variables)
        elif rows.shape[1] != self._variables:
            raise ValueError(f"these solutions have {rows.shape[1]} variables, but earlier ones had {self._variables}")

        new, awaited, jumped = self._recognize(rows)
        values = np.where(new, values, -np.inf)
        drawn = awaited if drawn is None else awaited | drawn
        self._generation = max(self._generation, len(rows))
        self._blocks_expire -= len(rows)

        usable = values > -np.inf
        improved = int(self._archive.offer(rows[usable], values[usable])[drawn[usable]].sum())
        level = int(self._plateau.update(rows, values)[jumped].sum())
        self._plateau.jumps.add(level, 0)  # the trials count when they are drawn, for a repair may disguise them
        self._plateau.jumps.age(len(rows) / self._generation)
        self._share.update(values, drawn, _NICHE_CREDIT * improved + _LEVEL_CREDIT * level, self._generation)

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

        draws = []
        for rows, jumps in self._tries(archive, count):
            for row, key, jump in zip(rows, _keys(rows), jumps.tolist(), strict=True):
                if key not in self._told and key not in self._awaited:
                    self._awaited[key] = jump
                    self._plateau.jumps.add(0, jump)
                    draws.append(row)
                    if len(draws) == count:
                        return np.array(draws)
        return np.array(draws, np.bool_).reshape(-1, self._variables)

    def _recognize(self, rows: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Note the rows as told. Return three masks: the rows that are new, the draws among them, and the jumps."""
        marks = []
        for key in _keys(rows):
            marks.append((key not in self._told, key in self._awaited, self._awaited.pop(key, False)))
            self._told.add(key)
        return np.array(marks, np.bool_).T

    def _renew_blocks(self, archive: NDArray[np.bool_]) -> None:
        blocks = self._find_blocks(archive)
        self._blocks = np.zeros((len(blocks), self._variables), np.bool_)
        for mask, variables in zip(self._blocks, blocks, strict=True):
            mask[list(variables)] = True
        self._blocks_expire = _BLOCK_GENERATIONS * self._generation

    def _tries(self, archive: NDArray[np.bool_], count: int) -> Iterator[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
        """Yield rounds of rows, with a mask of the jumps. If too few are new, the last ones walk away flip by flip."""
        for _ in range(_ROUNDS):
            rows, jumps = self._vary(archive, _TRIES * count)
            yield rows, jumps
        for _ in range(_WALK):
            rows = self._flip(rows[:count].copy())
            yield rows, np.zeros(count, np.bool_)

    def _vary(self, archive: NDArray[np.bool_], count: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Copy solutions, more often the better ones, and give each one flip or another solution's block.

        Some rows are instead a jump across the best solution's plateau, and then a flip. The mask marks those.
        """
        place, jump, flip = self._random.random((3, count))
        jumps = jump < self._plateau.chance
        flips = jumps | (flip < (_FLIP_CHANCE if len(self._blocks) else 1))
        rows = archive[(place * place * place * len(archive)).astype(np.intp)]
        rows[jumps] = self._plateau.jump(int(jumps.sum()), self._random)
        rows[flips] = self._flip(rows[flips])
        if not flips.all():
            rows[~flips] = self._mix(rows[~flips], archive)
        return rows, jumps

    def _flip(self, rows: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Flip a random variable of each row, in place."""
        rows[np.arange(len(rows)), self._random.integers(self._variables, size=len(rows))] ^= True
        return rows

    def _mix(self, rows: NDArray[np.bool_], archive: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Give each row a random block from a random solution that differs from it there."""
        blocks = self._blocks[self._random.integers(len(self._blocks), size=len(rows))]
        differs = np.zeros((len(archive), len(rows)), np.bool_)
        for row_words, block_words, donor_words in zip(pack(rows).T, pack(blocks).T, pack(archive).T, strict=True):
            differs |= (donor_words[:, np.newaxis] ^ row_words) & block_words != 0
        donors = (differs * self._random.random(differs.shape)).argmax(axis=0)
        return np.where(blocks, archive[donors], rows)


def _keys(rows: NDArray[np.bool_]) -> Iterator[bytes]:
    """Yield a hash of each row, which unlike Python's own is the same in every process."""
    return (hashlib.blake2b(row.tobytes(), digest_size=12).digest() for row in np.packbits(rows, axis=1))
