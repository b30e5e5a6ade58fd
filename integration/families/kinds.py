"""Populations of many kinds whose families are known, for the tests and for the comparison with other clusterers.

Each maker takes a random generator and returns the rows and the family of each, with -1 for a row that is in none.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from sklearn.metrics.cluster import pair_confusion_matrix

Bits = NDArray[np.bool_]
Labels = NDArray[np.int64]
Population = tuple[Bits, Labels]


def stacked(families: list[Bits], strangers: Bits | None = None) -> Population:
    labels = np.repeat(np.arange(len(families)), [len(rows) for rows in families])
    if strangers is None:
        return np.vstack(families), labels
    return np.vstack([*families, strangers]), np.append(labels, np.full(len(strangers), -1))


def coins(random: Generator, rows: int, chances: NDArray[np.float64]) -> Bits:
    """Rows in which each variable is 1 with its own chance."""
    return random.random((rows, len(chances))) < chances


def planted(
    sizes: list[int], variables: int, noise: float, free: float = 0, strangers: int = 0, density: float = 0.5
) -> Callable[[Generator], Population]:
    """Noisy copies of founders. Each founder leaves the share `free` of its variables to chance."""

    def make(random: Generator) -> Population:
        founders = np.where(random.random((len(sizes), variables)) < density, 1 - noise, noise)
        founders[random.random(founders.shape) < free] = density
        families = [coins(random, size, founder) for size, founder in zip(sizes, founders, strict=True)]
        return stacked(
            families or [np.zeros((0, variables), bool)], coins(random, strangers, np.full(variables, density))
        )

    return make


def unequal_spreads(random: Generator) -> Population:
    return stacked([planted([70], 256, noise)(random)[0] for noise in (0.002, 0.02, 0.08, 0.16)])


def descent(random: Generator) -> Population:
    """Each row is a mutant of an earlier row of its family, so a family is a tree and no ball."""
    families = []
    for founder in coins(random, 5, np.full(300, 0.5)):
        rows = [founder]
        for _ in range(119):
            rows.append(rows[random.integers(len(rows))] ^ (random.random(300) < 0.01))
        families.append(np.array(rows))
    return stacked(families)


def permutations(random: Generator) -> Population:
    """Assignments of 20 jobs to 20 machines, as matrices, each up to three swaps from one of four founders."""

    def swapped(order: Labels) -> Bits:
        order = order.copy()
        for a, b in random.integers(20, size=(random.integers(4), 2)):
            order[[a, b]] = order[[b, a]]
        return np.eye(20, dtype=bool)[order].ravel()

    founders = [random.permutation(20) for _ in range(4)]
    return stacked([np.array([swapped(founder) for _ in range(80)]) for founder in founders])


def one_hot(random: Generator) -> Population:
    """Genomes of 40 genes with 6 values each. A member redraws a fifth of its founder's genes."""
    genes = np.repeat(random.integers(6, size=(6, 40)), 60, axis=0)
    genes = np.where(random.random(genes.shape) < 0.2, random.integers(6, size=genes.shape), genes)
    return stacked(np.split(np.eye(6, dtype=bool)[genes].reshape(360, -1), 6))


def spin_glass(random: Generator, variables: int) -> Callable[[Bits], NDArray[np.float64]]:
    """An objective with very many optima, so that independent searches end in different places."""
    couplings, fields = random.normal(size=(variables, variables)), 3 * random.normal(size=variables)
    return lambda rows: np.einsum("ij,ij->i", (2.0 * rows - 1) @ couplings + fields, 2.0 * rows - 1)


def distribution_estimates(random: Generator) -> Population:
    """The last samples of five searches by PBIL, stopped before they converge."""
    objective, families = spin_glass(random, 150), []
    for _ in range(5):
        chances = np.full(150, 0.5)
        for _ in range(40):
            rows = coins(random, 60, chances)
            chances += 0.1 * (rows[objective(rows).argmax()] - chances)
        families.append(rows)
    return stacked(families)


def elitist_islands(generations: int) -> Callable[[Generator], Population]:
    """Six islands of a genetic algorithm that keeps the better half of parents and children."""

    def make(random: Generator) -> Population:
        objective, islands = spin_glass(random, 160), []
        for _ in range(6):
            rows = coins(random, 50, np.full(160, 0.5))
            for _ in range(generations):
                children = np.where(random.random(rows.shape) < 0.5, rows, random.permutation(rows))
                both = np.vstack([rows, children ^ (random.random(rows.shape) < 1 / 160)])
                rows = both[np.argsort(-objective(both), kind="stable")[:50]]
            islands.append(rows)
        return stacked(islands)

    return make


def markov_chains(random: Generator) -> Population:
    """Four chains that each wander in a well: a step redraws a few variables, with a pull toward the well's floor."""
    families = []
    for floor in coins(random, 4, np.full(200, 0.5)):
        rows = [floor]
        for _ in range(199):
            rows.append(np.where(random.random(200) < 0.15, floor ^ (random.random(200) < 0.1), rows[-1]))
        families.append(np.array(rows))
    return stacked(families)


def reads_of_a_sampler(random: Generator) -> Population:
    """Four optima that come back unchanged in most reads, among reads that failed."""
    founders = coins(random, 4, np.full(80, 0.5))
    families = [
        founder ^ (coins(random, reads, np.full(80, 0.03)) & (random.random((reads, 1)) < 0.2))
        for founder, reads in zip(founders, (400, 150, 40, 12), strict=True)
    ]
    return stacked(families, coins(random, 30, np.full(80, 0.5)))


KINDS: dict[str, Callable[[Generator], Population]] = {
    "8 families, 3% noise": planted([50] * 8, 256, 0.03),
    "3 families, 20% noise": planted([150] * 3, 400, 0.2),
    "60 families of 6": planted([6] * 60, 500, 0.03),
    "sizes from 1,500 to 8": planted([1500, 300, 40, 8], 256, 0.04),
    "30 rows of 5,000 variables": planted([10] * 3, 5000, 0.1),
    "24 variables": planted([100] * 3, 24, 0.03),
    "families that leave 70% free": planted([120] * 4, 300, 0, free=0.7),
    "half of the rows random": planted([50] * 4, 256, 0.05, strangers=200),
    "all rows random": planted([], 128, 0, strangers=600),
    "3% ones": planted([60] * 6, 1000, 0.005, density=0.03),
    "unequal spreads": unequal_spreads,
    "trees of descent": descent,
    "permutation matrices": permutations,
    "one-hot genomes": one_hot,
    "PBIL, 5 searches": distribution_estimates,
    "6 islands, generation 25": elitist_islands(25),
    "6 islands, converged": elitist_islands(150),
    "Markov chains": markov_chains,
    "reads of a sampler": reads_of_a_sampler,
}


def labels_of(groups: list[dict[str, Any]], rows: int) -> Labels:
    """For each row, the first of a result's families or clusters that has it."""
    labels = np.full(rows, -1)
    for number, group in reversed(list(enumerate(groups))):
        labels[list(map(int, group["members"]))] = number
    return labels


def rand_index(truth: Labels, found: Labels) -> float:
    """The adjusted Rand index, where each row with the label -1 is a group of its own."""
    apart = [np.where(labels < 0, labels.max() + 1 + np.arange(len(labels)), labels) for labels in (truth, found)]
    (neither, added), (missed, both) = pair_confusion_matrix(*apart).astype(float)
    if added == missed == 0:
        return 1.0
    return float(
        2
        * (both * neither - missed * added)
        / ((both + missed) * (missed + neither) + (both + added) * (added + neither))
    )
