import gc
import logging
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import urllib.request

import numpy as np
import pandas as pd
import psutil
import pytest
from support import PATIENCE, eventually, families, same_groups, with_package

import quasi

pytestmark = pytest.mark.usefixtures("command")

POPULATION = families(60, 100, 3)


def generations(count=6):
    """Yield the same three families in a new order each time, with the truth."""
    random = np.random.default_rng(1)
    for _ in range(count):
        order = random.permutation(60)
        yield POPULATION[order] ^ (random.random(POPULATION.shape) < 0.01), order % 3


def children(process=None):
    return [child for child in psutil.Process(process).children() if child.name() == "quasi"]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE  # an orphan waits for whoever adopts it
    except psutil.NoSuchProcess:
        return True


def test_each_update_returns_its_generation_with_lasting_names():
    names = {}
    with quasi.Monitor(minimize=True) as monitor:
        for step, (population, truth) in enumerate(generations()):
            result = monitor.update(population, truth + step)
            assert (result.step, result.rows, result.best, result.goal) == (step, 60, step, "minimize")
            assert same_groups(result.labels, truth)
            assert monitor.history[-1] is result
            for family in result.families:
                assert names.setdefault(family.name, truth[family.rows[0]]) == truth[family.rows[0]]
    assert (len(names), len(monitor.history)) == (3, 6)


def test_a_monitor_gives_what_analyze_by_gives():
    populations = [population for population, _ in generations()]
    with quasi.Monitor() as monitor:
        for population in populations:
            monitor.update(population)
    ids = np.tile(np.arange(60), 6)
    assert monitor.history == quasi.analyze(np.concatenate(populations), by=np.repeat(range(6), 60), ids=ids)


def test_a_generation_may_have_any_size():
    with quasi.Monitor() as monitor:
        sizes = [0, 1, 12_000, 0, 30]
        assert [monitor.update(families(size, 600, 2)).rows for size in sizes] == sizes


def test_an_infeasible_solution_is_in_no_family():
    objective = np.where(np.arange(60) % 3 == 1, -np.inf, 1)
    with quasi.Monitor(maximize=True) as monitor:
        result = monitor.update(POPULATION, objective)
        assert ((result.labels == -1) == np.isinf(objective)).all()
        assert monitor.update(POPULATION, np.full(60, -np.inf)).labels.tolist() == [-1] * 60


def test_names_weights_and_settings_reach_the_command():
    frame = pd.DataFrame(POPULATION).add_prefix("site ")
    with quasi.Monitor(families=2) as monitor:
        result = monitor.update(frame, weights=np.full(60, 0.5))
    assert (result.names[1], result.weight, len(result.families)) == ("site 1", 30, 2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"population": POPULATION[:, 1:]}, "has 99 variables, but the first had 100"),
        ({"population": POPULATION * 2}, "holds only 0 and 1"),
        ({"population": pd.DataFrame(POPULATION).add_prefix("y")}, "other names"),
        ({"objective": None}, "needs the objective values"),
        ({"objective": [np.nan] * 60}, "cannot be ranked"),
        ({"objective": [np.inf] * 60}, "cannot be ranked"),
        ({"weights": [1] * 60}, "only some generations have weights"),
    ],
)
def test_a_bad_generation_changes_nothing(arguments, cause):
    good = {"population": POPULATION, "objective": range(60)}
    with quasi.Monitor(maximize=True) as monitor:
        monitor.update(**good)
        with pytest.raises(ValueError, match=cause):
            monitor.update(**good | arguments)
        assert monitor.update(**good).step == 1


def test_a_wrong_call_is_explained():
    with pytest.raises(TypeError, match="unknown setting 'familes'"):
        quasi.Monitor(familes=2)
    with pytest.raises(ValueError, match="feedback needs an objective"):
        quasi.Monitor(feedback=True)
    with pytest.raises(ValueError, match="maximize=True or minimize=True"):
        quasi.Monitor().update(POPULATION, range(60))
    with pytest.raises(ValueError, match="feedback=True"):
        quasi.Monitor().draw(1)
    with pytest.raises(quasi.QuasiError, match="before the first generation"):
        quasi.Monitor(maximize=True, feedback=True).draw(1)
    with pytest.raises(quasi.QuasiError, match="alpha must be above 0"):
        quasi.Monitor(alpha=2).update(POPULATION)


def test_a_report_holds_the_generations_so_far(tmp_path):
    with quasi.Monitor(report=tmp_path / "own.html") as monitor:
        with pytest.raises(quasi.QuasiError, match="no generations"):
            monitor.report(tmp_path / "none.html")
        for population, _ in generations():
            monitor.update(population)
            if len(monitor.history) == 2:
                monitor.report(tmp_path / "early.html")
    monitor.report(tmp_path / "late.html")
    early, late, own = ((tmp_path / f"{name}.html").read_bytes() for name in ("early", "late", "own"))
    assert early != late == own
    with pytest.raises(quasi.QuasiError, match="absent"):
        monitor.report(tmp_path / "absent" / "report.html")


