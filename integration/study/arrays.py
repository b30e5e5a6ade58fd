"""pymoo's GA with its steps done on whole arrays, because the stock ones would take most of the study's time.

It uses the same random numbers in the same order, so it evaluates the same rows. A test holds the two equal.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from problems import Rows, Values
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.operators.sampling.rnd import BinaryRandomSampling

_CROSSOVER_CHANCE = 0.9


class ArrayGA(GA):
    def __init__(self) -> None:
        mating = _Mating(eliminate_duplicates=_EqualBytes())
        super().__init__(sampling=BinaryRandomSampling(), mating=mating, evaluator=_Evaluator())

    def _advance(self, infills: Population, **_: Any) -> None:
        merged: Population = Population.merge(self.pop, infills)
        self.pop: Population = merged[np.lexsort(_scores(merged))[: self.pop_size]]

    def _set_optimum(self) -> None:
        self.opt = self.pop[:1]


class _Evaluator(Evaluator):
    def eval(self, problem: Any, population: Population, **_: Any) -> None:
        values, excess = problem.referee.evaluate(np.array([each.X for each in population]))
        for each, value, violation in zip(population, -values[:, np.newaxis], excess[:, np.newaxis], strict=True):
            each.F, each.CV = value, violation


class _Mating(InfillCriterion):
    def do(self, _: Any, population: Population, count: int, random_state: np.random.Generator, **__: Any) -> Any:
        """Breed until that many offspring differ from each other and from the population."""
        rows, scores = np.array([each.X for each in population]), _scores(population)
        known = {row.tobytes() for row in rows}
        offspring: list[Individual] = []
        for _ in range(self.n_max_iterations):
            parents = _tournaments(scores, 2 * math.ceil((count - len(offspring)) / 2), random_state)
            for row in _mutate(_cross(rows[parents[::2]], rows[parents[1::2]], random_state), random_state):
                if (key := row.tobytes()) not in known and len(offspring) < count:
                    known.add(key)
                    offspring.append(Individual(X=row))
            if len(offspring) == count:
                break
        return np.fromiter(offspring, object).view(Population)


class _EqualBytes(DuplicateElimination):
    """Finds the duplicates that pymoo finds by a matrix of distances."""

    def _do(self, population: Population, others: Population | None, duplicate: Rows) -> Rows:
        known = set() if others is None else {each.X.tobytes() for each in others}
        for i, each in enumerate(population):
            row = each.X.tobytes()
            duplicate[i] = row in known
            if others is None:
                known.add(row)
        return duplicate


def _scores(population: Population) -> Values:
    """Return two rows: the objective values, and the violations."""
    return np.array([[each.F.item() for each in population], [each.CV.item() for each in population]])


def _tournaments(scores: Values, count: int, random: np.random.Generator) -> NDArray[np.intp]:
    """Return the winners of binary tournaments: by the violation if there is one, else by the value, else by a coin."""
    size = scores.shape[1]
    entrants = np.concatenate([random.permutation(size) for _ in range(math.ceil(2 * count / size))])
    pairs = entrants[: 2 * count].reshape(count, 2)
    values, violations = scores[:, pairs]
    first, second = np.where(violations.any(axis=1, keepdims=True), violations, values).T
    side, tied = (second < first).astype(np.intp), first == second
    side[tied] = random.integers(2, size=tied.sum())
    return np.asarray(pairs[np.arange(count), side])


def _cross(mothers: Rows, fathers: Rows, random: np.random.Generator) -> Rows:
    crossed = random.random((len(mothers), 1)) < _CROSSOVER_CHANCE
    swapped = crossed & (random.random(mothers.shape) < 0.5) if crossed.any() else crossed
    return np.concatenate([np.where(swapped, fathers, mothers), np.where(swapped, mothers, fathers)])


def _mutate(rows: Rows, random: np.random.Generator) -> Rows:
    flipped = random.random(rows.shape) < 1 / rows.shape[1]
    random.random(len(rows))  # pymoo draws whether to mutate each row, although the chance is 1
    return np.asarray(rows ^ flipped)
