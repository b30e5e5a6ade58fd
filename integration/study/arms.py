"""The searches that the study compares."""

import contextlib
import tempfile
from collections.abc import Callable, Sequence
from typing import Any
from unittest import mock

import genetic
import gomea
import numpy as np
from problems import Rows
from referee import Referee

import quasi.pymoo
from quasi._breeder import Breeder


def with_feedback(referee: Referee, seed: int) -> None:
    with quasi.pymoo.Monitor(feedback=True) as monitor:
        genetic.search(referee, seed, callback=monitor)


def with_random_blocks(referee: Referee, seed: int) -> None:
    """Run the same feedback with quasi's blocks on shuffled variables, so that only their sizes are learned."""
    random = np.random.default_rng(seed)

    def breeder(find_blocks: Callable[[Rows], Sequence[Sequence[int]]], *others: Any) -> Breeder:
        def shuffled(rows: Rows) -> list[list[int]]:
            varying = np.flatnonzero(rows.any(axis=0) & ~rows.all(axis=0))
            place = dict(zip(varying.tolist(), random.permutation(varying).tolist(), strict=True))
            return [[place[variable] for variable in block] for block in find_blocks(rows)]

        return Breeder(shuffled, *others)

    with mock.patch("quasi._monitor.Breeder", breeder):
        with_feedback(referee, seed)


def with_gomea(referee: Referee, seed: int) -> None:
    """Run GOMEA with a linkage tree and its own population sizes. An infeasible row is worth minus its excess."""
    problem = referee.problem

    class Refereed(gomea.fitness.BBOFitnessFunctionDiscrete):
        def objective_function(self, _: int, variables: Any) -> float:
            (value,), (excess,) = referee.evaluate(np.array([variables], np.bool_))
            return float(-excess or value)

    fitness = Refereed(problem.variables, value_to_reach=min(problem.optimum, 1e308))
    tree = gomea.linkage.LinkageTree()  # GOMEA keeps only a pointer to it, so it needs a name here
    # GOMEA writes its statistics into the working folder.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        gomea.DiscreteGOMEA(
            fitness=fitness, linkage_model=tree, max_number_of_evaluations=problem.budget, random_seed=seed
        ).run()


BASELINE, FEEDBACK = "ga", "feedback"

ARMS: dict[str, Callable[[Referee, int], None]] = {
    BASELINE: genetic.search,
    FEEDBACK: with_feedback,
    "random-blocks": with_random_blocks,
    "gomea": with_gomea,
}

STAGES = [BASELINE, FEEDBACK], ["random-blocks"], ["gomea"]
"""The arms in the order in which they run, the main comparison first."""
