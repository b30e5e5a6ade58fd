import copy
import json
import threading
from dataclasses import replace

import pytest
from confluent_kafka import Producer
from support import PATIENCE, document, eventually, families

import quasi


def append(path, *texts, end="\n"):
    with path.open("a") as file:
        file.write("\n".join(texts) + end)


def produce(broker, topic, *texts, key=None, partition=0):
    producer = Producer(broker.config | {"enable.idempotence": True})
    for text in texts:
        producer.produce(topic, text, key, partition=partition)
    assert producer.flush(PATIENCE) == 0


def parts(id):
    """Return the result document(id, "01##") in two parts, cut inside its cluster."""
    cluster = {"seed": "0", "size": 2, "consistent": 2}
    first = cluster | {"members": ["0"], "pattern": "01#"}
    second = cluster | {"members": ["1"], "pattern": "#", "continued": True}
    return [
        document(id, part=1, parts=2, clusters=[first], backbone="####"),
        document(id, part=2, parts=2, clusters=[second], backbone=""),
    ]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.jsonl"


def test_latest_never_waits_and_wait_does(path):
    with quasi.Follower(path) as follower:
        assert follower.latest() is None
        append(path, document("a"), document("b"))
        assert follower.wait(PATIENCE).id == "b"
        with pytest.raises(TimeoutError, match="is `quasi stream` running"):
            follower.wait(0.1)
        assert copy.deepcopy(follower) is follower
    assert follower.latest().id == "b"
    with pytest.raises(ValueError, match="closed"):
        follower.wait(PATIENCE)
    assert "quasi follower" not in [thread.name for thread in threading.enumerate()]


def test_repeats_and_other_populations_are_dropped(path):
    append(path, document("a"), document("b"), document("a"), document("c", population="other"))
    with quasi.Follower(path) as follower:
        assert follower.wait(PATIENCE).id == "b"


def test_parts_are_joined_in_any_order(path):
    first, second = parts("a")
    append(path, second, parts("never finished")[0], second, first)
    with quasi.Follower(path) as follower:
        assert follower.wait(PATIENCE) == quasi.Result.from_json(document("a", "01##"))


def test_a_line_counts_once_it_is_whole(path, caplog):
    append(path, document("a"), document("b")[:30], end="")
    with quasi.Follower(path) as follower:
        assert follower.wait(PATIENCE).id == "a"
        append(path, document("b")[30:])
        assert follower.wait(PATIENCE).id == "b"
    assert not caplog.records


def test_a_replaced_file_is_read_from_its_start(path):
    append(path, document("a"))
    with quasi.Follower(path) as follower:
        follower.wait(PATIENCE)
        append(path.with_suffix(".new"), document("b"))
        path.with_suffix(".new").replace(path)
        assert follower.wait(PATIENCE).id == "b"


def test_what_is_no_result_is_skipped_with_a_warning(path, caplog):
    append(path, document("a"), "{", "[1]", document("b", "01x#"), document("c", part=3, parts=2))
    with quasi.Follower(path) as follower:
        assert follower.wait(PATIENCE).id == "a"
    assert len(caplog.records) == 4


def test_a_newer_format_is_an_error(path):
    append(path, document("a", version=2))
    with quasi.Follower(path) as follower, pytest.raises(quasi.QuasiError, match="has version 2"):
        follower.wait(PATIENCE)


def test_a_folder_is_an_error(tmp_path):
    with quasi.Follower(tmp_path) as follower, pytest.raises(quasi.QuasiError, match=tmp_path.name):
        follower.wait(PATIENCE)


def test_starts_with_the_newest_whole_result_of_its_key(broker):
    topic = broker.topic(partitions=3)
    ours = [
        json.dumps(json.loads(text) | {"population": "ours"}) for text in [document("a"), *parts("b"), parts("c")[0]]
    ]
    produce(broker, topic, *ours, key="ours", partition=2)
    produce(broker, topic, *[document(str(i), population="theirs") for i in range(5000)], key="theirs", partition=2)
    with quasi.Follower(broker.url(topic), key="ours") as follower:
        assert follower.wait(PATIENCE).id == "b"
        produce(broker, topic, None, document("d", population="ours"), key="ours", partition=2)
        assert follower.wait(PATIENCE).id == "d"


