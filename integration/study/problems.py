"""The problems of the study. All are maximized."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import ioh
import numpy as np
from numpy.typing import NDArray
from pymoo.problems.single.knapsack import create_random_knapsack_problem

Rows = NDArray[np.bool_]
Values = NDArray[np.float64]

PBO_VARIABLES, PBO_BUDGET = 100, 50_000
GENERATED_VARIABLES, GENERATED_BUDGET = 80, 40_000


@dataclass(frozen=True)
class Problem:
    variables: int
    budget: int
    """The number of evaluations that a search may make."""
    value: Callable[[Rows], Values]
    optimum: float = math.inf
    """The greatest value, where it is known. A search that reaches it ends there."""
    excess: Callable[[Rows], Values] | None = None
    """By how much each row breaks the constraints. A row is feasible at 0."""


def pbo(function: int, seed: int) -> Problem:
    """Return instance 1 of a function of IOHprofiler's PBO suite, whatever the seed."""
    problem = ioh.get_problem(function, 1, PBO_VARIABLES, ioh.ProblemClass.PBO)
    return Problem(
        PBO_VARIABLES, PBO_BUDGET, lambda rows: np.array(problem(rows.astype(int).tolist())), problem.optimum.y
    )


def traps(size: int, seed: int) -> Problem:
    """Return deceptive traps on shuffled variables: a trap pays for each 0, but pays most when all are 1."""
    groups = np.random.default_rng(seed).permutation(GENERATED_VARIABLES).reshape(-1, size)
    pay = np.array([*range(size - 1, -1, -1), size], np.float64)
    return _generated(lambda rows: pay[rows[:, groups].sum(axis=2)].sum(axis=1), GENERATED_VARIABLES)


def nk_chain(seed: int) -> Problem:
    """Return an NK landscape on shuffled variables, with a random table for each five neighbours in a chain."""
    random, size = np.random.default_rng(seed), 5
    windows = np.lib.stride_tricks.sliding_window_view(random.permutation(GENERATED_VARIABLES), size)
    tables = random.integers(1000, size=(len(windows), 2**size)).astype(np.float64)
    places, each = 2 ** np.arange(size)[::-1], np.arange(len(windows))
    # Along the chain, keep the best sum for each setting of the variables that the next window shares.
    best = np.zeros(2 ** (size - 1))
    for table in tables:
        best = (np.repeat(best, 2) + table).reshape(2, -1).max(axis=0)
    return _generated(lambda rows: tables[each, rows[:, windows] @ places].sum(axis=1), best.max())


def spin_glass(seed: int) -> Problem:
    """Return a spin glass with normal couplings on a shuffled torus. The value is the weight of the bonds met."""
    random = np.random.default_rng(seed)
    grid = random.permutation(GENERATED_VARIABLES).reshape(8, -1)
    ends = np.tile(grid.ravel(), 2), np.concatenate([np.roll(grid, 1, axis).ravel() for axis in (0, 1)])
    couplings = np.round(1000 * random.normal(size=len(ends[0])))
    return _generated(lambda rows: ((rows[:, ends[0]] == rows[:, ends[1]]) == (couplings > 0)) @ np.abs(couplings))


def knapsack(seed: int) -> Problem:
    """Return pymoo's own random knapsack, which holds a tenth of the items' weight."""
    problem = create_random_knapsack_problem(GENERATED_VARIABLES, seed=seed)
    profits, weights = problem.P.astype(np.float64), problem.W
    best = np.zeros(problem.C + 1)  # for each capacity
    for profit, weight in zip(profits, weights, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    return _generated(lambda rows: rows @ profits, best[-1], lambda rows: np.maximum(rows @ weights - problem.C, 0.0))


def multiple_knapsack(seed: int) -> Problem:
    """Return a knapsack of five constraints in the manner of Chu and Beasley: profits rise with the weights."""
    random = np.random.default_rng(seed)
    weights = random.integers(1, 1000, size=(GENERATED_VARIABLES, 5)).astype(np.float64)
    profits = np.round(weights.mean(axis=1) + 500 * random.random(GENERATED_VARIABLES))
    capacities = weights.sum(axis=0) // 2
    return _generated(
        lambda rows: rows @ profits, excess=lambda rows: np.maximum(rows @ weights - capacities, 0).sum(axis=1)
    )


def _generated(
    value: Callable[[Rows], Values], optimum: float = math.inf, excess: Callable[[Rows], Values] | None = None
) -> Problem:
    return Problem(GENERATED_VARIABLES, GENERATED_BUDGET, value, float(optimum), excess)


GENERATED: dict[str, Callable[[int], Problem]] = {
    "traps-4": partial(traps, 4),
    "traps-5": partial(traps, 5),
    "nk-chain": nk_chain,
    "spin-glass": spin_glass,
    "knapsack": knapsack,
    "knapsack-5": multiple_knapsack,
}
"""Each makes an instance of its own for each seed."""

PBO: dict[str, Callable[[int], Problem]] = {f"pbo-{function}": partial(pbo, function) for function in range(1, 26)}

PROBLEMS = GENERATED | PBO
