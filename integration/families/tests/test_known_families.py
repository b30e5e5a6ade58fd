"""With no flags, the command must find the families that were planted, or that real optimizers made."""

import json

import numpy as np
import pyarrow as pa
import pytest

ABSENT = "needs test populations that are not part of the project (set QUASI_TEST_DATA)"
populations = pytest.importorskip("populations", reason=ABSENT)
histories = pytest.importorskip("histories", reason=ABSENT)

SEEDS = [1, 2, 3]
# Handwritten digits overlap: no method that is not told their labels comes near 0.9. A Bernoulli mixture has 0.58.
LOWER_BARS = {"digits": 0.5}


def documents(output):
    return [json.loads(line) for line in output.splitlines()]


def numbered(labels):
    """The family of each label as a number, and -1 for an outlier."""
    numbers = {None: -1}
    return np.array([numbers.setdefault(label["family"], len(numbers) - 1) for label in labels])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", populations.SUITE)
def test_a_population(quasi, tmp_path, name, seed):
    rows, truth, flags = populations.SUITE[name](seed)
    path, result = tmp_path / "rows.npy", tmp_path / "result.json"
    np.save(path, rows)

    own = documents(quasi("label", path, *flags))
    assert populations.agreement(truth, numbered(own)) >= LOWER_BARS.get(name, 0.9)

    quasi("analyze", path, "--out", result, *flags)
    members = {
        row: family["name"] for family in json.loads(result.read_text())["families"] for row in family["members"]
    }
    assert [members.get(label["id"]) for label in own] == [label["family"] for label in own]
    stored = documents(quasi("label", path, "--using", result))
    assert np.mean([a["family"] == b["family"] for a, b in zip(own, stored, strict=True)]) >= 0.99


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", histories.HISTORIES)
def test_a_history(quasi, tmp_path, name, seed):
    generations, truths = zip(*histories.HISTORIES[name](seed), strict=True)
    batches = [
        pa.record_batch({"generation": np.full(len(rows), step)} | {f"x{j}": bits for j, bits in enumerate(rows.T)})
        for step, rows in enumerate(generations)
    ]
    with pa.ipc.new_stream(path := str(tmp_path / "search.arrows"), batches[0].schema) as writer:
        for batch in batches:
            writer.write(batch)

    labels = documents(quasi("label", path, "--by", "generation"))
    truth = np.concatenate(truths)
    assert populations.agreement(truth, numbered(labels)) >= 0.9

    results = documents(quasi("analyze", path, "--by", "generation"))
    if name == "two splits":
        names = np.array([str(label["family"]) for label in labels])
        first, second, third = (max(set(found := list(names[truth == k])), key=found.count) for k in range(3))
        parents = {family["name"]: family.get("parent") for result in results for family in result["families"]}
        assert [parents[first], parents[second], parents[third]] == [None, first, second]

    def story(results):
        return [[(f["name"], f.get("parent"), f["members"]) for f in result["families"]] for result in results]

    streamed = documents(quasi("stream", "--from", path, "--by", "batch", "--columns", "!generation"))
    assert story(streamed) == story(results)
