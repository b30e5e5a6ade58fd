from collections.abc import Sequence
from typing import Any, overload

from . import _display, _plot
from ._result import Result


class History(Sequence[Result]):
    """The results of a search, one for each step. A family has the same name in all of them."""

    def __init__(self, results: Sequence[Result]) -> None:
        self._results = results

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> "History": ...
    def __getitem__(self, index: int | slice) -> "Result | History":
        return History(self._results[index]) if isinstance(index, slice) else self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, History | list | tuple) and list(self) == list(other)

    def to_frame(self, *, families: bool = False) -> Any:
        """Return a pandas frame with a row for each step, or with families=True for each family of each step."""
        return (_display.lineage_table(self) if families else _display.step_table(self)).to_frame()

    def plot(self) -> Any:
        """Draw the families' shares, the objective and the diversity over the steps, and return the axes."""
        return _plot.plot_history(self)

    def __repr__(self) -> str:
        return f"<History: {_display.summarize_history(self)}>"

    def _repr_html_(self) -> str:
        return _display.step_table(self).to_html(_display.summarize_history(self))
