"""Writes search.csv.gz: every generation of an island genetic algorithm, built with DEAP, on the problem of warehouses.py.

Each island settles on a plan of its own. Now and then it sends its best plan to the next island, where that plan
takes over, is lost, or mixes with the local one into something new.
"""

import gzip
import random
import sys
from pathlib import Path

from deap import tools
from warehouses import CITIES, cost

SEED, ISLANDS, PLANS, GENERATIONS, MIGRATION_EVERY = 1, 5, 24, 40, 20
DEMAND = dict(zip(CITIES, [1, 2, 5, 10, 16, 26] * 6, strict=True))

Plan = tuple[int, list[int]]  # its cost, and a bit for each city


def priced(genes: list[int]) -> Plan:
    sites = frozenset(city for city, is_open in zip(CITIES, genes, strict=True) if is_open)
    return cost(sites, DEMAND) if sites else sys.maxsize, genes


def child_of(island: list[Plan]) -> Plan:
    mother, father = (min(random.sample(island, 4))[1].copy() for _ in range(2))
    genes, _ = tools.cxTwoPoint(mother, father)
    tools.mutFlipBit(genes, 0.3 / len(genes))
    return priced(genes)


def main() -> None:
    random.seed(SEED)
    islands = [[priced([random.randint(0, 1) for _ in CITIES]) for _ in range(PLANS)] for _ in range(ISLANDS)]
    lines = [",".join(["generation", "cost", *CITIES])]
    for generation in range(GENERATIONS):
        lines += [",".join(map(str, [generation, paid, *genes])) for island in islands for paid, genes in island]
        if generation > 0 and generation % MIGRATION_EVERY == 0:
            for to, migrant in enumerate([min(island) for island in islands], start=1):
                islands[to % ISLANDS].append(migrant)
        islands = [[min(island), *(child_of(island) for _ in range(PLANS - 1))] for island in islands]
    Path(__file__).with_name("search.csv.gz").write_bytes(gzip.compress("\n".join([*lines, ""]).encode(), mtime=0))


if __name__ == "__main__":
    main()
