"""One of DEAP's stock loops climbs deceptive traps whose bits are shuffled: alone, and then with feedback."""

import random

from deap import algorithms, base, creator, tools

import quasi.deap

VARIABLES, GENERATIONS = 60, 200
order = random.Random(1).sample(range(VARIABLES), VARIABLES)
groups = [order[start : start + 4] for start in range(0, VARIABLES, 4)]
creator.create("Fitness", base.Fitness, weights=(1.0,))
creator.create("Individual", list, fitness=creator.Fitness)


def traps(individual: list[int]) -> tuple[int]:
    """A group scores 4 with four ones, and otherwise the more, the fewer it has."""
    ones = [sum(individual[j] for j in group) for group in groups]
    return (sum(4 if count == 4 else 3 - count for count in ones),)


def score(*, feedback: bool) -> float:
    random.seed(1)
    population = [creator.Individual(random.choices([0, 1], k=VARIABLES)) for _ in range(100)]
    toolbox = base.Toolbox()
    toolbox.register("evaluate", traps)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=1 / VARIABLES)
    toolbox.register("select", tools.selTournament, tournsize=3)
    best = tools.HallOfFame(1)
    with quasi.deap.Monitor(halloffame=best, feedback=feedback) as monitor:
        toolbox.decorate("mutate", monitor.inject)
        algorithms.eaSimple(population, toolbox, 0.8, 0.8, GENERATIONS, halloffame=monitor, verbose=False)
    return float(best[0].fitness.values[0])


print(f"score {score(feedback=False):.0f} alone and {score(feedback=True):.0f} with feedback, of {VARIABLES}")
