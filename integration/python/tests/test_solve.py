import itertools

import numpy as np
import pytest
from support import ROOT

import quasi

pytestmark = pytest.mark.usefixtures("command")

POPULATION = np.random.default_rng(1).random((9, 14)) < 0.5


def most_consistent(size):
    sets = (POPULATION[list(rows)] for rows in itertools.combinations(range(len(POPULATION)), size))
    return max(int((rows == rows[0]).all(axis=0).sum()) for rows in sets)


def test_solve_finds_what_enumeration_finds():
    solution = quasi.solve(POPULATION, size=4, names="abcdefghijklmn", time_limit=600.5)
    assert (solution.optimal, solution.consistent, solution.bound) == (True, most_consistent(4), most_consistent(4))
    assert (POPULATION[solution.rows][:, solution.indices] == solution.values).all()
    assert list(solution.fixed) == ["abcdefghijklmn"[j] for j in solution.indices]
    assert repr(solution) == f"<Solution: size 4, consistent {solution.consistent}, optimal>"


def test_pareto_finds_what_enumeration_finds():
    front = quasi.pareto(POPULATION, time_limit=0)
    best = [most_consistent(size) for size in range(1, 10)]
    expected = [(i + 1, count) for i, count in enumerate(best) if count > max(best[i + 1 :], default=0)]
    assert [(point.size, point.consistent) for point in front.points if point.consistent] == expected
    assert front.ideal.consistent == 14
    assert front.to_frame()["optimal"].all()


def test_the_variables_of_a_file_keep_their_names():
    sample = ROOT / "examples" / "warehouses.csv"
    assert quasi.solve(sample, minimize="cost", size=3, effort="greedy").names[0] == "Amsterdam"
    assert quasi.pareto(sample, minimize="cost", effort="greedy").points[0].names[0] == "Amsterdam"


def test_a_setting_of_another_command_is_refused():
    with pytest.raises(TypeError, match="unknown setting 'size'"):
        quasi.pareto(POPULATION, size=3)
