"""Runs one search, or recalls it from disk, so that a study can be stopped and resumed."""

import dataclasses
import functools
import hashlib
import itertools
import json
import math
import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from arms import ARMS, STAGES
from problems import PROBLEMS, Problem, traps
from referee import Referee


@dataclasses.dataclass(frozen=True)
class Outcome:
    records: list[tuple[int, float]]
    """Each new best value, after the number of evaluations that it took."""
    evaluations: int
    wall_seconds: float
    processor_seconds: float
    """Of this process and its children."""

    def best(self, budget: float = math.inf) -> float:
        """Return the best value within a budget, or 0 if no row was feasible by then."""
        return max((value for evaluations, value in self.records if evaluations <= budget), default=0)

    def needed(self, target: float) -> float:
        """Return the number of evaluations that it took to reach a value, or infinity."""
        return min((evaluations for evaluations, value in self.records if value >= target), default=math.inf)


def schedule(arms: Sequence[str], problems: Sequence[str], seeds: Sequence[int]) -> Iterator[tuple[str, str, int]]:
    """Yield the searches in an order in which a study that is stopped early has covered the problems evenly."""
    for stage in STAGES:
        for seed, problem, arm in itertools.product(seeds, problems, stage):
            if arm in arms:
                yield arm, problem, seed


def measure(arm: str, problem: Problem, seed: int) -> Outcome:
    referee = Referee(problem)
    wall, processor = time.perf_counter(), sum(os.times()[:4])
    ARMS[arm](referee, seed)
    return Outcome(referee.records, referee.evaluations, time.perf_counter() - wall, sum(os.times()[:4]) - processor)


class Store:
    """A folder with a file for each search.

    Its name holds fingerprints of how the arm and the problem behave, so that a change to either runs it again.
    """

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def recall(self, arm: str, problem: str, seed: int) -> Outcome | None:
        path = self._path(arm, problem, seed)
        return Outcome(**json.loads(path.read_text())) if path.exists() else None

    def run(self, arm: str, problem: str, seed: int) -> Outcome:
        outcome = measure(arm, PROBLEMS[problem](seed), seed)
        path = self._path(arm, problem, seed)
        unfinished = path.with_suffix(f".{os.getpid()}")
        unfinished.write_text(json.dumps(dataclasses.asdict(outcome)))
        unfinished.replace(path)
        return outcome

    def _path(self, arm: str, problem: str, seed: int) -> Path:
        key = hashlib.sha256(_arm_fingerprint(arm) + _problem_fingerprint(problem, seed)).hexdigest()
        return self._folder / f"{arm}_{problem}_{seed}_{key[:12]}.json"


@functools.cache
def _arm_fingerprint(arm: str) -> bytes:
    """Return the hash of one short search, which is long enough for feedback to begin."""
    referee = Referee(dataclasses.replace(traps(5, 0), budget=12_000))
    ARMS[arm](referee, 0)
    return referee.digest.digest()


@functools.cache
def _problem_fingerprint(name: str, seed: int) -> bytes:
    problem = PROBLEMS[name](seed)
    values, excess = Referee(problem).evaluate(np.random.default_rng(0).random((20, problem.variables)) < 0.5)
    return np.array([problem.budget, problem.optimum, *values, *excess]).tobytes()
