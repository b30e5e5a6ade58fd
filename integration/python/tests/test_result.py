import dataclasses
import json

import numpy as np
import pytest
from support import PATIENCE, ROOT, bits, document

import quasi


class Weyl(np.random.Generator):
    """The numbers with which draws.json was made, which no release of NumPy can change."""

    drawn = 0

    def random(self, size=()):
        steps = self.drawn + 1 + np.arange(np.prod(size, dtype=int)).reshape(size)
        self.drawn += steps.size
        return steps * 2654435761 % 2**32 / 2**32


@pytest.mark.parametrize("case", json.loads((ROOT / "integration/python/tests/draws.json").read_text()))
def test_the_recipe_draws_what_it_drew_in_the_first_release(case):
    fields = {"symmetric": case["symmetric"]} | ({} if case["clusters"] else {"clusters": []})
    result = quasi.Result.from_json(document("a", *case["clusters"] or ["#" * case["variables"]], **fields))
    numbers = Weyl(np.random.PCG64())
    for pattern, solution in zip(case["patterns"], case["solutions"], strict=True):
        assert result.draw_pattern(seed=numbers).pattern == pattern
        assert result.sample(1, seed=numbers).tolist() == bits(solution).tolist()


def test_the_recipe_refuses_a_mode_that_hides_one_value():
    with pytest.raises(quasi.QuasiError, match="needs mode 01"):
        quasi.Result.from_json(document("a", "1##1", mode="1")).sample(1)


def test_a_cluster_gives_its_fixed_variables():
    (cluster,) = quasi.Result.from_json(document("a", "0#1#", names=["a", "b", "c", "d"])).clusters
    assert cluster.fixed == {"a": 0, "c": 1}
    assert (cluster.indices.tolist(), cluster.values.tolist()) == ([0, 2], [False, True])
    assert cluster.mask.tolist() == [True, False, True, False]


def test_a_cluster_draws_solutions_that_match_it():
    (cluster,) = quasi.Result.from_json(document("a", "0#1#")).clusters
    solutions = cluster.sample(10_000, density=0.2, seed=1)
    assert solutions.mean(axis=0) == pytest.approx([0, 0.2, 1, 0.2], abs=0.02)
    assert (solutions[:, cluster.indices] == cluster.values).all()
    assert (solutions == cluster.sample(10_000, density=0.2, seed=1)).all()
    with pytest.raises(ValueError, match="not 2"):
        cluster.sample(1, density=2)


def test_a_stored_result_from_before_families_opens():
    with quasi.Follower(ROOT / "schemas/testdata/result-v1-parts.jsonl", key="run-7") as follower:
        result = follower.wait(PATIENCE)
    assert result.clusters
    assert (result.families, result.outliers, result.common) == ((), None, ())
    assert list(result.to_frame()["pattern"]) == [cluster.pattern for cluster in result.clusters]
    with pytest.raises(quasi.QuasiError, match="has no families"):
        result.predict(np.zeros((1, result.variables)))


def test_a_result_is_a_plain_dataclass(command):
    result = quasi.analyze(bits("1100", "1101", "1110"), size=3)
    assert json.loads(json.dumps(dataclasses.asdict(result)))["determined"][0]["name"] == "x0"
    assert dataclasses.replace(result, id="other").determined == result.determined
    assert len({result, dataclasses.replace(result)}) == 1


@pytest.mark.parametrize(
    ("text", "error", "cause"),
    [
        ('{"bits": "01"}', ValueError, "not a result"),
        (document("a", "01##", "01#"), ValueError, "a pattern is not 4 characters"),
        (document("a", "0x1#"), ValueError, "a pattern is not 4 characters"),
        (document("a", clusters=[{}]), ValueError, "damaged.*pattern"),
        (document("a", part=1, parts=2), quasi.QuasiError, "one of the 2 parts"),
        (document("a", version=2), quasi.QuasiError, "has version 2"),
    ],
    ids=["a solution", "a short pattern", "a stray symbol", "a missing field", "a part", "a newer version"],
)
def test_what_is_no_whole_result_is_refused(text, error, cause):
    with pytest.raises(error, match=cause):
        quasi.Result.from_json(text)
