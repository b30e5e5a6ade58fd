"""Connects a DEAP loop to quasi. A stream needs `--maximize objective` for a positive weight, else `--minimize`."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import NDArray

from ._loop import Loop
from ._monitor import BaseMonitor, MonitorSettings
from ._result import Goal, Result

__all__ = ["Feedback", "Monitor"]

_Mutation: TypeAlias = Callable[..., tuple[Any]]
_DRAWS_AT_ONCE = 10  # they cost hardly more than one, but how many mutations will come is not known


class Monitor(BaseMonitor):
    """Stands in for the hall of fame, which DEAP's stock loops update each generation, and finds the families.

    With feedback=True, `toolbox.decorate("mutate", monitor.inject)` closes the loop. The settings are those of
    `quasi.Monitor`.
    """

    def __init__(self, *, halloffame: Any = None, objective: int = 0, **settings: Unpack[MonitorSettings]) -> None:
        """halloffame is a real one to update too. Of several objectives, the one at the index objective counts."""
        super().__init__(**settings)
        self.halloffame = halloffame
        self._objective = objective
        self._due = 0
        self._ready = np.empty((0, 0), np.bool_)

    def update(self, population: Sequence[Any]) -> Result:
        """Return the result of a generation, in which each individual has its fitness."""
        if not population or not all(individual.fitness.valid for individual in population):
            raise ValueError("a generation needs individuals, each with a fitness: evaluate them before the update")
        if self.halloffame is not None:
            self.halloffame.update(population)
        self._goal = self._goal or _goal(population[0], self._objective)
        solutions = np.asarray(population)
        values = [individual.fitness.values[self._objective] for individual in population]
        result = self._step(solutions, values)
        self._learn(solutions, values)
        self._due = self._quota(len(population))
        return result

    def inject(self, mutate: _Mutation) -> _Mutation:
        """Decorate a mutation, so that its first calls in a generation write draws into the individuals instead."""
        return _guided(mutate, self._draw_for)

    def _draw_for(self, individual: Any) -> NDArray[np.bool_]:
        if not self._due:
            return np.empty((0, len(individual)), np.bool_)
        self._due -= 1
        if not len(self._ready):
            self._ready = self.draw(min(self._due + 1, _DRAWS_AT_ONCE))
        solutions, self._ready = self._ready[:1], self._ready[1:]
        self.injected += len(solutions)
        return solutions


class Feedback(Loop):
    """Stands in for the hall of fame, which DEAP's stock loops update each generation, and publishes what it gets.

    With a follower, `toolbox.decorate("mutate", feedback.inject)` closes the loop.
    """

    halloffame: Any = None
    """A real hall of fame, which is updated as if it had been given to the loop itself."""

    def update(self, population: Sequence[Any]) -> None:
        """Publish the individuals that have a fitness. A loop of your own calls this once in each generation."""
        if self.halloffame is not None:
            self.halloffame.update(population)
        evaluated = [individual for individual in population if individual.fitness.valid]
        self._publish(evaluated, [individual.fitness.values for individual in evaluated])

    def inject(self, mutate: _Mutation) -> _Mutation:
        """Decorate a mutation, so that a share of its calls write a drawn solution into the individual instead."""
        return _guided(mutate, self._draw_for)

    def _draw_for(self, individual: Any) -> NDArray[np.bool_]:
        solutions = self._draw(1, len(individual), _goal(individual, self._objective))
        self.injected += len(solutions)
        return solutions


def _goal(individual: Any, objective: int) -> Goal:
    return "maximize" if individual.fitness.weights[objective] > 0 else "minimize"


def _guided(mutate: _Mutation, draw_for: Callable[[Any], NDArray[np.bool_]]) -> _Mutation:
    """Return a mutation that takes a draw where there is one. The genes keep their type, and become 0 and 1."""

    @functools.wraps(mutate)
    def guided(individual: Any, *arguments: Any, **keywords: Any) -> tuple[Any]:
        solutions = draw_for(individual)
        if not len(solutions):
            return mutate(individual, *arguments, **keywords)
        for j, bit in enumerate(solutions[0].tolist()):
            individual[j] = type(individual[j])(bit)
        del individual.fitness.values
        return (individual,)

    return guided
