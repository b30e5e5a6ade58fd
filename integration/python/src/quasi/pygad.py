"""Connects a PyGAD search to quasi. PyGAD maximizes, so a stream needs `--maximize objective`.

Genes may be floats, as PyGAD has them by default, but only 0 and 1: set `gene_space=[0, 1]`.
"""

import functools
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ._loop import Loop
from ._monitor import BaseMonitor, MonitorSettings

__all__ = ["Feedback", "Monitor"]


class Monitor(BaseMonitor):
    """The `on_generation` of a `pygad.GA`, which finds the families of each generation.

    With feedback=True, draws take the place of a share of the mutated offspring, before any `on_mutation` of your
    own sees them. The settings are those of `quasi.Monitor`.
    """

    _goal = "maximize"

    def __init__(self, *, objective: int = 0, **settings: Unpack[MonitorSettings]) -> None:
        """Of several objectives, the one at the index objective counts."""
        super().__init__(**settings)
        self._objective = objective

    def __call__(self, ga: Any) -> None:
        """Called by PyGAD after each generation."""
        is_first = not self._results
        if ga.generations_completed == 1 and not is_first:
            raise ValueError("this Monitor has followed a search already: each needs a Monitor of its own")
        values = np.asarray(ga.last_generation_fitness, np.float64).reshape(len(ga.population), -1)[:, self._objective]
        self._step(ga.population, values)
        if self._feedback and is_first:
            self._follow_seed(ga.random_seed)
            ga.on_mutation = functools.partial(self._inject, ga.on_mutation)
        self._learn(ga.population, values)

    def _inject(self, on_mutation: Any, ga: Any, offspring: NDArray[Any]) -> Any:
        if count := self._quota(len(offspring)):
            solutions = self.draw(count)
            self.injected += len(solutions)
            offspring = _replace(offspring, solutions)
        changed = on_mutation(ga, offspring) if on_mutation else None
        return offspring if changed is None else changed


class Feedback(Loop):
    """Two callbacks for `pygad.GA`: `on_generation=feedback.publish` and `on_mutation=feedback.inject`."""

    def publish(self, ga: Any) -> None:
        """Publish the population."""
        self._publish(ga.population, ga.last_generation_fitness)

    def inject(self, ga: Any, offspring: NDArray[Any]) -> NDArray[Any]:
        """Return the offspring, with solutions drawn from the follower's newest result in the place of a share."""
        solutions = self._draw(len(offspring), ga.num_genes, "maximize")
        self.injected += len(solutions)
        return _replace(offspring, solutions)


def _replace(offspring: NDArray[Any], solutions: NDArray[np.bool_]) -> NDArray[Any]:
    return np.concatenate([offspring[len(solutions) :], solutions.astype(np.int8).astype(offspring.dtype)])
