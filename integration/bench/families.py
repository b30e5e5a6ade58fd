"""The peers of the section "families": clusters a file of packed rows on one core, and prints seconds and labels.

python families.py faiss|bitbirch FILE.npy VARIABLES FAMILIES
"""

import json
import sys
import time

import faiss
import numpy as np
from bblean import BitBirch
from numpy.typing import NDArray


def binary_k_means(rows: NDArray[np.uint8], variables: int, families: int) -> NDArray[np.int64]:
    """Training an inverted index is faiss's k-means for bits. It learns from a sample, then assigns all rows."""
    centres = faiss.IndexBinaryFlat(variables)
    faiss.IndexBinaryIVF(centres, variables, families).train(rows)
    return np.asarray(centres.search(rows, 1)[1].ravel())


def bit_birch(rows: NDArray[np.uint8], variables: int, _families: int) -> NDArray[np.int64]:
    """The default threshold of 0.65 lies between the similarities of unrelated rows (0.33) and related ones (0.92)."""
    return np.asarray(BitBirch().fit(rows, n_features=variables).get_assignments())


if __name__ == "__main__":
    faiss.omp_set_num_threads(1)
    peer, rows = {"faiss": binary_k_means, "bitbirch": bit_birch}[sys.argv[1]], np.load(sys.argv[2])
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        labels = peer(rows, int(sys.argv[3]), int(sys.argv[4]))
        seconds.append(time.perf_counter() - start)
    json.dump({"seconds": min(seconds), "labels": labels.tolist()}, sys.stdout)