def test_only_committed_results_count(broker):
    topic = broker.topic()
    producer = Producer(broker.config | {"transactional.id": topic})
    producer.init_transactions(PATIENCE)

    def transact(end, *ids):
        producer.begin_transaction()
        for id in ids:
            producer.produce(topic, document(id))
        assert producer.flush(PATIENCE) == 0
        end(PATIENCE)

    transact(producer.commit_transaction, "a")
    transact(producer.abort_transaction, *(f"aborted {i}" for i in range(40)))
    with quasi.Follower(broker.url(topic)) as follower:
        assert follower.wait(PATIENCE).id == "a"
        transact(producer.abort_transaction, "aborted too")
        transact(producer.commit_transaction, "b")
        assert follower.wait(PATIENCE).id == "b"


def test_waits_for_its_topic(broker):
    topic = broker.new_name()
    with quasi.Follower(broker.url(topic)) as follower:
        assert follower.latest() is None
        produce(broker, broker.topic(name=topic), document("a"))
        assert follower.wait(PATIENCE).id == "a"


def test_the_parts_of_a_stream_add_up_to_what_analyze_gives(broker, stream):
    solutions, clusters = broker.topic(partitions=2), broker.topic(config={"max.message.bytes": "2500"})
    stream("--from", broker.url(solutions), "--to", broker.url(clusters), "--per=key", "--minimize=objective")
    population, names = families(90, 3000, 3, noise=0.002), [f"v{j}" for j in range(3000)]
    ids = [f"row {i}" for i in range(90)]
    with quasi.Publisher(broker.url(solutions), key="run") as publisher:
        publisher.publish(population, range(90), ids=ids, names=names)
    with quasi.Follower(broker.url(clusters), key="run") as follower:
        streamed = eventually(lambda: (result := follower.latest()) and result.rows == 90 and result)

    analyzed = quasi.analyze(population, minimize=range(90), ids=ids, names=names)
    assert len(analyzed.clusters) == 3
    assert streamed.clusters == analyzed.clusters
    assert len(analyzed.families) == 3
    assert [replace(family, born=None) for family in streamed.families] == [
        replace(family, born=None) for family in analyzed.families
    ]
    assert (streamed.common, streamed.outliers) == (analyzed.common, analyzed.outliers)
    assert (streamed.predict(population) == analyzed.labels).all()
    assert (streamed.backbone, streamed.determined) == (analyzed.backbone, analyzed.determined)
    assert (streamed.population, sum(streamed.offsets.values())) == ("run", 1)


def test_an_ended_population_is_forgotten(broker, stream):
    solutions, clusters = broker.url(broker.topic()), broker.url(broker.topic())
    stream("--from", solutions, "--to", clusters, "--per=key", "--every=100ms")
    with pytest.raises(ValueError, match="with a key"):
        quasi.Publisher(solutions).end_population()
    with quasi.Publisher(solutions, key="run") as publisher, quasi.Follower(clusters, key="run") as follower:
        publisher.publish(families(30, 50, 2))
        publisher.end_population()
        publisher.publish(families(10, 70, 2))
        assert eventually(lambda: (result := follower.latest()) and result.variables == 70 and result).rows == 10


def test_a_folder_and_a_file_close_the_loop_without_kafka(tmp_path, path, stream):
    publisher = quasi.Publisher(tmp_path / "generations")
    stream("--from", tmp_path / "generations", "--watch", "--to", path, "--every=100ms")
    population = families(60, 100, 2)
    publisher.publish(population[:30])
    publisher.publish(population[30:])
    with quasi.Follower(path) as follower:
        streamed = eventually(lambda: (result := follower.latest()) and result.rows == 60 and result)
    assert streamed.clusters == quasi.analyze(population).clusters
