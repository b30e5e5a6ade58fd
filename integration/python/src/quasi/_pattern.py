from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Document: TypeAlias = dict[str, Any]
Step: TypeAlias = int | float | str
Seed: TypeAlias = int | np.random.Generator | None


@dataclass(frozen=True)
class Pattern:
    """A value for some of the variables. The others are free."""

    pattern: str
    """'0' or '1' for each fixed variable, and '#' for each free one."""
    names: tuple[str, ...] = field(repr=False)
    """The name of each variable, fixed or free."""

    @property
    def mask(self) -> NDArray[np.bool_]:
        """For each variable, whether it is fixed."""
        return np.asarray(signs(self.pattern) != 0)

    @property
    def indices(self) -> NDArray[np.intp]:
        """The positions of the fixed variables."""
        return np.flatnonzero(self.mask)

    @property
    def values(self) -> NDArray[np.bool_]:
        """The values of the fixed variables, in the order of `indices`."""
        return np.asarray(signs(self.pattern)[self.mask] > 0)

    @property
    def fixed(self) -> dict[str, int]:
        """The fixed variables, as {name: 0 or 1}."""
        return {name: int(value) for name, value in zip(self.names, self.pattern, strict=True) if value != "#"}

    def sample(self, count: int, *, density: float = 0.5, seed: Seed = None) -> NDArray[np.bool_]:
        """Draw count solutions that match the pattern. Each free variable is 1 with the probability density."""
        if not 0 <= density <= 1:
            raise ValueError(f"density is a probability from 0 to 1, not {density}")
        solutions = np.random.default_rng(seed).random((count, len(self.pattern))) < density
        solutions[:, self.indices] = self.values
        return solutions


def signs(pattern: str) -> NDArray[np.int8]:
    """Return +1 for each '1' of a pattern, -1 for each '0', and 0 for each '#'."""
    characters = np.frombuffer(pattern.encode("ascii"), np.uint8)
    return np.asarray((characters == ord("1")).astype(np.int8) - (characters == ord("0")))


def spell(signs: NDArray[np.int8]) -> str:
    """Return the pattern that has these signs."""
    return np.frombuffer(b"0#1", np.uint8)[signs + 1].tobytes().decode("ascii")


def checked(text: str, variables: int, what: str = "pattern", symbols: str = "01#") -> str:
    """Return a string of a result that has a symbol for each variable. Raise ValueError if it has not."""
    if len(text) != variables or text.encode().translate(None, symbols.encode()):
        raise ValueError(f"the result is damaged: a {what} is not {variables} characters out of {symbols}")
    return text


def positions(ids: Sequence[str]) -> NDArray[np.intp]:
    """Return ids as integers."""
    return np.array([int(text) for text in ids], np.intp)
