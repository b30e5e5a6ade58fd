"""Each adapter's Feedback with its real library. The result is a fixed one that points at a needle in a haystack."""

import random

import dimod
import numpy as np
import pyarrow.parquet as pq
import pygad
import pytest
from deap import algorithms, base, tools
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from support import PATIENCE, bits, document

import quasi
import quasi.deap
import quasi.dimod
import quasi.pygad
import quasi.pymoo

PATTERN = "0110100110010110" * 4
NEEDLE = bits(PATTERN)[0]


def score(solutions):
    """Is 1 near the needle, where no blind search of this length ever comes, and else 0."""
    return ((np.asarray(solutions) != NEEDLE).sum(axis=-1) <= 6).astype(float)


class Ends:
    """A folder for what an adapter publishes, and a file with the result that it follows."""

    def __init__(self, folder):
        self.folder = folder
        self.publisher = quasi.Publisher(folder / "generations")

    def follower(self, goal, pattern=PATTERN, **fields):
        (self.folder / "results.jsonl").write_text(document("a", pattern, goal=goal, **fields) + "\n")
        follower = quasi.Follower(self.folder / "results.jsonl")
        follower.wait(PATIENCE)
        return follower

    def published(self):
        table = pq.read_table(self.folder / "generations")
        return np.array(table["bits"].to_pylist()), table["objective"].to_numpy()


@pytest.fixture
def ends(tmp_path):
    return Ends(tmp_path)


class Haystack(Problem):
    """Minimizes the negative score and, with two objectives, the number of ones. Variable 0 must be 0."""

    def __init__(self, objectives=1, constraints=1):
        super().__init__(n_var=len(NEEDLE), n_obj=objectives, n_ieq_constr=constraints, xl=0, xu=1, vtype=bool)

    def _evaluate(self, x, out):
        out["F"] = np.column_stack([-score(x), x.sum(axis=1)])[:, : self.n_obj]
        if self.n_ieq_constr:
            out["G"] = x[:, 0].astype(float)


def run_pymoo(feedback, algorithm=GA, problem=None, **options):
    operators = {"sampling": BinaryRandomSampling(), "crossover": UniformCrossover(), "mutation": BitflipMutation()}
    return minimize(problem or Haystack(), algorithm(**operators), ("n_gen", 5), callback=feedback, seed=1, **options)


def run_pygad(feedback):
    ga = pygad.GA(
        num_generations=5,
        num_parents_mating=10,
        sol_per_pop=30,
        num_genes=len(NEEDLE),
        gene_space=[0, 1],
        fitness_func=lambda ga, solution, index: float(score(solution)),
        on_generation=feedback.publish,
        on_mutation=feedback.inject,
        random_seed=1,
    )
    ga.run()
    return ga


class Fitness(base.Fitness):
    weights = (1.0,)


class Individual(list):
    def __init__(self, genes):
        super().__init__(genes)
        self.fitness = Fitness()


def run_deap(feedback, loop=algorithms.eaSimple, **options):
    random.seed(1)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda individual: (score(individual),))
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.02)
    toolbox.register("select", tools.selTournament, tournsize=2)
    toolbox.decorate("mutate", feedback.inject)
    population = [Individual(random.choices([0, 1], k=len(NEEDLE))) for _ in range(30)]
    return loop(population, toolbox, cxpb=0.5, mutpb=0.5, ngen=5, halloffame=feedback, verbose=False, **options)[0]


@pytest.mark.parametrize(
    ("library", "run", "goal", "sign"),
    [
        (quasi.pymoo, run_pymoo, "minimize", -1),
        (quasi.pygad, run_pygad, "maximize", 1),
        (quasi.deap, run_deap, "maximize", 1),
    ],
    ids=["pymoo", "PyGAD", "DEAP"],
)
class TestFeedback:
    def test_without_a_follower_it_only_publishes(self, ends, library, run, goal, sign):
        feedback = library.Feedback(ends.publisher)
        run(feedback)
        solutions, objective = ends.published()
        assert len(solutions) >= 150
        assert (feedback.injected, objective.any()) == (0, False)

    def test_drawn_solutions_find_the_needle(self, ends, library, run, goal, sign):
        feedback = library.Feedback(ends.publisher, ends.follower(goal), seed=1)
        run(feedback)
        solutions, objective = ends.published()
        assert feedback.injected > 0
        assert objective.any()
        assert (objective == sign * score(solutions)).all()

    def test_nothing_is_drawn_from_a_result_without_clusters(self, ends, library, run, goal, sign):
        feedback = library.Feedback(ends.publisher, ends.follower(goal, clusters=[]), share=1, seed=1)
        run(feedback)
        assert feedback.injected == 0

    def test_a_stream_with_the_wrong_goal_is_refused(self, ends, library, run, goal, sign):
        wrong = "maximize" if goal == "minimize" else "minimize"
        with pytest.raises(quasi.QuasiError, match=f"needs --{goal} objective"):
            run(library.Feedback(ends.publisher, ends.follower(wrong), seed=1))

    def test_a_result_of_another_problem_is_refused(self, ends, library, run, goal, sign):
        with pytest.raises(quasi.QuasiError, match="has 4 variables, but this problem has 64"):
            run(library.Feedback(ends.publisher, ends.follower(goal, "01##"), seed=1))

    def test_waiting_for_a_first_result_has_an_end(self, ends, library, run, goal, sign):
        with pytest.raises(TimeoutError):
            run(library.Feedback(ends.publisher, quasi.Follower(ends.folder / "absent.jsonl"), wait=0.05))


