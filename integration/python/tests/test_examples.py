"""Runs each example as its docstring says."""

import re
import subprocess
import sys

import nbclient
import nbformat
import pytest
from support import PATIENCE, ROOT, SOURCE, with_package

pytestmark = pytest.mark.usefixtures("command")

EXAMPLES = ROOT / "integration/examples"


def run(name, *arguments):
    return subprocess.check_output([sys.executable, EXAMPLES / name, *arguments], env=with_package(), text=True)


def injected(output):
    return int(re.search(r"with (\d+) solutions from quasi", output)[1])


@pytest.mark.parametrize("name", ["pymoo_traps.py", "deap_traps.py"])
def test_feedback_gains_on_traps(name):
    alone, guided, optimum = map(int, re.findall(r"\d+", run(name)))
    assert optimum - guided <= (optimum - alone) / 2 > 0


def test_pygad_settles_on_the_features_that_matter():
    assert {f"feature{j}" for j in range(0, 40, 8)} <= set(run("pygad_features.py").split())


def test_dimod_closes_the_loop_through_the_command():
    assert injected(run("dimod_spin_glass.py")) > 0


def test_pymoo_closes_the_loop_through_kafka(broker, stream):
    places = {"SOLUTIONS": broker.url(broker.topic()), "CLUSTERS": broker.url(broker.new_name())}
    flags = re.search(r"quasi stream ([^&]*)", (EXAMPLES / "pymoo_stream.py").read_text())[1].replace("\\", "").split()
    stream(*(places.get(flag, flag) for flag in flags))
    assert injected(run("pymoo_stream.py", *places.values())) > 0


def test_the_notebook_runs(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(SOURCE))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=EXAMPLES, timeout=PATIENCE, startup_timeout=PATIENCE)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in data for data in shown) == 2
    assert "6 families in 240 rows" in shown[0]["text/html"]
    assert any("300 steps" in data.get("text/html", "") for data in shown)
    assert shown[-1]["text/plain"] == "(6, 36)"
