"""The feedback's own rules, with given blocks. The tests of Monitor run it on quasi's."""

import numpy as np
import pytest

from quasi import QuasiError
from quasi._archive import Archive
from quasi._breeder import Breeder

GROUPS = np.arange(40).reshape(-1, 4)


def traps(rows):
    ones = rows[:, GROUPS].sum(axis=2)
    return np.where(ones == 4, 4.0, 3 - ones).sum(axis=1)


def random_rows(seed, count, variables=40):
    return np.random.default_rng(seed).random((count, variables)) < 0.5


def told(seed=1, blocks=GROUPS):
    breeder, rows = Breeder(lambda _: blocks, seed), random_rows(0, 60)
    breeder.tell(rows, traps(rows) + np.arange(60) / 100)  # with no tie for the best
    return breeder


def plain_archive(rows, values):
    held, improved = [], []
    for row, value in zip(rows, values, strict=True):
        place = None
        if len(held) < 50:
            held.append((row, value))
        else:
            distances = [np.sum(row != other) for other, _ in held]
            nearest, best = np.argmin(distances), np.argmax([value for _, value in held])
            if distances[nearest] <= 0.2 * len(row):
                place = nearest if value >= held[nearest][1] else None
            elif value > held[best][1]:
                place = best
        improved.append(place is not None and value > held[place][1])
        if place is not None:
            held[place] = row, value
    return [row for row, _ in sorted(held, key=lambda each: -each[1])], improved


@pytest.mark.parametrize("variables", [1, 7, 20, 64, 65, 130])
def test_the_archive_equals_its_plain_version_in_batches_of_any_size(variables):
    random = np.random.default_rng(variables)
    rows = random_rows(1, 70, variables)[random.integers(70, size=400)] ^ (random.random((400, variables)) < 0.08)
    values = np.round(random.normal(size=400) + np.arange(400) / 50)
    archive, batches = Archive(variables), np.split(np.arange(400), np.sort(random.integers(400, size=12)))
    improved = np.concatenate([archive.offer(rows[batch], values[batch]) for batch in batches])
    want_rows, want_improved = plain_archive(rows, values)
    assert np.array_equal(archive.rows(), want_rows)
    assert improved.tolist() == want_improved
    assert improved.any()


