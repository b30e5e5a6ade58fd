"""pymoo's GA as the manual sets it up: 100 rows, binary tournaments, uniform crossover, bit flips, no duplicates."""

from typing import Any

import numpy as np
from arrays import ArrayGA
from numpy.typing import NDArray
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.termination import Termination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from referee import Referee


def search(referee: Referee, seed: int, *, stock: bool = False, **options: Any) -> None:
    """Run the GA, on whole arrays or as it comes, until the referee has finished. The options go to `minimize`."""
    if stock:
        algorithm = GA(sampling=BinaryRandomSampling(), crossover=UniformCrossover(), mutation=BitflipMutation())
    else:
        algorithm = ArrayGA()
    minimize(_Refereed(referee), algorithm, _Finished(), seed=seed, **options)


class _Refereed(Problem):
    def __init__(self, referee: Referee) -> None:
        constraints = int(referee.problem.excess is not None)
        super().__init__(n_var=referee.problem.variables, n_ieq_constr=constraints, xl=0, xu=1, vtype=bool)
        self.referee = referee

    def _evaluate(self, rows: NDArray[np.bool_], out: dict[str, Any], *_: Any, **__: Any) -> None:
        values, excess = self.referee.evaluate(rows)
        out["F"] = -values
        if self.n_ieq_constr:
            out["G"] = excess


class _Finished(Termination):
    def _update(self, algorithm: Any) -> float:
        return float(algorithm.problem.referee.finished)
