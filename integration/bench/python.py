"""The section "python": times the package in turns with the bare command, and prints a line of JSON for each ratio.

The bare command gets bytes that were encoded beforehand, and its answer is not parsed. The package starts from a
NumPy array and ends with the families. Each figure is a median.
"""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable
from typing import IO, cast

import numpy as np
from numpy.typing import NDArray

import quasi
from quasi._pipe import END_OF_STREAM, Encoder, stream_arguments
from quasi._table import encode, to_table

FAMILIES = 5
COMMAND = os.environ["QUASI_BINARY"]
random = np.random.default_rng(1)


def planted(rounds: int, rows: int, variables: int) -> list[NDArray[np.bool_]]:
    centres = random.random((FAMILIES, variables)) < 0.5
    return [centres[np.arange(rows) % FAMILIES] ^ (random.random((rows, variables)) < 0.02) for _ in range(rounds)]


def compare(
    stretch: str, limit: float, rounds: int, ours: Callable[[int], quasi.Result], bare: Callable[[int], bytes]
) -> None:
    our_times, bare_times = [], []
    for i in range(rounds):
        start = time.perf_counter()
        result = ours(i)
        middle = time.perf_counter()
        line = bare(i)
        bare_times.append(time.perf_counter() - middle)
        our_times.append(middle - start)
        labels = result.labels.reshape(-1, FAMILIES)
        if result.id != json.loads(line)["id"] or (labels != labels[0]).any() or len(set(labels[0]) - {-1}) != FAMILIES:
            raise SystemExit(f"{stretch}: round {i} did not give the planted families on both sides")
    medians = {"ours": statistics.median(our_times), "bare": statistics.median(bare_times)}
    print(json.dumps({"stretch": stretch, "limit": limit, **medians}))


def bench_update(rounds: int = 300) -> None:
    populations, objective, encoder = planted(rounds, 100, 1000), random.random(100), Encoder()
    pieces = [encoder.encode(to_table(population, objective, ids=range(100))) for population in populations]
    call = [COMMAND, *stream_arguments({"maximize": "objective"}), "--log-level=error"]
    with (
        quasi.Monitor(maximize=True) as monitor,
        subprocess.Popen(call, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as stream,
    ):
        questions, answers = cast(IO[bytes], stream.stdin), cast(IO[bytes], stream.stdout)

        def round_trip(i: int) -> bytes:
            questions.write(pieces[i])
            questions.flush()
            return answers.readline()

        stretch = "`Monitor.update`, 100 × 1,000, against the bare round trip"  # noqa: RUF001
        compare(stretch, 2, rounds, lambda i: monitor.update(populations[i], objective), round_trip)
        questions.write(END_OF_STREAM)


def bench_analyze(rounds: int = 60) -> None:
    populations = planted(rounds, 100, 100)
    streams = [encode(to_table(population)) for population in populations]

    def command(i: int) -> bytes:
        return subprocess.run([COMMAND, "analyze", "-"], input=streams[i], capture_output=True, check=True).stdout

    stretch = "`quasi.analyze`, 100 × 100, against the bare command"  # noqa: RUF001
    compare(stretch, 1.5, rounds, lambda i: quasi.analyze(populations[i]), command)


if __name__ == "__main__":
    bench_update()
    bench_analyze()
