"""A pymoo GA climbs deceptive traps whose bits are shuffled: alone, and then with feedback, for as many evaluations.

Crossover tears such groups of bits apart. quasi finds them, and its draws move them whole.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import quasi.pymoo

VARIABLES, EVALUATIONS = 80, 25_000
groups = np.random.default_rng(1).permutation(VARIABLES).reshape(-1, 4)


class Traps(Problem):
    """A group scores 4 with four ones, and otherwise the more, the fewer it has."""

    def _evaluate(self, x: NDArray[np.bool_], out: dict[str, Any]) -> None:
        ones = x[:, groups].sum(axis=2)
        out["F"] = -np.where(ones == 4, 4, 3 - ones).sum(axis=1)


def score(**options: Any) -> float:
    algorithm = GA(sampling=BinaryRandomSampling(), crossover=UniformCrossover(), mutation=BitflipMutation())
    return float(-minimize(Traps(n_var=VARIABLES), algorithm, ("n_eval", EVALUATIONS), seed=1, **options).F[0])


alone, guided = score(), score(callback=quasi.pymoo.Monitor(feedback=True))
print(f"score {alone:.0f} alone and {guided:.0f} with feedback, of {VARIABLES}")
