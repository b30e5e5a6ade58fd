import os
import zlib
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from ._arrays import to_bits, to_objective, to_weights
from ._blockfinder import BlockFinder
from ._breeder import Breeder
from ._errors import QuasiError
from ._handle import Handle
from ._history import History
from ._labels import generation_rows
from ._pattern import Seed
from ._recording import RecordingPipe
from ._result import Goal, Result, from_output, set_rows
from ._settings import Analysis, check
from ._table import OBJECTIVE, WEIGHT, to_table


class MonitorSettings(Analysis, total=False):
    """The flags of `quasi analyze`, and what a monitor adds to them."""

    feedback: bool
    seed: Seed
    listen: int | str
    names: Iterable[object]


class BaseMonitor(Handle):
    """What `Monitor` and the adapters' monitors share: all but the way in which a generation arrives."""

    _goal: Goal | None = None

    def __init__(self, **settings: Unpack[MonitorSettings]) -> None:
        check(settings, MonitorSettings)
        super().__init__()
        self._feedback = settings.pop("feedback", False)
        self._seed = settings.pop("seed", None)
        names = settings.pop("names", None)
        self._names = None if names is None else list(names)
        self._settings: dict[str, object] = dict(settings)
        self._schema: pa.Schema | None = None
        self._results: list[Result] = []
        self._recording: RecordingPipe | None = None
        self._blocks = BlockFinder()
        self._breeder: Breeder | None = None
        self._closed = False
        self.url: str | None = None
        """With listen, the address of the live page."""
        self.injected = 0
        """The number of draws that an adapter has made offspring."""
        if settings.get("listen") is not None:
            self._start(weighted=False)

    @property
    def history(self) -> History:
        """The result of each generation so far."""
        return History(self._results)

    @property
    def share(self) -> float:
        """The part of the next offspring that should be draws. It follows their success, and is 0 without feedback."""
        return self._breeder.share if self._breeder else 0.0

    def draw(self, count: int) -> NDArray[np.bool_]:
        """Return count new solutions, bred from the good and different ones so far. It needs feedback=True."""
        self._check_open()
        if not self._feedback:
            raise ValueError("only a Monitor with feedback=True draws solutions")
        if self._breeder is None:
            raise QuasiError("there is nothing to draw from before the first generation")
        return self._breeder.draw(count)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the generations so far to a page that works offline. A closed monitor can still do so."""
        if self._recording is None or not self._results:
            raise QuasiError("the monitor has no generations to report")
        self._recording.report(path)

    def close(self) -> None:
        """End the processes and the live page. The history stays."""
        self._closed = True
        try:
            self._blocks.close()
        finally:
            if self._recording:
                self._recording.pipe.close()

    def __repr__(self) -> str:
        state = ", closed" if self._closed else f", at {self.url}" if self.url else ""
        return f"<Monitor: {len(self._results)} steps{state}>"

    def __getstate__(self) -> dict[str, Any]:
        """A process cannot be saved, so an optimizer that is pickled gets a closed monitor with the history."""
        return vars(self) | {
            "_recording": None,
            "_blocks": BlockFinder(),
            "_breeder": None,
            "_closed": True,
            "url": None,
        }

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the monitor is closed")

    def _step(self, population: Any, objective: ArrayLike | None, weights: ArrayLike | None = None) -> Result:
        """Return the result of a generation. Solutions with the worst infinite value are left out, as outliers."""
        self._check_open()
        bits = to_bits(population)
        values = None if objective is None else self._to_values(objective, len(bits))
        kept = np.arange(len(bits)) if values is None else np.flatnonzero(np.isfinite(values))
        # With positions as ids, the members of each result index its own generation.
        table = to_table(
            bits[kept],
            objective=None if values is None else values[kept],
            ids=kept.tolist(),
            names=getattr(population, "columns", None) if self._names is None else self._names,
            weights=None if weights is None else to_weights(weights, len(bits))[kept],
        )
        result = from_output(self._recording_for(table).ask(table))
        set_rows(result, generation_rows(bits, kept, held=result.rows))
        self._results.append(result)
        return result

    def _learn(self, population: Any, objective: ArrayLike, drawn: NDArray[np.bool_] | None = None) -> None:
        """Tell the feedback of evaluated solutions. drawn marks the draws, where a repair may have changed them."""
        if not self._feedback:
            return
        bits = to_bits(population)
        values = self._to_values(objective, len(bits))
        if self._breeder is None:
            # The first generation comes from the optimizer's seed, so it stands in for a seed that cannot be read.
            seed = zlib.crc32(bits.tobytes()) if self._seed is None else self._seed
            self._breeder = Breeder(self._blocks, seed)
        self._breeder.tell(bits, values if self._goal == "maximize" else -values, drawn)

    def _follow_seed(self, seed: int | None) -> None:
        """Seed the draws from an optimizer's seed, with other numbers than its own, unless the user has a seed."""
        if self._seed is None and seed is not None:
            self._seed = np.random.default_rng(seed).spawn(1)[0]

    def _quota(self, offspring: int) -> int:
        """Return how many of that many offspring should be draws."""
        return self._breeder.count(offspring) if self._breeder else 0

    def _to_values(self, objective: ArrayLike, rows: int) -> NDArray[np.float64]:
        return to_objective(objective, rows, ruled_out=-np.inf if self._goal == "maximize" else np.inf)

    def _recording_for(self, table: pa.Table) -> RecordingPipe:
        """The first generation settles the columns, and the others are held to them."""
        if self._recording is None or self._schema is None:
            recording, self._schema = self._start(weighted=WEIGHT in table.column_names), table.schema
            return recording
        if not table.schema.equals(self._schema, check_metadata=True):
            raise ValueError(f"{_difference(self._schema, table.schema)}: each search needs a Monitor of its own")
        return self._recording

    def _start(self, *, weighted: bool) -> RecordingPipe:
        """Start the command. One that was started early for its page gives way, if it expects other columns."""
        settings = self._settings | {"weight": WEIGHT if weighted else None}
        if self._goal:
            settings[self._goal] = OBJECTIVE
        if self._recording and self.url:
            if self._recording.settings == settings:
                return self._recording
            self._recording.pipe.close()
            settings["listen"] = self.url.removeprefix("http://")
        self._recording = RecordingPipe(settings)
        if settings.get("listen") is not None:
            self.url = self._recording.pipe.url()
        return self._recording


