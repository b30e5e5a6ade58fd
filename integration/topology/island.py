"""One island of a genetic algorithm, which publishes each generation: island.py NUMBER URL."""

import sys

import numpy as np

import quasi

SIZE, VARIABLES, GENERATIONS = 50, 80, 60

number, url = int(sys.argv[1]), sys.argv[2]
peaks = np.random.default_rng(0).random((8, VARIABLES)) < 0.5
random = np.random.default_rng(number)
population = random.random((SIZE, VARIABLES)) < 0.5

with quasi.Publisher(url, key=f"island-{number}") as publisher:
    for generation in range(GENERATIONS):
        # A solution scores by its agreement with the nearest peak, so each island climbs one of them.
        fitness = (population[:, None] == peaks).sum(axis=2).max(axis=1)
        publisher.publish(population, fitness, ids=(f"{number}-{generation}-{i}" for i in range(SIZE)))
        parents = population[np.argsort(fitness)[-SIZE // 4 :]]
        mothers, fathers = random.choice(parents, SIZE), random.choice(parents, SIZE)
        children = np.where(random.random(population.shape) < 0.5, mothers, fathers)
        population = children ^ (random.random(population.shape) < 1 / VARIABLES)
