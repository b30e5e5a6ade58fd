"""Data and small routines that several test files share."""

import json
import os
import re
import shutil
import time
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[3]
SOURCE = ROOT / "integration/python/src"
PATIENCE = 120  # seconds; long, because test machines are often overloaded


def needs(*tools):
    for tool in tools:
        if not shutil.which(tool):
            pytest.skip(f"needs {tool} on the PATH")


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return value


def with_package():
    """Return the environment in which another Python imports the package from this checkout."""
    return os.environ | {"PYTHONPATH": str(SOURCE)}


def pip_environment():
    """Return the environment in which pip installs the tested versions, and nothing of this checkout is found."""
    # A constraint cannot have extras.
    pins = re.sub(r"\[.*\]", "", (ROOT / "integration/requirements.txt").read_text())
    constraints = ROOT / ".cache" / "constraints.txt"
    constraints.write_text(pins)
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "QUASI_BINARY")}
    return environment | {"PIP_CONSTRAINT": str(constraints), "PIP_COMPILE": "no"}


def bits(*rows):
    return np.array([[character == "1" for character in row] for row in rows])


def families(rows, variables, count, noise=0.01, seed=0):
    """Return noisy copies of count random centres. Row i belongs to the family i % count."""
    random = np.random.default_rng(seed)
    centres = random.random((count, variables)) < 0.5
    return centres[np.arange(rows) % count] ^ (random.random((rows, variables)) < noise)


def same_groups(labels, truth):
    """Tell whether two labellings differ only in what they call the groups."""
    pairs = set(zip(np.asarray(labels).tolist(), np.asarray(truth).tolist(), strict=True))
    return len(pairs) == len({label for label, _ in pairs}) == len({label for _, label in pairs})


def document(id, *patterns, **fields):
    """Return the JSON of a result whose clusters have these patterns."""
    patterns = patterns or ("01##",)
    clusters = [
        {"seed": "0", "members": ["0", "1"], "size": 2, "consistent": len(p.replace("#", "")), "pattern": p}
        for p in patterns
    ]
    whole = {
        "version": 1,
        "id": id,
        "population": "",
        "rows_seen": 2,
        "rows": 2,
        "variables": len(patterns[0]),
        "mode": "01",
        "clusters": clusters,
        "uncovered": 0,
        "backbone": "#" * len(patterns[0]),
        "determined": [],
    }
    return json.dumps(whole | fields)


def code_blocks(page, heading):
    """Return the fenced blocks of one section of the manual."""
    text = (ROOT / "docs" / page).read_text()
    section = re.search(rf"^## {re.escape(heading)}\n(.*?)(?=^## |\Z)", text, re.MULTILINE | re.DOTALL)
    assert section, f"{page} has no section {heading!r}"
    return re.findall(r"^```\w*\n(.*?)^```", section[1], re.MULTILINE | re.DOTALL)
