"""Measures whether feedback helps a genetic algorithm, and prints the figures behind docs/study.md."""

import argparse
import sys
from pathlib import Path

from arms import ARMS
from outcomes import Store, schedule
from problems import PROBLEMS
from report import Report


def main() -> None:
    parser = argparse.ArgumentParser(prog="study", description=__doc__)
    parser.add_argument("--arms", nargs="+", choices=ARMS, default=list(ARMS))
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS), metavar="NAME")
    parser.add_argument("--seeds", type=int, default=10, help="the number of searches for each arm and problem")
    parser.add_argument("--cache", type=Path, default=".cache/study", help="the folder of finished searches")
    parser.add_argument("--no-run", action="store_true", help="only report the searches that have finished")
    flags = parser.parse_args()

    store, outcomes = Store(flags.cache), {}
    for arm, problem, seed in schedule(flags.arms, flags.problems, range(1, flags.seeds + 1)):
        outcome = store.recall(arm, problem, seed)
        if outcome is None and not flags.no_run:
            outcome = store.run(arm, problem, seed)
            print(f"seed {seed}, {problem}, {arm}: {outcome.best():g} in {outcome.wall_seconds:.1f} s", file=sys.stderr)
        if outcome is not None:
            outcomes[arm, problem, seed] = outcome
    print(Report(outcomes))


main()
