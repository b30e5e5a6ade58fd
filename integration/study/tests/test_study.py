import dataclasses
import itertools

import arms
import genetic
import numpy as np
import outcomes
import problems
import pytest
from outcomes import Outcome, Store
from problems import PROBLEMS, Problem
from referee import Referee
from report import Report

import quasi.pymoo


def shortened(name, budget):
    return dataclasses.replace(PROBLEMS[name](1), budget=budget)


def same_search(problem, options):
    """Return the array GA's referee, after checking that the stock GA evaluates the same rows."""
    stock, fast = Referee(problem), Referee(problem)
    genetic.search(stock, 1, stock=True, **options())
    genetic.search(fast, 1, **options())
    assert fast.digest.digest() == stock.digest.digest()
    return fast


@pytest.mark.parametrize("name", ["pbo-2", "knapsack"])
def test_the_array_ga_evaluates_the_rows_of_the_stock_ga(name):
    assert same_search(shortened(name, 2500), dict).evaluations == 2500


def test_the_array_ga_evaluates_the_rows_of_the_stock_ga_with_feedback():
    monitors = []

    def options():
        monitors.append(quasi.pymoo.Monitor(feedback=True))
        return {"callback": monitors[-1]}

    assert same_search(shortened("traps-5", 11_000), options).evaluations == 11_000
    assert monitors[0].injected == monitors[1].injected > 0


def test_random_blocks_change_the_search_only_once_it_has_stalled():
    def digest(arm, budget):
        referee = Referee(shortened("traps-5", budget))
        arms.ARMS[arm](referee, 1)
        return referee.digest.digest()

    assert digest("ga", 2000) == digest("feedback", 2000) == digest("random-blocks", 2000)
    assert len({digest(arm, 11_000) for arm in ("ga", "feedback", "random-blocks")}) == 3


@pytest.mark.parametrize("name", ["traps-4", "nk-chain", "knapsack"])
def test_the_optimum_is_the_best_of_all_rows(name, monkeypatch):
    monkeypatch.setattr(problems, "GENERATED_VARIABLES", 12)
    rows = np.array(list(itertools.product([False, True], repeat=12)))
    for seed in range(3):
        referee = Referee(PROBLEMS[name](seed))
        referee.evaluate(rows)
        assert referee.best == referee.problem.optimum


def test_only_feasible_rows_within_the_budget_count():
    problem = Problem(3, 4, lambda rows: rows @ [1.0, 2, 4], excess=lambda rows: rows.all(axis=1) * 1.0)
    referee = Referee(problem)
    referee.evaluate(np.array([[1, 0, 0], [1, 1, 1], [0, 0, 0]], np.bool_))
    assert not referee.finished
    referee.evaluate(np.array([[0, 1, 0], [0, 0, 1]], np.bool_))
    assert referee.finished
    assert referee.records == [(1, 1), (4, 2)]


def test_gomea_spends_the_budget_and_repeats():
    first, second = (outcomes.measure("gomea", shortened("traps-4", 1500), 3) for _ in range(2))
    assert first.evaluations == 1500
    assert first.records == second.records


def test_a_search_is_recalled_until_its_arm_changes(tmp_path, monkeypatch):
    def use(bit):
        monkeypatch.setitem(arms.ARMS, "still", lambda referee, _: referee.evaluate(np.full((1, 80), bit)))
        outcomes._arm_fingerprint.cache_clear()

    use(False)
    assert Store(tmp_path).run("still", "traps-4", 1).best() == 60
    assert Store(tmp_path).recall("still", "traps-4", 1).best() == 60
    assert Store(tmp_path).recall("still", "traps-4", 2) is None
    use(True)
    assert Store(tmp_path).recall("still", "traps-4", 1) is None


def test_the_main_comparison_runs_first_and_seed_by_seed():
    searches = list(outcomes.schedule(["gomea", "feedback", "ga"], ["a", "b"], [1, 2]))
    assert searches[:3] == [("ga", "a", 1), ("feedback", "a", 1), ("ga", "b", 1)]
    assert searches[8:] == [("gomea", "a", 1), ("gomea", "b", 1), ("gomea", "a", 2), ("gomea", "b", 2)]


def test_the_tables_show_gaps_and_significant_differences():
    finals = {"ga": [60] * 7, "feedback": [80] * 7, "worse": [40] * 7, "mixed": [80, 40] * 3}
    searches = {
        (arm, "traps-4", seed): Outcome([(1, 20), (20_000, value)], 40_000, 6, 3)
        for arm, values in finals.items()
        for seed, value in enumerate(values)
    }
    lines = str(Report(searches)).splitlines()
    assert lines[2:7] == [
        "| traps-4 | 25.00 | 0.00 won [20,000] | 50.00 lost | 25.00 (seeds: 6) |",
        "| mean (won:lost) | 25.00 | 0.00 (1:0) | 50.00 (0:1) | 25.00 (0:0) |",
        "| mean at 10,000 (won:lost) | 75.00 | 75.00 (0:0) | 75.00 (0:0) | 75.00 (0:0) |",
        "| feedback against it | 1:0 |  | 1:0 | 0:0 |",
        "| searches | 7 | 7 | 7 | 6 |",
    ]
    assert lines[-1] == "| processor time for an evaluation, µs | 75 | 75 | 75 | 75 |"


def test_the_best_value_of_an_instance_stands_in_for_an_unknown_optimum():
    finals = {("ga", 1): 90, ("feedback", 1): 100, ("ga", 2): 50, ("feedback", 2): 50}

    def gap(problem):
        searches = {(arm, problem, seed): Outcome([(1, value)], 1, 1, 1) for (arm, seed), value in finals.items()}
        return Report(searches).gap("ga", problem)

    assert gap("spin-glass") == 5
    assert gap("pbo-18") == 30
