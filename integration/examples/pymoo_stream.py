"""A pymoo GA publishes its generations to a stream, and gets solutions from the stream's clusters.

This shows the wiring. The GA packs this knapsack as well alone.

    quasi stream --from SOLUTIONS --to CLUSTERS --minimize objective --keep best --capacity 60 \\
        --size 2 --tolerance 0.02 --every 100ms &
    python pymoo_stream.py SOLUTIONS CLUSTERS

Both places are Kafka topics, or else a folder (add --watch) and a .jsonl file.
"""

import sys

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.single.knapsack import create_random_knapsack_problem

import quasi.pymoo

solutions, clusters = sys.argv[1:]
problem = create_random_knapsack_problem(100)
algorithm = GA(sampling=BinaryRandomSampling(), crossover=UniformCrossover(), mutation=BitflipMutation())

with quasi.Publisher(solutions) as publisher, quasi.Follower(clusters) as follower:
    feedback = quasi.pymoo.Feedback(publisher, follower, wait=60)
    outcome = minimize(problem, algorithm, ("n_gen", 80), callback=feedback, seed=1)

print(f"profit {-outcome.F[0]:.0f}, with {feedback.injected} solutions from quasi")