def test_a_draw_is_a_held_solution_with_one_flip_or_with_anothers_block():
    held = random_rows(0, 60)
    kinds = set()
    for draw in told().draw(200):
        differs = min(held ^ draw, key=np.sum)
        (group,) = set(np.flatnonzero(differs) // 4)
        if differs.sum() > 1:
            assert (held[:, GROUPS[group]] == draw[GROUPS[group]]).all(axis=1).any()
        kinds.add(differs.sum() > 1)
    assert kinds == {False, True}


def test_draws_follow_the_seed():
    assert np.array_equal(told(1).draw(50), told(1).draw(50))
    assert not np.array_equal(told(1).draw(50), told(2).draw(50))


@pytest.mark.parametrize("blocks", [[], [[0, 1, 2]]])
def test_no_solution_is_drawn_twice_or_after_it_was_told(blocks):
    breeder, rows = Breeder(lambda _: blocks, 1), np.eye(6, dtype=np.bool_)
    breeder.tell(rows, np.array([1, 2, 3, 4, 5, -np.inf]))
    draws = [breeder.draw(count) for count in (0, 1, 30, 40, 5)]
    assert [each.shape for each in draws] == [(0, 6), (1, 6), (30, 6), (27, 6), (0, 6)]
    assert len(np.unique(np.concatenate([rows, *draws]), axis=0)) == 64


def test_blocks_are_found_anew_every_five_generations_of_draws():
    asked = []
    breeder = Breeder(lambda rows: asked.append(rows.shape) or GROUPS, 1)
    for generation in range(21):
        rows = random_rows(generation, 30)
        breeder.tell(rows, traps(rows))
        if generation >= 10:
            breeder.draw(1)
    assert asked == [(50, 40)] * 3


def test_the_true_blocks_escape_traps_that_wrong_ones_do_not():
    def best(blocks):
        breeder, values = told(blocks=blocks), []
        for _ in range(100):
            rows = breeder.draw(60)
            breeder.tell(rows, traps(rows))
            values.append(traps(rows).max())
        return max(values)

    assert best(GROUPS) >= 39
    assert best(GROUPS.T) <= 37


def test_jumps_cross_a_plateau():
    """The value rises only when the next five variables are all 1, and those after them do not count yet."""

    def steps(rows):
        return rows.reshape(len(rows), -1, 5).all(axis=2).cumprod(axis=1).sum(axis=1).astype(np.float64)

    breeder, rows = Breeder(lambda _: [], 1), np.zeros((1, 40), np.bool_)
    for _ in range(60):
        breeder.tell(rows, steps(rows))
        if steps(rows).max() == 8:
            return
        rows = breeder.draw(60)
    pytest.fail(f"the best of the last draws has {steps(rows).max()}")


def test_jumps_that_fall_off_the_plateau_become_rare():
    breeder, rows = Breeder(lambda _: [], 1), np.array([[False] * 40, [True] * 40])
    breeder.tell(rows, np.ones(2))
    jumps = []
    for _ in range(5):
        rows = breeder.draw(10)
        jumps.append(np.sum(np.abs(rows.sum(axis=1) - 20) < 15))
        breeder.tell(rows, np.full(10, -np.inf))
    assert jumps[0] == 10
    assert sum(jumps[1:]) <= 8


class Search:
    """An optimizer whose offspring and draws succeed or fail as a test says."""

    def __init__(self):
        self.breeder, self.best, self.random = Breeder(lambda _: [], 1), 0, np.random.default_rng(1)

    def run(self, generations, *, own, draws, repair=False, at_once=50):
        for _ in range(generations * 50 // at_once):
            count = self.breeder.count(at_once)
            rows = self.random.random((at_once, 40)) < 0.5
            drawn = np.arange(at_once) < count
            if count and not repair:
                rows[drawn] = self.breeder.draw(count)
            self.best += 1
            values = np.where(np.where(drawn, draws, own), self.best, -self.best).astype(np.float64)
            self.breeder.tell(rows, values, drawn if repair else None)
        return self.breeder.share


@pytest.mark.parametrize("manner", [{}, {"repair": True}, {"at_once": 1}])
def test_the_share_waits_for_a_stall_and_then_follows_success(manner):
    search = Search()
    assert search.run(30, own=True, draws=True, **manner) == 0
    assert search.run(45, own=False, draws=True, **manner) == 0.8
    assert search.run(30, own=True, draws=True, **manner) == pytest.approx(0.5, abs=0.05)
    assert search.run(45, own=True, draws=False, **manner) == 0.03
    assert search.run(30, own=False, draws=True, **manner) == 0.8
    assert search.run(120, own=False, draws=False, **manner) == 0.03


def test_survivors_are_no_successes():
    breeder, rows = Breeder(lambda _: [], 1), random_rows(0, 30)
    for generation in range(40):
        breeder.tell(rows, traps(rows) + generation)
    assert breeder.share > 0


def test_there_is_nothing_to_draw_before_a_feasible_solution():
    breeder = Breeder(lambda _: [], 1)
    for generation in range(50):
        breeder.tell(random_rows(generation, 30), np.full(30, -np.inf))
    assert breeder.count(100) == 0
    with pytest.raises(QuasiError, match="no solution so far was feasible"):
        breeder.draw(1)


def test_wrong_calls_are_refused():
    with pytest.raises(ValueError, match="41 variables, but earlier ones had 40"):
        told().tell(random_rows(0, 1, 41), np.zeros(1))
    with pytest.raises(ValueError, match="cannot draw -1"):
        told().draw(-1)
