"""Connects a pymoo algorithm to quasi. pymoo minimizes, so a stream needs `--minimize objective`."""

from collections.abc import Callable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray
from pymoo.core.algorithm import LoopwiseAlgorithm
from pymoo.core.callback import Callback
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population

from ._loop import Loop
from ._monitor import BaseMonitor, MonitorSettings

__all__ = ["Feedback", "Monitor"]

_DRAWN = "quasi"  # the mark on an individual that was drawn


class Monitor(BaseMonitor, Callback):
    """A callback for `minimize` that finds the families of each generation's population.

    With feedback=True, draws take the place of a share of the offspring. They are repaired and evaluated as the
    others are, so the number of evaluations stays the same. The settings are those of `quasi.Monitor`.
    """

    _goal = "minimize"

    def __init__(self, *, objective: int = 0, **settings: Unpack[MonitorSettings]) -> None:
        """Of several objectives, the one at the index objective counts."""
        super().__init__(**settings)
        self._objective = objective

    def update(self, algorithm: Any) -> None:
        """Called by pymoo after each generation."""
        if algorithm.n_gen == 1 and self._results:
            raise ValueError("this Monitor has followed a search already: each needs a Monitor of its own")
        if self._feedback:
            _guide(algorithm, self._draw_offspring, "leave feedback off")
        self._step(*self._read(algorithm.pop))
        if self._feedback and algorithm.off is not None:
            drawn = _drawn(algorithm.off)
            self.injected += int(drawn.sum())
            self._follow_seed(algorithm.seed)
            self._learn(*self._read(algorithm.off), drawn)

    def _draw_offspring(self, offspring: int, variables: int) -> NDArray[np.bool_]:
        count = self._quota(offspring)
        return self.draw(count) if count else np.empty((0, variables), np.bool_)

    def _read(self, population: Population) -> tuple[NDArray[Any], NDArray[np.float64]]:
        values = [each.F[self._objective] if each.feas else np.inf for each in population]
        return np.array([each.X for each in population]), np.array(values, np.float64)


class Feedback(Loop, Callback):
    """A callback for `minimize` that publishes each generation's new feasible solutions.

    With a follower, solutions drawn from its newest result take the place of a share of the offspring. They are
    repaired and evaluated as the others are, so the number of evaluations stays the same.
    """

    def notify(self, algorithm: Any) -> None:
        """Called by pymoo after each generation."""
        if self._follower:
            advice = "give Feedback no follower, and add the solutions of Result.sample yourself"
            _guide(algorithm, self._draw_offspring, advice)
        new = algorithm.off if _by_generation(algorithm) else algorithm.pop
        self.injected += int(_drawn(new).sum())
        feasible = new[new.get("feas")]
        self._publish(feasible.get("X"), feasible.get("F"))

    def _draw_offspring(self, offspring: int, variables: int) -> NDArray[np.bool_]:
        return self._draw(offspring, variables, "minimize")


_Draw = Callable[[int, int], NDArray[np.bool_]]
"""Given the numbers of offspring and of variables, returns the solutions that take the place of some offspring."""


def _by_generation(algorithm: Any) -> bool:
    # Algorithms that advance one solution at a time, such as MOEA/D, keep no offspring of a whole generation.
    return not isinstance(algorithm, LoopwiseAlgorithm) and isinstance(algorithm.off, Population)


def _drawn(population: Population) -> NDArray[np.bool_]:
    return np.array([_DRAWN in individual.data for individual in population], np.bool_)


def _guide(algorithm: Any, draw: _Draw, advice: str) -> None:
    """Put draws among the algorithm's offspring from now on."""
    mating = getattr(algorithm, "mating", None)
    if isinstance(mating, _GuidedMating):
        mating.draw = draw
    elif _by_generation(algorithm) and isinstance(mating, InfillCriterion):
        algorithm.mating = _GuidedMating(mating, draw)
    else:
        raise TypeError(
            f"{type(algorithm).__name__} does not mate a generation at a time, as GA and NSGA2 do: {advice}"
        )


class _GuidedMating(InfillCriterion):
    """An algorithm's own mating, with drawn solutions in the place of some offspring."""

    def __init__(self, mating: InfillCriterion, draw: _Draw) -> None:
        super().__init__(repair=mating.repair, eliminate_duplicates=mating.eliminate_duplicates)
        self._mating = mating
        self.draw = draw

    def do(self, problem: Any, pop: Population, n_offsprings: int, **context: Any) -> Population:
        solutions = self.draw(n_offsprings, problem.n_var)
        if not len(solutions):
            return self._mating.do(problem, pop, n_offsprings, **context)
        drawn = Population.new("X", solutions.astype(pop[0].X.dtype), _DRAWN, np.ones(len(solutions), np.bool_))
        drawn = self.eliminate_duplicates.do(self.repair(problem, drawn, **context), pop)
        if len(drawn) == n_offsprings:
            return drawn
        offspring = self._mating.do(problem, pop, n_offsprings - len(drawn), **context)
        if len(offspring) and len(drawn):
            offspring = self.eliminate_duplicates.do(offspring, drawn)
        return Population.merge(offspring, drawn)
