"""What the adapters' `Feedback` classes share: the loop from an optimizer through a `quasi stream` and back."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import QuasiError
from ._follower import Follower
from ._pattern import Seed
from ._publisher import Publisher
from ._result import Goal


class Loop:
    """Publishes generations, and draws the solutions that take the place of some offspring."""

    def __init__(
        self,
        publisher: Publisher,
        follower: Follower | None = None,
        *,
        share: float = 0.2,
        objective: int = 0,
        wait: float | None = None,
        seed: Seed = None,
    ) -> None:
        """Without a follower, only publish.

        share is the fraction of the offspring that is drawn from the follower's newest result. Of several
        objectives, the one at the index objective is published. With wait, the optimizer pauses once, for the first
        result, and gets a TimeoutError if that takes more seconds. Without it, the optimizer never waits.
        """
        if not 0 <= share <= 1:
            raise ValueError(f"share is a fraction of the offspring from 0 to 1, not {share}")
        super().__init__()
        self._publisher = publisher
        self._follower = follower
        self._share = share
        self._objective = objective
        self._wait = wait
        self._random = np.random.default_rng(seed)
        self.injected = 0
        """The number of drawn solutions that became offspring."""

    def _publish(self, population: ArrayLike, objectives: ArrayLike) -> None:
        """Publish solutions with a row of objectives each, but for those ruled out by an infinite value."""
        solutions = np.asarray(population)
        if not len(solutions):
            return
        values = np.asarray(objectives, np.float64).reshape(len(solutions), -1)[:, self._objective]
        allowed = ~np.isinf(values)
        self._publisher.publish(solutions[allowed], values[allowed])
        if self._wait is not None and allowed.any() and self._follower and not self._follower.latest():
            self._publisher.flush()
            self._follower.wait(self._wait)

    def _draw(self, offspring: int, variables: int, goal: Goal) -> NDArray[np.bool_]:
        """Return solutions for about the share of that many offspring, or none while there is no cluster."""
        count = self._random.binomial(offspring, self._share)
        result = self._follower.latest() if self._follower and count else None
        if result is None or not result.clusters:
            return np.empty((0, variables), np.bool_)
        if result.variables != variables:
            raise QuasiError(
                f"the result has {result.variables} variables, but this problem has {variables}: "
                "give each problem a key or topics of its own"
            )
        if result.goal not in (None, goal):
            raise QuasiError(f"quasi runs with --{result.goal}, but this optimizer needs --{goal} objective")
        return result.sample(count, seed=self._random)
