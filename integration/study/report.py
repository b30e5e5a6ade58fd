"""Turns the outcomes of the study into Markdown tables."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, median

from arms import BASELINE, FEEDBACK
from outcomes import Outcome
from problems import GENERATED, PBO, PROBLEMS
from scipy.stats import wilcoxon

EARLY_BUDGET = 10_000
SIGNIFICANCE = 0.05


class Report:
    """Compares the searches that have finished. An arm may lack some problems or seeds."""

    def __init__(self, outcomes: Mapping[tuple[str, str, int], Outcome]) -> None:
        """The outcomes are by arm, problem and seed."""
        self._outcomes = outcomes
        self._arms = list(dict.fromkeys(arm for arm, _, _ in outcomes))

    def __str__(self) -> str:
        tables = []
        for title, suite in ("generated", GENERATED), ("PBO", PBO):
            if problems := [problem for problem in suite if any(self._by_seed(arm, problem) for arm in self._arms)]:
                tables.append(self._gap_table(title, problems))
        return "\n\n".join([*tables, self._cost_table()]) if tables else "No search has finished."

    def gap(self, arm: str, problem: str, budget: float = math.inf) -> float:
        """Return the mean distance from the optimum, in percent."""
        gaps = []
        for seed, outcome in self._by_seed(arm, problem).items():
            target = self._target(problem, seed)
            gaps.append(100 * (target - outcome.best(budget)) / abs(target))
        return fmean(gaps)

    def verdict(self, arm: str, rival: str, problem: str, budget: float = math.inf) -> str:
        """Return "won" or "lost" if the best values differ by a two-sided Wilcoxon test, paired by seed. Else ""."""
        ours, theirs = self._by_seed(arm, problem), self._by_seed(rival, problem)
        leads = [ours[seed].best(budget) - theirs[seed].best(budget) for seed in ours if seed in theirs]
        if len(leads) < 2 or not any(leads):
            return ""
        for word, side in ("won", "greater"), ("lost", "less"):
            if wilcoxon(leads, alternative=side).pvalue < SIGNIFICANCE / 2:
                return word
        return ""

    def _by_seed(self, arm: str, problem: str) -> dict[int, Outcome]:
        return {key[2]: outcome for key, outcome in self._outcomes.items() if key[:2] == (arm, problem)}

    def _target(self, problem: str, seed: int) -> float:
        """Return the optimum, or where none is known, the best value of any search of that instance."""
        if math.isfinite(optimum := _optimum(problem, seed)):
            return optimum
        return max(
            outcome.best()
            for (_, other_problem, other_seed), outcome in self._outcomes.items()
            if other_problem == problem and (other_seed == seed or problem in PBO)  # PBO's seeds share an instance
        )

    def _gap_table(self, title: str, problems: Sequence[str]) -> str:
        rows = [[f"{title}: gap in % [median evaluations to the optimum]", *self._arms]]
        rows += [[problem, *(self._cell(arm, problem) for arm in self._arms)] for problem in problems]
        for label, budget in ("mean", math.inf), (f"mean at {EARLY_BUDGET:,}", EARLY_BUDGET):
            rows.append([f"{label} (won:lost)", *(self._summary(arm, problems, budget) for arm in self._arms)])
        rows.append([f"{FEEDBACK} against it", *(self._score(FEEDBACK, arm, problems) for arm in self._arms)])
        counts = (sum(len(self._by_seed(arm, problem)) for problem in problems) for arm in self._arms)
        return _markdown([*rows, ["searches", *map(str, counts)]])

    def _cell(self, arm: str, problem: str) -> str:
        if not (searches := self._by_seed(arm, problem)):
            return ""
        needed = median(outcome.needed(_optimum(problem, seed)) for seed, outcome in searches.items())
        is_partial = any(len(self._by_seed(other, problem)) > len(searches) for other in self._arms)
        words = [
            f"{self.gap(arm, problem):.2f}",
            self.verdict(arm, BASELINE, problem),
            f"[{needed:,.0f}]" if math.isfinite(needed) else "",
            f"(seeds: {len(searches)})" if is_partial else "",
        ]
        return " ".join(filter(None, words))

    def _summary(self, arm: str, problems: Sequence[str], budget: float) -> str:
        if not all(self._by_seed(arm, problem) for problem in problems):
            return ""
        mean = f"{fmean(self.gap(arm, problem, budget) for problem in problems):.2f}"
        return mean if arm == BASELINE else f"{mean} ({self._score(arm, BASELINE, problems, budget)})"

    def _score(self, arm: str, rival: str, problems: Sequence[str], budget: float = math.inf) -> str:
        verdicts = [self.verdict(arm, rival, problem, budget) for problem in problems]
        return "" if arm == rival else f"{verdicts.count('won')}:{verdicts.count('lost')}"

    def _cost_table(self) -> str:
        columns = [["", "wall time, minutes", "processor time, minutes", "processor time for an evaluation, µs"]]
        for arm in self._arms:
            own = [outcome for key, outcome in self._outcomes.items() if key[0] == arm]
            wall, processor = sum(o.wall_seconds for o in own), sum(o.processor_seconds for o in own)
            each = processor / sum(o.evaluations for o in own)
            columns.append([arm, f"{wall / 60:.1f}", f"{processor / 60:.1f}", f"{each * 1e6:.0f}"])
        return _markdown(zip(*columns, strict=True))


@functools.cache
def _optimum(problem: str, seed: int) -> float:
    return PROBLEMS[problem](seed).optimum


def _markdown(rows: Iterable[Sequence[str]]) -> str:
    header, *body = rows
    lines = [f"| {' | '.join(row)} |" for row in (header, *body)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])
