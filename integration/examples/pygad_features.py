"""PyGAD picks the features of a linear model, and quasi tells which ones the whole population has settled on."""

import numpy as np
import pygad
from numpy.typing import NDArray

import quasi.pygad

SAMPLES, FEATURES = 200, 40
random = np.random.default_rng(1)
features = random.normal(size=(SAMPLES, FEATURES))
target = features[:, ::8].sum(axis=1) + random.normal(size=SAMPLES)


def fitness(ga: pygad.GA, genes: NDArray[np.float64], index: int) -> float:
    """The negative Bayesian information criterion of a least-squares fit."""
    chosen = features[:, genes == 1]
    residuals = target - chosen @ np.linalg.lstsq(chosen, target)[0]
    return float(-SAMPLES * np.log(np.mean(residuals**2)) - chosen.shape[1] * np.log(SAMPLES))


with quasi.pygad.Monitor(names=[f"feature{j}" for j in range(FEATURES)]) as monitor:
    pygad.GA(
        num_generations=40,
        sol_per_pop=40,
        num_parents_mating=10,
        num_genes=FEATURES,
        gene_space=[0, 1],
        mutation_num_genes=1,
        fitness_func=fitness,
        on_generation=monitor,
        random_seed=1,
    ).run()

print(monitor.history)
family = monitor.history[-1].families[0]
print(f"{family} uses", *(name for name, bit in zip(family.names, family.center, strict=True) if bit))
