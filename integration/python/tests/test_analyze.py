import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from support import ROOT, bits, families

import quasi
from quasi._settings import ParetoSettings, Settings, SolveSettings

pytestmark = pytest.mark.usefixtures("command")

PAPER = bits(
    *"""110100001000 001110001000 111010101000 111111110000 111011100010 010101010101
        010101010011 010001010111 000010111111 010000111111 100000111101 000010111101""".split()  # noqa: SIM905
)


def test_the_example_of_the_paper():
    result = quasi.analyze(PAPER, mode="1", min_consistent=4, max_clusters=2)
    assert [cluster.rows.tolist() for cluster in result.clusters] == [[3, 4, 2], [8, 9, 10, 11]]
    assert result.clusters[0].fixed == {"x0": 1, "x1": 1, "x2": 1, "x4": 1, "x6": 1}
    assert result.determined == (quasi.Determined(variable=6, name="x6", value=1, clusters=2, against=0),)
    assert (result.rows, result.uncovered, result.goal) == (12, 5, None)


@pytest.mark.parametrize(("goal", "best"), [("maximize", 11), ("minimize", 0)])
def test_the_objective_picks_the_first_seed(goal, best):
    result = quasi.analyze(PAPER, ids="abcdefghijkl", names="ABCDEFGHIJKL", size=2, **{goal: range(12)})
    assert (result.goal, result.best, result.clusters[0].seed) == (goal, best, "abcdefghijkl"[best])
    assert result.names == tuple("ABCDEFGHIJKL")


def test_members_match_their_pattern_after_a_turn():
    population = families(40, 200, 2)
    population[20:] ^= True
    result = quasi.analyze(population, symmetric=True)
    assert [cluster.size for cluster in result.clusters] == [20, 20]
    for cluster in result.clusters:
        turned = population[cluster.rows] ^ np.isin(cluster.members, cluster.flipped)[:, np.newaxis]
        assert (turned[:, cluster.indices] == cluster.values).all()


@pytest.mark.parametrize(
    "convert",
    [lambda frame: frame, lambda frame: frame.set_index("id"), pl.from_pandas, pa.Table.from_pandas],
    ids=["pandas", "pandas with an index", "Polars", "Arrow"],
)
def test_a_table_gives_what_its_arrays_give(convert):
    frame = pd.read_csv(ROOT / "examples" / "warehouses.csv")
    sites = frame.drop(columns=["id", "cost"])
    from_arrays = quasi.analyze(sites.to_numpy(), minimize=frame["cost"], ids=frame["id"], names=sites.columns)
    assert from_arrays.clusters
    assert quasi.analyze(convert(frame), minimize="cost") == from_arrays


def test_paths_give_what_their_table_gives(tmp_path, monkeypatch):
    sample = ROOT / "examples" / "warehouses.csv"
    expected = quasi.analyze(pd.read_csv(sample), minimize="cost")
    monkeypatch.chdir(tmp_path)
    shutil.copy(sample, "--like a flag.csv")
    for paths in (sample, str(sample), "--like a flag.csv", tmp_path):
        assert quasi.analyze(paths, minimize="cost") == expected
    assert quasi.analyze([sample, "--like a flag.csv"], minimize="cost").rows == 2 * expected.rows


def test_the_form_of_a_file_can_be_given(tmp_path):
    np.savetxt(tmp_path / "columns.txt", PAPER[:5].T, fmt="%d", delimiter=";")
    result = quasi.analyze(tmp_path / "columns.txt", transpose=True, separator=";", header="no")
    assert (result.rows, result.variables) == (5, 12)


def test_a_table_takes_values_beside_it():
    frame = pd.DataFrame(families(60, 40, 2))
    beside = {"maximize": np.arange(60), "weights": np.arange(60) + 1}
    expected = quasi.analyze(frame.to_numpy(), names=frame.columns, **beside)
    assert quasi.analyze(frame, **beside) == expected
    assert quasi.analyze(frame.assign(objective=0.5, weight=2.5), **beside) == expected


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array, sparse.dok_array])
@pytest.mark.parametrize("kind", [bool, np.int8, float])
def test_a_sparse_matrix_gives_what_its_array_gives(form, kind):
    population = families(50, 77, 2) & (np.arange(77) % 3 == 0)
    assert quasi.analyze(form(population.astype(kind))) == quasi.analyze(population)