def test_pymoo_publishes_only_feasible_solutions_and_evaluates_no_more(ends):
    outcome = run_pymoo(quasi.pymoo.Feedback(ends.publisher, ends.follower("minimize"), seed=1), save_history=True)
    assert not ends.published()[0][:, 0].any()
    assert outcome.algorithm.evaluator.n_eval == 500


def test_pymoo_publishes_the_chosen_one_of_several_objectives(ends):
    feedback = quasi.pymoo.Feedback(ends.publisher, ends.follower("minimize"), objective=1, seed=1)
    run_pymoo(feedback, NSGA2, Haystack(objectives=2))
    solutions, objective = ends.published()
    assert feedback.injected > 0
    assert (objective == solutions.sum(axis=1)).all()


def test_pymoo_without_generations_of_offspring_can_only_publish(ends):
    def moead(**operators):
        return MOEAD(np.column_stack([np.linspace(0, 1, 20), np.linspace(1, 0, 20)]), n_neighbors=5, **operators)

    run_pymoo(quasi.pymoo.Feedback(ends.publisher), moead, Haystack(2, 0))
    assert len(ends.published()[0]) == 100
    with pytest.raises(TypeError, match="give Feedback no follower"):
        run_pymoo(quasi.pymoo.Feedback(ends.publisher, ends.follower("minimize")), moead, Haystack(2, 0))


def test_pygad_keeps_its_float_genes_and_its_size(ends):
    ga = run_pygad(quasi.pygad.Feedback(ends.publisher, ends.follower("maximize"), share=1, seed=1))
    assert (ga.population.dtype, ga.population.shape) == (np.float64, (30, 64))
    assert ga.best_solution()[1] == 1


def test_deap_keeps_its_hall_of_fame_and_gene_type(ends):
    feedback = quasi.deap.Feedback(ends.publisher, ends.follower("maximize"), seed=1)
    feedback.halloffame = tools.HallOfFame(1)
    population = run_deap(feedback, algorithms.eaMuPlusLambda, mu=30, lambda_=60)
    assert feedback.halloffame[0].fitness.values == (1,)
    assert {type(gene) for individual in population for gene in individual} == {int}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_dimod_labels_and_values_survive_the_round_trip(command, vartype):
    labels = ["z", ("site", 1), 7, "a", frozenset([2]), 0]
    model = dimod.BQM({label: (-2) ** j for j, label in enumerate(labels)}, {("z", 7): 0.25}, 0, vartype)
    samples = dimod.ExactSolver().sample(model)
    result = quasi.dimod.analyze(samples, keep="best", capacity=4, size=4)

    (cluster,) = result.clusters
    assert samples.record.energy[cluster.rows[0]] == samples.first.energy
    assert quasi.dimod.fixed(cluster, model) == {label: samples.first.sample[label] for label in labels[2:]}
    drawn = quasi.dimod.sample(result, model, 50, seed=1)
    assert (drawn.vartype, set(drawn.variables)) == (model.vartype, set(labels))
    assert drawn.first.energy == samples.first.energy


def test_dimod_publishes_spins_with_their_energies(ends):
    samples = dimod.SampleSet.from_samples(([[1, -1], [-1, -1]], "ab"), "SPIN", energy=[2, -3])
    quasi.dimod.publish(ends.publisher, samples)
    solutions, energies = ends.published()
    assert (solutions.tolist(), energies.tolist()) == ([[True, False], [False, False]], [2, -3])


@pytest.mark.parametrize(("labels", "cause"), [([1, "1"], "the same text"), (["b"], "no variable named 'a'")])
def test_dimod_refuses_names_that_match_no_single_label(labels, cause):
    with pytest.raises(ValueError, match=cause):
        quasi.dimod.fixed(quasi.Pattern("1", ("a",)), dimod.BQM(dict.fromkeys(labels, 1), {}, 0, "SPIN"))
