"""With no flags, the command must find the families of the project's own test populations."""

import json

import numpy as np
import pytest
from kinds import KINDS, rand_index


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("name", KINDS)
def test_a_kind(quasi, tmp_path, name, seed):
    rows, truth = KINDS[name](np.random.default_rng(seed))
    np.save(tmp_path / "rows.npy", rows)
    found = np.full(len(rows), -1)
    for number, family in enumerate(json.loads(quasi("analyze", tmp_path / "rows.npy"))["families"]):
        found[list(map(int, family["members"]))] = number
    assert rand_index(truth, found) >= 0.9
