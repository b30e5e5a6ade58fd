"""Builds the command, and finds the populations whose families are known."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
DATA = Path(os.environ.get("QUASI_TEST_DATA") or ROOT.parent / "shared" / "data")
sys.path += [str(Path(__file__).parents[1]), str(DATA.parent / "families")]


@pytest.fixture(scope="session")
def quasi():
    """Runs the command with some arguments, and returns its standard output."""
    folder = ROOT / ".cache" / "bin"
    environment = os.environ | {"GOBIN": str(folder), "CGO_ENABLED": "0"}
    subprocess.run(["go", "install", "./cmd/quasi"], cwd=ROOT, env=environment, check=True)
    return lambda *arguments: subprocess.run([folder / "quasi", *arguments], stdout=subprocess.PIPE, check=True).stdout
