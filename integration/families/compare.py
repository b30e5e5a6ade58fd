"""Prints how well quasi and two other clusterers recover known families, each with its default settings.

python compare.py PATH_OF_QUASI
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial

import numpy as np
from kinds import KINDS, Bits, Labels, labels_of, rand_index
from scipy.special import logsumexp
from sklearn.cluster import HDBSCAN, kmeans_plusplus

SEEDS = (1, 2, 3)


def quasi(binary: str, rows: Bits, *flags: str) -> Labels:
    """The family of each row or, with families off, the first cluster that has it."""
    with tempfile.NamedTemporaryFile(suffix=".npy") as file:
        np.save(file.name, rows)
        result = json.loads(subprocess.check_output([binary, "analyze", file.name, *flags], stderr=subprocess.DEVNULL))
    return labels_of(result.get("families", result["clusters"]), len(rows))


def hdbscan(rows: Bits) -> Labels:
    ones = rows.astype(np.float64)
    distances = ones @ (1 - ones).T + (1 - ones) @ ones.T
    return np.asarray(HDBSCAN(metric="precomputed", copy=True).fit_predict(distances))


def mixture_of(rows: Bits, count: int, seed: int) -> tuple[float, Labels]:
    """Fits a Bernoulli mixture by expectation and maximization from k-means++ seeds, and returns its BIC and labels."""
    ones = rows.astype(np.float64)
    chances, shares = 0.25 + 0.5 * kmeans_plusplus(ones, count, random_state=seed)[0], np.full(count, 1 / count)
    for _ in range(15):
        joint = ones @ np.log(chances / (1 - chances)).T + np.log1p(-chances).sum(axis=1) + np.log(shares)
        total = logsumexp(joint, axis=1, keepdims=True)
        belief = np.exp(joint - total)
        sizes = belief.sum(axis=0)
        chances, shares = (belief.T @ ones + 0.05) / (sizes[:, None] + 0.1), (sizes + 1e-9) / len(rows)
    return count * (rows.shape[1] + 1) * np.log(len(rows)) - 2 * total.sum(), joint.argmax(axis=1)


def mixture(rows: Bits) -> Labels:
    """The mixture with the best BIC. One component means that there are no groups."""
    counts = [count for count in (*range(1, 11), 15, 20, 30, 60) if count < len(rows)]
    labels = min((mixture_of(rows, count, seed) for count in counts for seed in (0, 1)), key=lambda fit: fit[0])[1]
    return labels if labels.any() else labels - 1


def main(binary: str) -> None:
    methods: dict[str, Callable[[Bits], Labels]] = {
        "quasi": partial(quasi, binary),
        "the paper's sets": lambda rows: quasi(binary, rows, "--families", "off"),
        "HDBSCAN": hdbscan,
        "Bernoulli mixture": mixture,
    }
    print("| population |", " | ".join(methods), "|\n|---|" + "--:|" * len(methods))
    recovered = np.zeros(len(methods), int)
    for name, make in KINDS.items():
        populations = [make(np.random.default_rng(seed)) for seed in SEEDS]
        worst = [min(rand_index(truth, method(rows)) for rows, truth in populations) for method in methods.values()]
        recovered += np.array(worst) >= 0.9
        print(f"| {name} |", " | ".join(f"{index:.2f}" for index in worst), "|", flush=True)
    print(f"| at least 0.9, of {len(KINDS)} |", " | ".join(map(str, recovered)), "|")


if __name__ == "__main__":
    main(sys.argv[1])
