import json
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from confluent_kafka import Consumer, TopicPartition
from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource, ResourceType
from support import PATIENCE, SOURCE, bits, eventually, families

import quasi

POPULATION = bits("0110", "1011")


def read_folder(folder):
    return pa.concat_tables(pq.read_table(path) for path in sorted(folder.iterdir()))


def read_topic(broker, topic):
    consumer = Consumer(broker.config | {"group.id": "test", "enable.partition.eof": True})
    consumer.assign([TopicPartition(topic, 0, 0)])
    messages = []
    while not (message := consumer.poll(PATIENCE)).error():
        messages.append(message)
    consumer.close()
    return messages


@pytest.mark.parametrize(
    "population",
    [
        POPULATION,
        POPULATION.tolist(),
        POPULATION.astype(np.uint8),
        POPULATION.astype(object),
        POPULATION * 0.9999999,
        np.where(POPULATION, 1, -1),
        np.asfortranarray(POPULATION),
    ],
    ids=["booleans", "lists", "bytes", "objects", "a solver's floats", "spins", "by columns"],
)
def test_every_form_of_a_population_gives_the_same_bits(tmp_path, population):
    quasi.Publisher(tmp_path).publish(population, [[1], [2.5]], ids=["a", 7])
    assert read_folder(tmp_path).to_pydict() == {"id": ["a", "7"], "objective": [1, 2.5], "bits": POPULATION.tolist()}


def test_weights_are_a_column(tmp_path):
    quasi.Publisher(tmp_path).publish(POPULATION, weights=[90, 4])
    assert read_folder(tmp_path).to_pydict() == {"weight": [90, 4], "bits": POPULATION.tolist()}


def test_a_data_frame_names_its_variables(tmp_path):
    quasi.Publisher(tmp_path).publish(pd.DataFrame(POPULATION, columns=["a", "ü", 3, 'd"']))
    assert json.loads(read_folder(tmp_path).schema.metadata[b"quasi.names"]) == ["a", "ü", "3", 'd"']


def test_files_sort_in_the_order_of_publication(tmp_path):
    with quasi.Publisher(tmp_path / "new" / "folder") as publisher:
        publisher.publish(np.empty((0, 4)), [])
        for generation in range(12):
            publisher.publish([0, 1, 1, 0], generation)
    assert read_folder(tmp_path / "new" / "folder")["objective"].to_pylist() == list(range(12))
    with pytest.raises(ValueError, match="closed"):
        publisher.publish(POPULATION)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"population": [[0, 1], [1, 2]]}, "solution 1, variable 1 is 2"),
        ({"population": [[0.5, 1]]}, "solution 0, variable 0 is 0.5"),
        ({"population": [[1, np.nan]]}, "variable 1 is nan"),
        ({"population": [[1, None]]}, "variable 1 is nan"),
        ({"population": [[-1, 0, 1]]}, "variable 1 is 0"),
        ({"population": [[0, 1], [1]]}, "not a rectangular array"),
        ({"population": ["01", "10"]}, "not numbers"),
        ({"population": np.zeros((2, 2, 2))}, r"not \(2, 2, 2\)"),
        ({"population": np.ma.masked_equal([[0, 1]], 1)}, "masked"),
        ({"objective": [1]}, "2 solutions need one objective value each"),
        ({"objective": [[1, 2], [3, 4]]}, r"shape \(2, 2\)"),
        ({"objective": [1, np.inf]}, "solution 1 has the objective inf"),
        ({"ids": ["a"]}, "1 ids for 2 solutions"),
        ({"names": ["a", "b", "c", "a"]}, "the same name"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        quasi.Publisher(tmp_path).publish(**{"population": POPULATION} | arguments)
    assert not list(tmp_path.iterdir())


def test_a_wrong_address_is_not_repeated():
    with pytest.raises(ValueError, match="kafka://host:port") as raised:
        quasi.Publisher("kafka://me:secret@/topic")
    assert "secret" not in str(raised.value)


def test_a_broker_that_is_down_is_named():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(quasi.QuasiError, match=f"cannot reach Kafka at {address}"):
            quasi.Publisher(f"kafka://{address}/topic", timeout=0.5)


def test_a_population_is_split_to_fit_the_topic(broker):
    topic = broker.topic(config={"max.message.bytes": "4000"})
    population = families(500, 333, 5)
    with quasi.Publisher(broker.url(topic), key="run") as publisher:
        publisher.publish(population, range(500))
        with pytest.raises(ValueError, match="one solution takes"):
            publisher.publish(np.ones((2, 40_000)))

    messages = read_topic(broker, topic)
    table = pa.concat_tables(pa.ipc.open_stream(message.value()).read_all() for message in messages)
    assert table.to_pydict() == {"objective": list(range(500)), "bits": population.tolist()}
    assert {message.key() for message in messages} == {b"run"}
    assert 7 <= len(messages) <= 9  # the rows alone fill 6.2 messages


def test_a_missing_topic_is_created_and_exit_flushes(broker):
    topic = broker.new_name()
    script = f"import quasi; p = quasi.Publisher({broker.url(topic)!r}, config={{'linger.ms': 60000}}); p.publish([1])"
    subprocess.run([sys.executable, "-c", script], cwd=SOURCE, check=True)
    assert len(read_topic(broker, topic)) == 1


def test_a_refused_message_is_reported(broker):
    topic = broker.topic()
    publisher = quasi.Publisher(broker.url(topic))
    limit = ConfigEntry("max.message.bytes", "100", incremental_operation=AlterConfigOpType.SET)
    resource = ConfigResource(ResourceType.TOPIC, topic, incremental_configs=[limit])
    broker.admin.incremental_alter_configs([resource])[resource].result(PATIENCE)

    def publish_one():
        publisher.publish(POPULATION)
        publisher.flush()

    with pytest.raises(quasi.QuasiError, match=f"1 messages to {topic} were lost.*too large"):
        eventually(publish_one)