def test_a_weight_counts_as_copies():
    population = np.random.default_rng(1).random((5, 60)) < 0.5
    result = quasi.analyze(population, weights=[1, 1, 90, 1, 1], minimize=[5, 5, 1, 5, 5])
    assert (result.weight, result.mean) == (94, pytest.approx(110 / 94))
    assert (result.families[0].weight, result.labels[2]) == (90, 0)


def test_by_gives_a_history_in_natural_order():
    population, steps = families(120, 100, 2), np.repeat([10, 9, 2], 40)
    history = quasi.analyze(population, by=steps, names=range(100))
    assert [(result.step, result.rows) for result in history] == [(2, 40), (9, 40), (10, 40)]
    assert len({family.name for result in history for family in result.families}) == 2
    assert history == quasi.analyze(pd.DataFrame(population).assign(generation=steps), by="generation")


def test_blocks_are_the_variables_that_move_together():
    free = np.random.default_rng(1).random((80, 6)) < 0.5
    result = quasi.analyze(np.column_stack([free, free[:, 0], ~free[:, 0]]), blocks=True)
    assert quasi.Block(variables=(0, 6, 7), opposite=(7,), agreeing=80) in result.blocks


def test_columns_select_variables():
    frame = pd.DataFrame(PAPER[:, :4], columns=["a1", "a2", "b", "c"])
    assert quasi.analyze(frame, columns=["a*", "c"]).names == ("a1", "a2", "c")
    assert quasi.analyze(frame, columns=["a*,c"]).names == ("a1", "a2", "c")


def test_columns_may_be_an_index_of_names_with_commas_and_quotes():
    frame = pd.DataFrame(PAPER[:, :4], columns=["x[1,2]", 'pipe 3"', "b", "c"])
    assert quasi.analyze(frame, columns=frame.columns[:3]).names == ("x[1,2]", 'pipe 3"', "b")


def test_a_skipped_row_is_a_warning(caplog):
    frame = pd.DataFrame({"bits": ["0110", "01", "0111"]})
    with pytest.raises(quasi.QuasiError, match="row"):
        quasi.analyze(frame)
    assert quasi.analyze(frame, skip_bad_rows=True).rows == 2
    assert [record.levelname for record in caplog.records] == ["WARNING"]


@pytest.mark.parametrize(
    ("name", "settings"), [("analyze", Settings), ("solve", SolveSettings), ("pareto", ParetoSettings)]
)
def test_the_settings_are_the_flags_of_the_command(name, settings):
    usage = subprocess.check_output(["quasi", name, "--help"], text=True)
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +(?:-\w, )?--([a-z-]+)", usage, re.MULTILINE)}
    columns = {"maximize", "minimize", "weight", "by"}
    assert settings.__annotations__.keys() == flags - columns - {"config", "format", "help", "out"}


def test_settings_of_the_environment_do_not_apply(monkeypatch):
    monkeypatch.setenv("QUASI_MODE", "1")
    assert quasi.analyze(PAPER).mode == "01"


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"alpha": 2}, quasi.QuasiError, "alpha must be above 0 and at most 1"),
        ({"alfa": 0.5}, TypeError, "unknown setting 'alfa'"),
        ({"maximize": range(12), "minimize": range(12)}, ValueError, "not both"),
        ({"maximize": "fitness"}, ValueError, "an array has no column 'fitness'"),
        ({"weights": [1] * 11 + [-1]}, ValueError, "solution 11 has the weight -1"),
        ({"weights": [1, 2]}, ValueError, "12 solutions need one weight each"),
        ({"transpose": True}, ValueError, "transpose is a setting for files"),
        ({"by": [1, 2]}, ValueError, "12 solutions need one step each"),
        ({"population": "absent.csv"}, quasi.QuasiError, "absent.csv"),
        ({"population": "absent.csv", "weights": [1]}, ValueError, "name their columns"),
        ({"population": pd.DataFrame(PAPER), "ids": range(12)}, ValueError, "its own ids"),
        ({"population": sparse.coo_array(([1, 1], ([3, 3], [2, 2])))}, ValueError, "solution 3, variable 2 is 2"),
        ({"population": sparse.csr_array([[1, -1]])}, ValueError, "holds only 0 and 1"),
    ],
)
def test_a_wrong_call_is_explained(arguments, error, cause):
    with pytest.raises(error, match=cause):
        quasi.analyze(**{"population": PAPER} | arguments)


def test_a_missing_command_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("QUASI_BINARY", str(tmp_path / "absent"))
    with pytest.raises(quasi.QuasiError, match="put quasi on the PATH"):
        quasi.analyze(PAPER)
