from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._pipe import Encoder, Pipe
from ._result import parse
from ._table import to_table

# With these, quasi finds the blocks and spends next to nothing on clusters.
_SETTINGS = {"blocks": True, "families": "off", "size": 2, "max_clusters": 1}


class BlockFinder:
    """Gets the blocks of the feedback's archive over a second pipe, which starts when it is first needed."""

    def __init__(self) -> None:
        self._pipe: Pipe | None = None
        self._encoder = Encoder()

    def __call__(self, rows: NDArray[np.bool_]) -> Sequence[Sequence[int]]:
        self._pipe = self._pipe or Pipe(_SETTINGS)
        result = parse(self._pipe.ask(self._encoder.encode(to_table(rows))))
        return [block["variables"] for block in result.get("blocks", ())]

    def close(self) -> None:
        if self._pipe:
            self._pipe.close()