class Monitor(BaseMonitor):
    """Follows one search, a generation at a time, with no broker.

    Say maximize=True or minimize=True if the solutions have objective values. The other settings are the flags of
    `quasi analyze`, and:

    - listen: a port, or host:port, for the live page; 0 takes a free port. See `url`.
    - names: the name of each variable.
    - feedback: whether to keep good and different solutions, from which `draw` breeds new ones.
    - seed: seeds the draws. The default comes from the first generation, so that a seeded search repeats.

    The command runs until the monitor is closed or collected, or Python ends.
    """

    def __init__(self, *, maximize: bool = False, minimize: bool = False, **settings: Unpack[MonitorSettings]) -> None:
        if maximize and minimize:
            raise ValueError("give maximize or minimize, not both")
        self._goal = "maximize" if maximize else "minimize" if minimize else None
        if settings.get("feedback") and not self._goal:
            raise ValueError("feedback needs an objective: say maximize=True or minimize=True")
        super().__init__(**settings)

    def update(
        self, population: Any, objective: ArrayLike | None = None, *, weights: ArrayLike | None = None
    ) -> Result:
        """Return the result of a generation: an array of the shape (solutions, variables), with a value for each.

        Give an infeasible solution the worst infinite value; it is then in no family. Bad input raises ValueError
        and changes nothing. If the command has failed or died, this raises QuasiError.
        """
        if objective is None and self._goal:
            raise ValueError(f"a Monitor with {self._goal}=True needs the objective values of each generation")
        if objective is not None and not self._goal:
            raise ValueError("which objective values are better? Make the Monitor with maximize=True or minimize=True")
        result = self._step(population, objective, weights)
        if objective is not None:
            self._learn(population, objective)
        return result


def _difference(first: pa.Schema, later: pa.Schema) -> str:
    before, now = (schema.field("bits").type.list_size for schema in (first, later))
    if before != now:
        return f"this generation has {now} variables, but the first had {before}"
    if first.names != later.names:
        return "only some generations have weights"
    return "the variables have other names than in the first generation"
