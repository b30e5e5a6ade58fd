"""What a result tells of rows: their labels, predictions for others, and samples."""

import pickle
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Binarizer
from support import families, same_groups

import quasi
from quasi.sklearn import FamilyClustering

pytestmark = pytest.mark.usefixtures("command")

STRAYS = np.random.default_rng(5).random((4, 120)) < 0.5
POPULATION = np.concatenate([families(90, 120, 3, noise=0.03), STRAYS])
TRUTH = np.concatenate([np.arange(90) % 3, [-1] * 4])
NAMES = [f"gene {j}" for j in range(120)]


def frame():
    return pd.DataFrame(POPULATION.astype(int), columns=NAMES)


def check(labels):
    assert same_groups(labels, TRUTH)
    assert ((labels == -1) == (TRUTH == -1)).all()


def test_labels_index_the_families():
    result = quasi.analyze(POPULATION)
    check(result.labels)
    for i, family in enumerate(result.families):
        assert family.rows.tolist() == np.flatnonzero(result.labels == i).tolist()
        assert (family.center == (POPULATION[family.rows].mean(axis=0) > 0.5)).all()
        assert family.frequencies == pytest.approx(POPULATION[family.rows].mean(axis=0), abs=0.06)


@pytest.mark.parametrize("ids", [range(93, -1, -1), ["same"] * 94], ids=["integers that are no positions", "repeated"])
def test_labels_follow_the_rows_whatever_their_ids(ids, tmp_path):
    table = frame().assign(id=ids)
    table.to_csv(tmp_path / "rows.csv", index=False)
    check(quasi.analyze(POPULATION, ids=ids).labels)
    check(quasi.analyze(table, id="id").labels)
    check(quasi.analyze(tmp_path / "rows.csv", id="id").labels)


@pytest.mark.parametrize(
    ("settings", "weights"), [({"capacity": 60}, None), ({}, np.arange(94) > 5)], ids=["no room", "no weight"]
)
def test_a_row_outside_the_reference_set_gets_the_family_that_it_fits(settings, weights):
    with quasi.Monitor(**settings) as monitor:
        results = [monitor.update(POPULATION, weights=weights)]
    results += [quasi.analyze(population, weights=weights, **settings) for population in (POPULATION, frame())]
    for result in results:
        assert result.rows < 94
        check(result.labels)


def test_genes_with_many_values_become_variables():
    random = np.random.default_rng(1)
    genes = random.integers(5, size=(3, 30))[np.arange(90) % 3]
    genes = np.where(random.random(genes.shape) < 0.05, random.integers(5, size=genes.shape), genes)
    result = quasi.analyze(genes, one_hot=True)
    assert f"x0={genes[0, 0]}" in result.names
    assert same_groups(result.labels, np.arange(90) % 3)
    assert result.predict(genes[::-1], one_hot=True).tolist() == result.labels[::-1].tolist()


def test_each_step_labels_its_own_rows():
    steps = np.arange(90) // 3 % 2
    for step, result in enumerate(quasi.analyze(POPULATION[:90], by=steps)):
        assert same_groups(result.labels, TRUTH[:90][steps == step])


def test_labels_survive_a_change_of_folder_but_not_of_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame().to_csv("rows.csv", index=False)
    first, second = quasi.analyze("rows.csv"), quasi.analyze("rows.csv")
    monkeypatch.chdir("/")
    check(first.labels)
    frame()[::-1].to_csv(tmp_path / "rows.csv", index=False)
    with pytest.raises(quasi.QuasiError, match="the input has changed"):
        second.labels  # noqa: B018


def test_predict_takes_arrays_by_position_and_tables_by_name(tmp_path):
    result = quasi.analyze(frame())
    shuffled = frame()[NAMES[::-1]].assign(note="new")
    shuffled.to_parquet(tmp_path / "new.parquet")
    for population in (POPULATION, sparse.csr_array(POPULATION), shuffled, tmp_path / "new.parquet"):
        assert result.predict(population).tolist() == result.labels.tolist()
    assert result.predict(POPULATION[0]).tolist() == [result.labels[0]]
    assert result.predict(POPULATION[:0]).tolist() == []
    with pytest.raises(ValueError, match="the result has 120 variables, but these solutions have 119"):
        result.predict(POPULATION[:, 1:])
    with pytest.raises(quasi.QuasiError, match="gene 7"):
        result.predict(frame().drop(columns="gene 7"))


def test_a_stored_result_predicts_but_has_no_labels(tmp_path):
    np.save(tmp_path / "rows.npy", POPULATION)
    result = quasi.Result.from_json(subprocess.check_output(["quasi", "analyze", tmp_path / "rows.npy"]))
    assert result == quasi.analyze(POPULATION)
    check(result.predict(POPULATION))
    with pytest.raises(quasi.QuasiError, match="read without its input"):
        result.labels  # noqa: B018


def test_names_that_look_like_json_change_nothing(tmp_path):
    names = [f'{j}"common":[{{"against":1}}],"determined":[{{\\' for j in range(120)]
    table = pd.DataFrame(POPULATION, columns=names)
    table.to_parquet(tmp_path / "rows.parquet")
    printed = quasi.Result.from_json(subprocess.check_output(["quasi", "analyze", tmp_path / "rows.parquet"]))
    assert printed.common
    assert printed.determined
    assert quasi.analyze(table) == printed


def test_a_pickled_result_is_whole():
    result = quasi.analyze(frame())
    restored = pickle.loads(pickle.dumps(result))
    assert restored == result
    check(restored.labels)
    check(restored.predict(POPULATION))


def test_random_rows_are_all_outliers():
    population = np.random.default_rng(1).random((100, 80)) < 0.5
    result = quasi.analyze(population)
    assert set(result.labels) == set(result.predict(population)) == {-1}


@pytest.mark.parametrize("noise", [0.01, 0.15])
def test_a_family_draws_solutions_like_its_members(noise):
    result = quasi.analyze(families(400, 300, 2, noise=noise))
    family = result.families[1]
    drawn = family.sample(500, seed=1)
    assert (drawn == family.sample(500, seed=1)).all()
    assert (drawn != family.center).sum(axis=1).mean() == pytest.approx(family.spread, rel=0.15)
    assert np.mean(result.predict(drawn) == 1) > 0.95
    assert (family.sample(5, density=0.5)[:, family.indices] == family.values).all()


def test_the_clusterer_works_in_a_pipeline():
    readings = POPULATION + np.random.default_rng(1).uniform(-0.4, 0.4, POPULATION.shape)
    pipeline = make_pipeline(Binarizer(threshold=0.5), FamilyClustering())
    labels = pipeline.fit_predict(readings)
    check(labels)
    assert pickle.loads(pickle.dumps(pipeline)).predict(readings).tolist() == labels.tolist()
    assert pipeline.predict(pipeline[-1].cluster_centers_ * 1.0).tolist() == [0, 1, 2]

    two = clone(pipeline).set_params(familyclustering__families=2)
    with pytest.raises(NotFittedError):
        two.predict(readings)
    assert two.fit(readings)[-1].cluster_centers_.shape == (2, 120)


def test_the_clusterer_takes_names_weights_and_sparse_rows():
    model = FamilyClustering(n_jobs=-1).fit(frame(), sample_weight=TRUTH != 0)
    assert (model.result_.names, len(model.cluster_centers_)) == (tuple(NAMES), 2)
    with pytest.raises(ValueError, match="feature names"):
        model.predict(frame()[NAMES[::-1]])
    check(FamilyClustering().fit_predict(sparse.csr_matrix(POPULATION)))
