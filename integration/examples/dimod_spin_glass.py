"""dimod anneals a spin glass again and again, each time with the spins fixed that quasi draws from its clusters."""

import itertools

import dimod
import numpy as np

import quasi.dimod

SIDE = 12
random = np.random.default_rng(1)
model = dimod.BinaryQuadraticModel("SPIN")
for x, y in itertools.product(range(SIDE), repeat=2):
    model.add_quadratic((x, y), ((x + 1) % SIDE, y), random.normal())
    model.add_quadratic((x, y), (x, (y + 1) % SIDE), random.normal())


def anneal(fixed: dict[tuple[int, int], int]) -> dict[tuple[int, int], int]:
    rest = model.copy()
    rest.fix_variables(fixed)
    samples = dimod.SimulatedAnnealingSampler().sample(rest, num_reads=1, num_sweeps=30, beta_range=(0.5, 5))
    return {**fixed, **samples.first.sample}


samples = dimod.SampleSet.from_samples_bqm([anneal({}) for _ in range(30)], model)
blind_energy, guided = samples.first.energy, []
for _ in range(6):
    # Without a field, a state and its mirror image have the same energy.
    result = quasi.dimod.analyze(samples, keep="best", capacity=60, size=2, tolerance=0.02, symmetric=True)
    states = [anneal(quasi.dimod.fixed(result.draw_pattern(seed=random), model)) for _ in range(15)]
    samples = dimod.concatenate([samples, dimod.SampleSet.from_samples_bqm(states, model)])
    guided += states

print(f"energy {samples.first.energy:.1f}, from {blind_energy:.1f}, with {len(guided)} solutions from quasi")
