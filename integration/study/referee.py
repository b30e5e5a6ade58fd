"""Counts the evaluations of a search, in the same way for every arm."""

import hashlib
import math

import numpy as np
from problems import Problem, Rows, Values


class Referee:
    """Evaluates rows for one search, and notes each new best value within the budget. A repeat counts again."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.evaluations = 0
        self.best = -math.inf
        self.records: list[tuple[int, float]] = []
        """Each new best feasible value, after the number of evaluations that it took."""
        self.digest = hashlib.sha256()
        """A hash of all rows so far. Two searches that agree on it are the same search."""

    @property
    def finished(self) -> bool:
        return self.evaluations >= self.problem.budget or self.best >= self.problem.optimum

    def evaluate(self, rows: Rows) -> tuple[Values, Values]:
        """Return each row's value, and by how much it breaks the constraints."""
        values = self.problem.value(rows)
        excess = self.problem.excess(rows) if self.problem.excess else np.zeros(len(rows))
        for row in np.flatnonzero((values > self.best) & (excess == 0)).tolist():
            if values[row] > self.best and self.evaluations + row < self.problem.budget:
                self.best = float(values[row])
                self.records.append((self.evaluations + row + 1, self.best))
        self.evaluations += len(rows)
        self.digest.update(rows.tobytes())
        return values, excess
