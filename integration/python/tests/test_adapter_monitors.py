"""Each adapter's Monitor with its real library, on a problem where the search soon stalls."""

import copy
import random

import dimod
import numpy as np
import optuna
import pygad
import pytest
from deap import algorithms, base, tools
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.callback import CallbackCollection
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import quasi

pytestmark = pytest.mark.usefixtures("command")
optuna.logging.set_verbosity(optuna.logging.ERROR)

VARIABLES, SIZE, GENERATIONS = 24, 16, 40


def score(solutions):
    """Counts ones up to 14, so that there is soon nothing more to gain."""
    return np.minimum(np.asarray(solutions, float).sum(axis=-1), 14)


class Plateau(Problem):
    """With two objectives, the second is the number of ones. With a constraint, variable 0 must be 0."""

    def __init__(self, objectives=1, constraints=0):
        super().__init__(n_var=VARIABLES, n_obj=objectives, n_ieq_constr=constraints, xl=0, xu=1, vtype=bool)
        self.evaluated = []

    def _evaluate(self, x, out):
        self.evaluated += x.tolist()
        out["F"] = np.column_stack([-score(x), x.sum(axis=1)])[:, : self.n_obj]
        if self.n_ieq_constr:
            out["G"] = x[:, 0].astype(float)


# Each of these runs a seeded search, and returns the solutions that it evaluated.


def run_pymoo(monitor, algorithm=GA, problem=None, generations=GENERATIONS, seed=1, **settings):
    operators = {"sampling": BinaryRandomSampling(), "crossover": UniformCrossover(), "mutation": BitflipMutation()}
    problem, callback = problem or Plateau(), {"callback": monitor} if monitor else {}
    minimize(problem, algorithm(pop_size=SIZE, **operators, **settings), ("n_gen", generations), seed=seed, **callback)
    return problem.evaluated


def run_pygad(monitor, **settings):
    evaluated = []
    pygad.GA(
        num_generations=GENERATIONS,
        num_parents_mating=6,
        sol_per_pop=SIZE,
        num_genes=VARIABLES,
        gene_space=[0, 1],
        fitness_func=lambda ga, solution, index: evaluated.append(solution.tolist()) or float(score(solution)),
        on_generation=monitor,
        random_seed=1,
        **settings,
    ).run()
    return evaluated


def run_deap(monitor, sign=1):
    fitness = type("Fitness", (base.Fitness,), {"weights": (sign,)})
    evaluated, population = [], [type("Individual", (list,), {})() for _ in range(SIZE)]
    random.seed(1)
    for individual in population:
        individual[:], individual.fitness = random.choices([0, 1], k=VARIABLES), fitness()
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda individual: evaluated.append(individual[:]) or (sign * score(individual),))
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.05)
    toolbox.register("select", tools.selTournament, tournsize=3)
    if monitor:
        toolbox.decorate("mutate", monitor.inject)
    algorithms.eaSimple(population, toolbox, 0.5, 0.5, GENERATIONS - 1, halloffame=monitor, verbose=False)
    return evaluated


def run_optuna(monitor, generations=GENERATIONS):
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.RandomSampler(seed=1))
    study.sampler.population_size = 20
    study.optimize(
        lambda trial: score([trial.suggest_int(f"x{j}", 0, 1) for j in range(VARIABLES)]),
        n_trials=20 * generations,
        callbacks=[monitor] if monitor else [],
    )
    return [list(trial.params.values()) for trial in study.trials if trial.params]


@pytest.mark.parametrize(
    ("library", "run", "goal", "best"),
    [
        (quasi.pymoo, run_pymoo, "minimize", -14),
        (quasi.pygad, run_pygad, "maximize", 14),
        (quasi.deap, run_deap, "maximize", 14),
        (quasi.deap, lambda monitor: run_deap(monitor, -1), "minimize", -14),
        (quasi.optuna, run_optuna, "maximize", 14),
    ],
    ids=["pymoo", "PyGAD", "DEAP", "DEAP minimizing", "Optuna"],
)
class TestMonitor:
    def test_it_knows_the_direction_and_leaves_the_search_alone(self, library, run, goal, best):
        with library.Monitor() as monitor:
            assert run(monitor) == run(None)
        assert [result.step for result in monitor.history] == list(range(GENERATIONS))
        assert {result.goal for result in monitor.history} == {goal}
        assert best in [result.best for result in monitor.history]
        assert monitor.injected == 0

    def test_draws_are_evaluated_and_repeat_with_the_seed(self, library, run, goal, best, monkeypatch):
        drawn, draw = [], library.Monitor.draw
        monkeypatch.setattr(library.Monitor, "draw", lambda *call: drawn.append(draw(*call)) or drawn[-1])
        with library.Monitor(feedback=True) as monitor:
            evaluated = run(monitor)
        used = [row for row in np.concatenate(drawn).tolist() if row in evaluated]
        assert len(used) == monitor.injected > 0
        assert score(used).mean() > 11, "in the wrong direction, the draws would have few ones"
        with library.Monitor(feedback=True) as again:
            assert run(again) == evaluated
        assert again.history == monitor.history


