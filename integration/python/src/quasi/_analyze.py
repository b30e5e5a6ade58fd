from collections.abc import Iterable
from typing import Any, Unpack, overload

from numpy.typing import ArrayLike

from ._history import History
from ._input import Column, to_input
from ._labels import rows_of
from ._result import Result, from_output, set_rows
from ._settings import Settings, check


@overload
def analyze(
    population: Any,
    *,
    maximize: Column = None,
    minimize: Column = None,
    weights: Column = None,
    by: None = None,
    ids: Iterable[object] | None = None,
    names: Iterable[object] | None = None,
    **settings: Unpack[Settings],
) -> Result: ...
@overload
def analyze(
    population: Any,
    *,
    maximize: Column = None,
    minimize: Column = None,
    weights: Column = None,
    by: ArrayLike | str,
    ids: Iterable[object] | None = None,
    names: Iterable[object] | None = None,
    **settings: Unpack[Settings],
) -> History: ...
def analyze(
    population: Any,
    *,
    maximize: Column = None,
    minimize: Column = None,
    weights: Column = None,
    by: Column = None,
    ids: Iterable[object] | None = None,
    names: Iterable[object] | None = None,
    **settings: Unpack[Settings],
) -> Result | History:
    """Run `quasi analyze` on a population, and return its result, or with by the history of its steps.

    The population is an array or a SciPy sparse matrix with a row for each solution; a pandas, Polars or Arrow
    table, which is read as a file would be; or one or more paths. maximize or minimize, weights and by each name
    a column, or give a value for each solution. ids and names label the rows and the variables of an array.
    Bad input raises ValueError, and a refusal of the command QuasiError.
    """
    check(settings, Settings)
    columns = {"maximize": maximize, "minimize": minimize, "weight": weights, "by": by}
    source = to_input(population, settings, **columns, ids=ids, names=names)
    results = [from_output(line) for line in source.run("analyze", settings).splitlines()]
    rows = rows_of(source, settings, held=results[0].rows)
    for result in results:
        set_rows(result, rows)
    return results[0] if by is None else History(results)