@pytest.mark.parametrize("weights", [None, [2] * 60])
def test_the_live_page_keeps_its_address_from_start_to_close(weights):
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    with quasi.Monitor(listen=0) as monitor:
        url = monitor.url
        assert url.startswith("http://127.0.0.1:")
        for _ in range(2):
            with fetch(url, timeout=PATIENCE) as page:
                assert page.headers.get_content_type() == "text/html"
            assert monitor.update(POPULATION, weights=weights).weight == (weights and 120)
    assert not children()


def test_a_port_that_is_taken_is_an_error():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(quasi.QuasiError, match="--listen"):
        quasi.Monitor(listen=taken.getsockname()[1])


def climb(monitor, steps=40):
    """Feed a monitor a search that has stalled, and return its draws."""
    for population, truth in generations(steps):
        monitor.update(population, truth)
    return monitor.draw(50)


def test_draws_are_new_and_repeat_with_the_search():
    with quasi.Monitor(maximize=True, feedback=True) as monitor:
        drawn = climb(monitor)
        assert 0 < monitor.share <= 1
    rows = np.concatenate([population for population, _ in generations(40)])
    assert drawn.shape == (50, 100)
    assert len({row.tobytes() for row in drawn} - {row.tobytes() for row in rows}) == 50
    assert (climb(quasi.Monitor(maximize=True, feedback=True)) == drawn).all()
    assert (climb(quasi.Monitor(maximize=True, feedback=True, seed=1)) != drawn).any()


@pytest.mark.parametrize("end", ["close", "collect"])
def test_no_process_is_left(end):
    gc.collect()
    monitor = quasi.Monitor(maximize=True, feedback=True)
    climb(monitor, 3)
    assert len(children()) == 2
    history = monitor.history
    if end == "close":
        monitor.close()
        monitor.close()
        with pytest.raises(ValueError, match="closed"):
            monitor.update(POPULATION, range(60))
    else:
        del monitor
    assert not children()
    assert len(history[-1].labels) == 60


def test_a_child_that_dies_is_an_error(tmp_path):
    with quasi.Monitor() as monitor:
        monitor.update(POPULATION)
        (child,) = children()
        child.kill()
        for _ in range(2):
            with pytest.raises(quasi.QuasiError, match="ended by signal 9"):
                monitor.update(POPULATION)
    assert len(monitor.history) == 1
    monitor.report(tmp_path / "report.html")


@pytest.fixture
def interruptible():
    """A shell makes its background jobs ignore Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupted_update_never_gives_a_later_one_its_answer(interruptible):
    with quasi.Monitor() as monitor:
        monitor.update(POPULATION)
        (child,) = children()
        child.suspend()
        main, finished = threading.main_thread().ident, threading.Event()

        def interrupt():
            eventually(lambda: finished.is_set() or sys._current_frames()[main].f_code.co_filename.endswith("_pipe.py"))
            finished.wait(0.2)
            signal.pthread_kill(main, signal.SIGINT)

        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt):
            monitor.update(POPULATION)
        finished.set()
        assert not children()
        with pytest.raises(quasi.QuasiError, match="an earlier update was interrupted"):
            monitor.update(POPULATION)


SCRIPT = """
import os, signal, sys, quasi
signal.signal(signal.SIGINT, signal.default_int_handler)
monitor = quasi.Monitor(listen=0)
monitor.update([[0, 1], [1, 1]])
if os.fork() == 0:  # a worker that outlives this process
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdin.read()
    os._exit(0)
try:
    print("ready", flush=True)
    sys.stdin.read()
except KeyboardInterrupt:
    print(monitor.update([[0, 1]]).step, flush=True)
    raise
"""


@pytest.mark.parametrize("how", ["Ctrl-C", "a kernel's restart"])
def test_the_child_ends_with_python(how):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT], env=with_package(), start_new_session=True, **pipes
    ) as python:
        assert python.stdout.readline() == "ready\n"
        (child,) = children(python.pid)
        if how == "Ctrl-C":
            os.killpg(python.pid, signal.SIGINT)
            assert python.stdout.readline() == "1\n", "a program that handles Ctrl-C keeps its monitor"
        else:
            python.kill()
        python.wait(PATIENCE)
        eventually(lambda: is_gone(child))


def test_a_pickled_monitor_is_closed_and_keeps_its_history():
    with quasi.Monitor(maximize=True, feedback=True) as monitor:
        climb(monitor, 2)
        restored = pickle.loads(pickle.dumps(monitor))
        assert restored.history == monitor.history
        with pytest.raises(ValueError, match="closed"):
            restored.update(POPULATION, range(60))
        assert monitor.update(POPULATION, range(60)).step == 2


def test_a_good_run_logs_no_warning(caplog):
    with caplog.at_level(logging.WARNING), quasi.Monitor(maximize=True, feedback=True) as monitor:
        climb(monitor, 3)
    assert not caplog.records
