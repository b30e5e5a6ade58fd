"""Connects an Optuna study to quasi.

The variables are the parameters that have two values, such as `suggest_categorical(name, [False, True])` and
`suggest_int(name, 0, 1)`. Other parameters are left to the sampler.
"""

import logging
import threading
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from ._monitor import BaseMonitor, MonitorSettings

__all__ = ["Monitor"]

_DRAWN = "quasi"  # the user attribute of a trial that was drawn
_GENERATION = 50  # the population size of Optuna's genetic samplers


class Monitor(BaseMonitor):
    """A callback for `study.optimize` that finds the families of each generation of completed trials.

    With feedback=True, a share of the trials is enqueued from draws. The settings are those of `quasi.Monitor`.
    """

    def __init__(
        self, *, generation: int | None = None, objective: int = 0, **settings: Unpack[MonitorSettings]
    ) -> None:
        """generation is the number of trials in a step: by default the sampler's population size, or else 50.

        Of several objectives, the one at the index objective counts.
        """
        if generation is not None and generation < 1:
            raise ValueError(f"a generation has at least one trial, not {generation}")
        super().__init__(**settings)
        self._generation = generation
        self._objective = objective
        self._study: str | None = None
        self._trials: list[FrozenTrial] = []
        self._variables: dict[str, tuple[Any, Any]] = {}
        self._lock = threading.Lock()  # with n_jobs, trials end on several threads

    def __call__(self, study: Study, trial: FrozenTrial) -> None:
        """Called by Optuna after each trial."""
        with self._lock:
            self._check_open()
            if self._study not in (None, study.study_name):
                raise ValueError("this Monitor follows another study: each search needs a Monitor of its own")
            self._study = study.study_name
            self._goal = "maximize" if study.directions[self._objective] == StudyDirection.MAXIMIZE else "minimize"
            self.injected += _DRAWN in trial.user_attrs
            if trial.state == TrialState.COMPLETE:
                self._trials.append(trial)
            if len(self._trials) >= (
                self._generation or getattr(study.sampler, "population_size", None) or _GENERATION
            ):
                self._end_generation()
            # One draw at a time leaves at most one trial waiting when the study stops.
            for solution in self.draw(1) if self._quota(1) else ():
                bits = zip(self._variables.items(), solution.tolist(), strict=True)
                study.enqueue_trial({name: values[bit] for (name, values), bit in bits}, user_attrs={_DRAWN: True})

    def close(self) -> None:
        """Make a last step of the trials that have not filled a generation, and end the processes."""
        with self._lock:
            try:
                if self._trials and not self._closed:
                    self._end_generation()
            finally:
                super().close()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in super().__getstate__().items() if key != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def _end_generation(self) -> None:
        trials, self._trials = self._trials, []
        if not self._variables:
            self._variables = _find_variables(trials)
            if self._names is None:
                self._names = [_name(name, values) for name, values in self._variables.items()]
        whole = [trial for trial in trials if self._has_variables(trial)]
        if len(whole) < len(trials):
            note = "left out %d trials that lack a parameter of the first generation, or give it a third value"
            logging.getLogger("quasi").warning(note, len(trials) - len(whole))
        cells = [[trial.params[name] == one for name, (_, one) in self._variables.items()] for trial in whole]
        solutions = np.array(cells, np.bool_).reshape(len(whole), len(self._variables))
        values = [self._value(trial) for trial in whole]
        self._step(solutions, values)
        self._learn(solutions, values)

    def _has_variables(self, trial: FrozenTrial) -> bool:
        return all(name in trial.params and trial.params[name] in values for name, values in self._variables.items())

    def _value(self, trial: FrozenTrial) -> float:
        if any(violation > 0 for violation in trial.constraints.values()):
            return -np.inf if self._goal == "maximize" else np.inf
        return float(trial.values[self._objective])


def _find_variables(trials: Sequence[FrozenTrial]) -> dict[str, tuple[Any, Any]]:
    """Return the values for 0 and 1 of each parameter that has the same two values in all trials."""
    variables = {
        name: values
        for name, distribution in trials[0].distributions.items()
        if (values := _two_values(distribution)) and all(t.distributions.get(name) == distribution for t in trials)
    }
    if not variables:
        raise ValueError("the trials share no parameter with two values, such as suggest_int(name, 0, 1)")
    return variables


def _two_values(distribution: BaseDistribution) -> tuple[Any, Any] | None:
    if isinstance(distribution, IntDistribution) and distribution.high - distribution.low == distribution.step:
        return distribution.low, distribution.high
    if isinstance(distribution, CategoricalDistribution) and len(distribution.choices) == 2:
        first, second = distribution.choices
        return (second, first) if (first, second) == (1, 0) else (first, second)
    return None


def _name(parameter: str, values: tuple[Any, Any]) -> str:
    """Name a variable so that its 1 can be read: `use_cache`, or `optimizer:adam`."""
    return parameter if values == (0, 1) else f"{parameter}:{values[1]}"
