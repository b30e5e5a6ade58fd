"""Writes search.csv.gz: every generation of an island genetic algorithm on the problem of warehouses.py.

Each island settles on plans of its own. After the first few generations the islands compete: each time, the one
with the dearest best plan gives a few of its places to the one with the cheapest.
"""

import gzip
import random
import sys
from pathlib import Path

from deap import tools
from warehouses import CITIES, DEMANDS, cost

SEED, ISLANDS, PLANS, GENERATIONS = 3, 5, 30, 50
RIVALRY_FROM, PLACES_MOVED = 6, 3
DEMAND = dict(zip(CITIES, DEMANDS, strict=True))

Plan = tuple[int, list[int]]  # its cost, and a bit for each city


def priced(genes: list[int]) -> Plan:
    sites = frozenset(city for city, is_open in zip(CITIES, genes, strict=True) if is_open)
    return cost(sites, DEMAND) if sites else sys.maxsize, genes


def child_of(island: list[Plan]) -> Plan:
    mother, father = (min(random.choices(island, k=4))[1].copy() for _ in range(2))
    genes, _ = tools.cxTwoPoint(mother, father)
    tools.mutFlipBit(genes, 0.1 / len(genes))
    return priced(genes)


def next_sizes(best_first: list[list[Plan]], generation: int) -> list[int]:
    sizes = [len(island) for island in best_first]
    moved = min(PLACES_MOVED, sizes[-1]) if generation >= RIVALRY_FROM else 0
    sizes[0] += moved
    sizes[-1] -= moved
    return sizes


def main() -> None:
    random.seed(SEED)
    islands = [[priced([random.randint(0, 1) for _ in CITIES]) for _ in range(PLANS)] for _ in range(ISLANDS)]
    lines = [",".join(["generation", "cost", *CITIES])]
    for generation in range(GENERATIONS):
        lines += [",".join(map(str, [generation, paid, *genes])) for island in islands for paid, genes in island]
        islands.sort(key=min)
        islands = [
            [min(island), *(child_of(island) for _ in range(size - 1))]
            for island, size in zip(islands, next_sizes(islands, generation), strict=True)
            if size > 0
        ]
    Path(__file__).with_name("search.csv.gz").write_bytes(gzip.compress("\n".join([*lines, ""]).encode(), mtime=0))


if __name__ == "__main__":
    main()
