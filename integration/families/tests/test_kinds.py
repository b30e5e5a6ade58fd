"""With no flags, the command must find the families of the project's own test populations."""

import json

import numpy as np
import pytest
from kinds import KINDS, labels_of, rand_index


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("name", KINDS)
def test_a_kind(quasi, tmp_path, name, seed):
    rows, truth = KINDS[name](np.random.default_rng(seed))
    np.save(tmp_path / "rows.npy", rows)
    families = json.loads(quasi("analyze", tmp_path / "rows.npy"))["families"]
    assert rand_index(truth, labels_of(families, len(rows))) >= 0.9
