"""Connects dimod's sample sets to quasi. dimod minimizes, so a stream needs `--minimize objective`.

A spin of +1 is the bit 1. A variable's name is `str` of its label, and variables are matched by name.
"""

from collections.abc import Hashable, Iterable
from typing import Any, Unpack

import dimod
import numpy as np
from numpy.typing import NDArray

from . import _analyze
from ._errors import QuasiError
from ._monitor import BaseMonitor, MonitorSettings
from ._pattern import Pattern, Seed
from ._publisher import Publisher
from ._result import Result
from ._settings import Settings

__all__ = ["Monitor", "analyze", "fixed", "publish", "sample"]


class Monitor(BaseMonitor):
    """Finds the families of each sample set of a series. The settings are those of `quasi.Monitor`."""

    _goal = "minimize"

    def __init__(self, **settings: Unpack[MonitorSettings]) -> None:
        super().__init__(**settings)
        self._variables: list[Hashable] = []

    def update(self, samples: dimod.SampleSet) -> Result:
        """Return the result of a sample set, whose rows count as often as they occurred."""
        variables = self._variables or list(samples.variables)
        if set(variables) != set(samples.variables):
            raise ValueError("the sample set has other variables than the first: each model needs a Monitor of its own")
        if self._names is None:
            self._names = list(variables)
        # Samplers do not keep the variables in one order.
        solutions = samples.record.sample[:, [samples.variables.index(label) for label in variables]]
        result = self._step(solutions, samples.record.energy, samples.record.num_occurrences)
        self._variables = variables
        self._learn(solutions, samples.record.energy)
        return result

    def initial_states(self, model: dimod.BinaryQuadraticModel, count: int) -> dimod.SampleSet:
        """Return `draw(count)` in the model's labels and values, for a sampler's `initial_states`."""
        return _to_samples(self.draw(count), self._variables, model)


def publish(publisher: Publisher, samples: dimod.SampleSet) -> None:
    """Publish each row of a sample set once, whatever its `num_occurrences`, with its energy as the objective."""
    if len(samples):
        publisher.publish(samples.record.sample, samples.record.energy, names=samples.variables)


def analyze(samples: dimod.SampleSet, **settings: Unpack[Settings]) -> Result:
    """Run `quasi.analyze` on a sample set, whose rows count as often as they occurred.

    `labels` and the `rows` of a family or cluster then go with `samples.record`.
    """
    record = samples.record
    weights = None if (record.num_occurrences == 1).all() else record.num_occurrences
    return _analyze.analyze(record.sample, minimize=record.energy, weights=weights, names=samples.variables, **settings)


def fixed(pattern: Pattern, model: dimod.BinaryQuadraticModel) -> dict[Any, int]:
    """Return the fixed variables of a family or cluster in the model's labels and values, for `fix_variables`."""
    labels = _labels(pattern.names, model)
    low = min(model.vartype.value)
    return {labels[j]: 1 if value else low for j, value in zip(pattern.indices, pattern.values, strict=True)}


def sample(result: Result, model: dimod.BinaryQuadraticModel, count: int, *, seed: Seed = None) -> dimod.SampleSet:
    """Draw count solutions with `Result.sample`, with their energies, for a sampler's `initial_states`."""
    if result.goal == "maximize":
        raise QuasiError("quasi runs with --maximize, but energies need --minimize objective")
    return _to_samples(result.sample(count, seed=seed), _labels(result.names, model), model)


def _to_samples(bits: NDArray[np.bool_], labels: list[Hashable], model: dimod.BinaryQuadraticModel) -> dimod.SampleSet:
    values = np.where(bits, 1, min(model.vartype.value)).astype(np.int8)
    return dimod.SampleSet.from_samples_bqm((values, labels), model)


def _labels(names: Iterable[str], model: dimod.BinaryQuadraticModel) -> list[Hashable]:
    by_name = {str(label): label for label in model.variables}
    if len(by_name) < len(model.variables):
        raise ValueError("two labels of the model have the same text, so their variables cannot be told apart")
    try:
        return [by_name[name] for name in names]
    except KeyError as missing:
        raise ValueError(f"the model has no variable named {missing}") from None
