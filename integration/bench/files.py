"""The peer of the section "files": writes one population in each layout, and times Polars on a file.

It reads commands from standard input, a line each, and answers each with a line.
"""

import sys
import time
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq


def write(path: Path, rows: int, variables: int) -> int:
    """Writes 20 families with 1% noise in the layout that the name tells, and returns a checksum of the columns."""
    random = np.random.default_rng(1)
    bits = (random.random((20, variables)) < 0.5)[np.arange(rows) % 20]
    bits ^= random.integers(100, size=bits.shape, dtype=np.uint8) == 0
    if path.stem == "list":
        offsets = pa.array(np.arange(rows + 1, dtype=np.int32) * variables)
        table = pa.table({"solution": pa.ListArray.from_arrays(offsets, pa.array(bits.ravel()))})
    elif path.stem == "packed":
        table = pa.table({"solution": [row.tobytes() for row in np.packbits(bits, axis=1)]})
    else:
        kind = {"bool": np.bool_, "int64": np.int64, "digits": np.int8}[path.stem]
        table = pa.table({f"x{j}": column.astype(kind) for j, column in enumerate(bits.T.copy())})
    if path.suffix == ".csv":
        pl.DataFrame(table).write_csv(path)
    else:
        pq.write_table(table, path)
    return int(bits.sum(axis=0) @ np.arange(1, variables + 1))


def read(path: Path) -> float:
    """Returns the seconds that Polars takes to read a file, without those to free the frame."""
    start = time.perf_counter()
    frame = pl.read_csv(path) if path.suffix == ".csv" else pl.read_parquet(path)
    seconds = time.perf_counter() - start
    del frame
    return seconds


if __name__ == "__main__":
    for line in sys.stdin:
        command, name = line.rstrip("\n").split(" ", 1)
        answer = write(Path(name), int(sys.argv[1]), int(sys.argv[2])) if command == "write" else read(Path(name))
        print(answer, flush=True)
