"""How results show themselves at a prompt, in a notebook, in pandas and in Matplotlib."""

import io
import sys
from xml.etree import ElementTree

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import families

import quasi

pytestmark = pytest.mark.usefixtures("command")
matplotlib.use("agg")

MARKUP = [f"<b>$\\{j}_&$" for j in range(40)]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def result():
    return quasi.analyze(families(90, 40, 3)[np.arange(90) % 6 != 5], minimize=range(75), names=MARKUP)


@pytest.fixture
def history():
    """Three families, of which one is gone from step 15 on."""
    with quasi.Monitor(maximize=True) as monitor:
        for step in range(30):
            population = families(60, 100, 3)[np.arange(60) % 3 < (3 if step < 15 else 2)]
            monitor.update(population, np.full(len(population), step))
    return monitor.history


def cells(html):
    return [[cell.text for cell in row] for row in ElementTree.fromstring(html).iter("tr")]


def test_a_repr_is_one_short_line(result, history):
    assert repr(result) == "<Result: 3 families in 75 rows of 40 variables, best 0>"
    assert repr(history) == "<History: 30 steps, 3 families in all, 2 at the end, best 29>"
    assert repr(history[-1]) == "<Result: step 29, 2 families in 40 rows of 100 variables, best 29>"
    assert len(repr(result.families)) < 200
    assert "no families" in repr(quasi.analyze(np.random.default_rng(1).random((100, 80)) < 0.5))


def test_a_frame_has_a_row_for_each_family(result):
    frame = result.to_frame()
    assert frame["size"].tolist() == [30, 30, 15]
    assert frame["share"].tolist() == [0.4, 0.4, 0.2]
    assert frame["best"].tolist() == [family.best for family in result.families]
    assert "weight" not in frame


def test_a_history_has_a_row_for_each_step_or_for_each_family_of_it(history):
    steps = history.to_frame()
    assert steps["step"].tolist() == steps["best"].tolist() == list(range(30))
    assert steps["families"].tolist() == [3] * 15 + [2] * 15
    (gone,) = history[15].ended
    assert steps["ended"].tolist() == [""] * 15 + [gone] + [""] * 14
    assert history.to_frame(families=True).groupby("name")["step"].max()[gone] == 14
    assert history[10:12].to_frame()["step"].tolist() == [10, 11]


def test_html_keeps_names_as_text(result):
    header, *rows = cells(result._repr_html_())
    assert [row[header.index("marks")][:4] for row in rows] == ["<b>$"] * 3


def test_html_leaves_out_the_middle_of_a_long_table(history):
    assert [row[0] for row in cells(history._repr_html_())] == ["step", *map(str, [*range(10), "…", *range(20, 30)])]


def test_a_result_plots_each_familys_frequencies(result):
    axes = result.plot()
    axes.figure.savefig(io.BytesIO())  # a name that was read as a formula would fail here
    assert (axes.images[0].get_array() == [family.frequencies for family in result.families]).all()
    assert [label.get_text() for label in axes.get_xticklabels()] == MARKUP
    _, own = plt.subplots()
    assert result.plot(own) is own


def test_a_history_plots_shares_objective_and_diversity(history):
    shares, objective, diversity = history.plot()
    assert {text.get_text() for text in shares.texts} == {family.name for family in history[0].families}
    assert objective.lines[0].get_ydata().tolist() == list(range(30))
    assert diversity.lines[0].get_ydata().tolist() == [result.diversity for result in history]


def test_steps_without_a_feasible_solution_leave_a_gap():
    with quasi.Monitor(minimize=True) as monitor:
        for value in (np.inf, 7, 5):
            monitor.update(families(30, 40, 2), [value] * 30)
    assert repr(monitor.history).endswith("best 5>")
    _, objective, diversity = monitor.history.plot()
    assert objective.lines[0].get_ydata() == pytest.approx([np.nan, 7, 5], nan_ok=True)
    assert np.isnan(diversity.lines[0].get_ydata()).tolist() == [True, False, False]


def test_little_or_nothing_can_be_shown_too():
    noise = np.random.default_rng(1).random((100, 80)) < 0.5
    history = quasi.analyze(noise, by=["$\\early$"] * 100)
    for axes in (history[0].plot(), history.plot()[0]):
        axes.figure.savefig(io.BytesIO())
    assert history[0].to_frame()["size"].empty
    assert quasi.Monitor().history.to_frame()["step"].empty
    assert cells(history[0]._repr_html_()) == []


def test_a_missing_library_is_named(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ModuleNotFoundError, match="plot needs matplotlib"):
        result.plot()
