"""Find the families in populations of binary solutions.

`analyze` looks at one population or a saved search, and a `Monitor` follows a search generation by generation. The
modules `quasi.pymoo`, `quasi.deap`, `quasi.pygad`, `quasi.optuna`, `quasi.dimod` and `quasi.sklearn` adapt those
libraries. A `Publisher` and a `Follower` talk to a `quasi stream` that runs elsewhere.
"""

import importlib
from types import ModuleType

from ._analyze import analyze
from ._cluster import Block, Cluster, Determined
from ._errors import QuasiError
from ._family import Common, Family, Mark
from ._follower import Follower
from ._history import History
from ._monitor import Monitor
from ._pattern import Pattern
from ._publisher import Publisher
from ._result import Result
from ._solve import Front, Solution, pareto, solve

__version__ = "0.2.0"

__all__ = [
    "Block",
    "Cluster",
    "Common",
    "Determined",
    "Family",
    "Follower",
    "Front",
    "History",
    "Mark",
    "Monitor",
    "Pattern",
    "Publisher",
    "QuasiError",
    "Result",
    "Solution",
    "analyze",
    "pareto",
    "solve",
]

_ADAPTERS = ("deap", "dimod", "optuna", "pygad", "pymoo", "sklearn")


def __getattr__(name: str) -> ModuleType:
    """Import an adapter, and with it its library, when it is first used."""
    if name in _ADAPTERS:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