@pytest.mark.parametrize(
    ("library", "run"),
    [(quasi.pymoo, run_pymoo), (quasi.pygad, run_pygad), (quasi.optuna, lambda monitor: run_optuna(monitor, 1))],
)
def test_a_second_search_does_not_inherit_the_first(library, run):
    with library.Monitor() as monitor:
        run(monitor)
        with pytest.raises(ValueError, match="a Monitor of its own"):
            run(monitor)


def test_pymoo_repairs_draws_and_evaluates_no_more():
    class ClearLast(Repair):
        def _do(self, problem, solutions, **_):
            solutions[:, -1] = False
            return solutions

    with quasi.pymoo.Monitor(feedback=True) as monitor:
        evaluated = np.array(run_pymoo(monitor, repair=ClearLast()))
    assert monitor.injected > 0
    assert len(evaluated) <= SIZE * GENERATIONS
    assert not evaluated[:, -1].any()


def test_pymoo_leaves_infeasible_solutions_out():
    with quasi.pymoo.Monitor(feedback=True) as monitor:
        evaluated = run_pymoo(monitor, problem=Plateau(constraints=1), generations=2)
    first = monitor.history[0]
    assert first.rows == sum(not row[0] for row in evaluated[:SIZE]) < len(first.labels)
    assert first.backbone.fixed["x0"] == 0


def test_pymoo_follows_the_chosen_one_of_several_objectives():
    with quasi.pymoo.Monitor(objective=1) as monitor:
        evaluated = run_pymoo(CallbackCollection(monitor), NSGA2, Plateau(objectives=2), generations=3)
    assert monitor.history[-1].best == min(map(sum, evaluated))
    assert copy.deepcopy(monitor) is monitor


def test_pymoo_without_generations_of_offspring_can_only_be_followed():
    def moead(pop_size, **operators):
        return MOEAD(np.column_stack([np.linspace(0, 1, 20), np.linspace(1, 0, 20)]), n_neighbors=5, **operators)

    with quasi.pymoo.Monitor() as monitor:
        run_pymoo(monitor, moead, Plateau(2), generations=3)
    assert [result.rows for result in monitor.history] == [20] * 3
    with pytest.raises(TypeError, match="leave feedback off"):
        run_pymoo(quasi.pymoo.Monitor(feedback=True), moead, Plateau(2))


def test_pygad_keeps_the_users_own_callback():
    def clear_last(ga, offspring):
        offspring[:, -1] = 0

    with quasi.pygad.Monitor(feedback=True) as monitor:
        evaluated = np.array(run_pygad(monitor, on_mutation=clear_last))
    assert monitor.injected > 0
    assert not evaluated[SIZE:, -1].any()


def test_deap_keeps_a_real_hall_of_fame():
    with quasi.deap.Monitor(halloffame=tools.HallOfFame(1)) as monitor:
        run_deap(monitor)
    assert monitor.halloffame[0].fitness.values == (14,)


def test_optuna_reads_the_parameters_with_two_values():
    def objective(trial):
        trial.suggest_float("rate", 0, 1)
        trial.suggest_int("layers", 1, 3)
        trial.suggest_categorical("solver", ["sgd", "adam"])
        if trial.number % 2:
            trial.suggest_int("sometimes", 0, 1)
        cache = trial.suggest_categorical("cache", [True, False])
        trial.set_constraint("cached", 0 if cache else 1)
        if trial.number == 3:
            raise optuna.TrialPruned
        return trial.number

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=1))
    with quasi.optuna.Monitor(generation=10) as monitor:
        study.optimize(objective, n_trials=26, callbacks=[monitor], n_jobs=2)
    assert [len(result.labels) for result in monitor.history] == [10, 10, 5]
    assert (monitor.history[0].names, monitor.history[0].goal) == (("solver:adam", "cache"), "minimize")
    feasible = [trial for trial in study.trials if trial.params["cache"] and trial.number != 3]
    assert sum(result.rows for result in monitor.history) == len(feasible)
    assert {result.backbone.fixed["cache"] for result in monitor.history if result.rows} == {1}


def test_optuna_says_when_there_is_nothing_binary():
    with pytest.raises(ValueError, match="no parameter with two values"):
        optuna.create_study().optimize(
            lambda trial: trial.suggest_float("x", 0, 1), n_trials=2, callbacks=[quasi.optuna.Monitor(generation=2)]
        )


def test_dimod_counts_occurrences_and_matches_variables_by_label():
    spins = np.where(np.random.default_rng(1).random((5, 30)) < 0.5, 1, -1)
    labels = [("site", j) for j in range(30)]
    model = dimod.BQM(dict(zip(labels, -spins[0], strict=True)), {}, 0, "SPIN")

    def samples(order):
        cells = (spins[:, order], labels[order])
        return dimod.SampleSet.from_samples_bqm(cells, model, num_occurrences=[90, 1, 1, 1, 1], sort_labels=False)

    with quasi.dimod.Monitor(feedback=True) as monitor:
        for order in (slice(None), slice(None, None, -1)):
            family = monitor.update(samples(order)).families[0]
            assert (family.weight, family.best) == (90, -30)
            assert quasi.dimod.fixed(family, model) == dict(zip(labels, spins[0], strict=True))
        assert monitor.initial_states(model, 50).first.energy <= -28
        with pytest.raises(ValueError, match="other variables"):
            monitor.update(dimod.SampleSet.from_samples({"a": 1}, "SPIN", 0))
    assert quasi.dimod.analyze(samples(slice(None))).families[0].weight == 90
