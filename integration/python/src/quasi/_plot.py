"""Results as Matplotlib pictures. Names come from users' files, so no text is read as a formula."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _display
from ._errors import optional
from ._pattern import Step

if TYPE_CHECKING:
    from ._result import Result

_NAMED_VARIABLES = 60  # more names than this would overlap
_NAMED_STEPS = 10
_NAMED_SHARE = 0.04  # a thinner band has no room for a name
_OUTLIERS = "#d9dde3"
_COLOURS = ("#4c9be8", "#f2a541", "#5cbf8a", "#e8746f", "#a98be0", "#58c4d0", "#e58fc3", "#b5c24f", "#c49a78")


def plot_result(result: "Result", axes: Any) -> Any:
    """Draw a band for each family, as high as its share of the population."""
    if axes is None:
        _, axes = optional("matplotlib.pyplot", "plot").subplots(figsize=(9, 4.5), layout="constrained")
    shares = np.array([_display.share(family, result) for family in result.families])
    edges = np.concatenate([[0], shares.cumsum()])
    bands = [(family.name, size, top) for family, size, top in zip(result.families, shares, edges, strict=False)]
    if result.families:
        frequencies = np.array([family.frequencies for family in result.families])
        columns = np.arange(result.variables + 1) - 0.5
        image = axes.pcolorfast(columns, edges, frequencies, cmap="Blues", vmin=0, vmax=1)
        axes.figure.colorbar(image, ax=axes, label="share of ones")
        axes.hlines(edges[1:], columns[0], columns[-1], color="white")
    bands.append(("outliers", 1 - edges[-1], edges[-1]))
    named = {name: top + size / 2 for name, size, top in bands if size >= _NAMED_SHARE}
    axes.set_yticks(list(named.values()), list(named), parse_math=False)
    if result.variables <= _NAMED_VARIABLES:
        axes.set_xticks(range(result.variables), result.names, rotation=90, fontsize="small", parse_math=False)
    else:
        axes.set_xlabel("variable")
    axes.set(xlim=(-0.5, result.variables - 0.5), ylim=(1, 0), facecolor=_OUTLIERS)
    axes.set_title(_display.summarize_result(result), parse_math=False)
    return axes


def plot_history(results: Sequence["Result"]) -> Any:
    if not results:
        raise ValueError("the history has no steps to plot yet")
    curves = {"objective": ("best", "mean"), "diversity": ("diversity",)}
    if all(result.best is None for result in results):
        del curves["objective"]
    _, panels = optional("matplotlib.pyplot", "plot").subplots(
        1 + len(curves), sharex=True, figsize=(9, 6), height_ratios=[3] + [1] * len(curves), layout="constrained"
    )
    places = _place_steps(panels[-1], _display.steps(results))
    _draw_shares(panels[0], places, results)
    for axes, (label, keys) in zip(panels[1:], curves.items(), strict=True):
        for key in keys:
            values = np.array([getattr(result, key) if result.rows else None for result in results], np.float64)
            axes.plot(places, values, label=key, marker="o" if len(results) == 1 else None)
        axes.set_ylabel(label)
        if len(keys) > 1:
            axes.legend(frameon=False, ncols=len(keys))
    return panels


def _place_steps(axes: Any, steps: Sequence[Step]) -> NDArray[np.float64]:
    """Return where each step lies on the horizontal axis: a number at its value, and text at its position."""
    axes.set_xlabel("step")
    if not any(isinstance(step, str) for step in steps):
        axes.locator_params(axis="x", integer=True)
        return np.array(steps, np.float64)
    stride = -(-len(steps) // _NAMED_STEPS)
    axes.set_xticks(
        range(0, len(steps), stride), [str(step) for step in steps[::stride]], rotation=30, ha="right", parse_math=False
    )
    return np.arange(len(steps), dtype=np.float64)


def _draw_shares(axes: Any, places: NDArray[np.float64], results: Sequence["Result"]) -> None:
    """Stack the families' shares, each family next to the one that it split from. The outliers are the rest."""
    order: list[str] = []
    shares: dict[str, NDArray[np.float64]] = {}
    for i, result in enumerate(results):
        for family in result.families:
            if family.name not in shares:
                order.insert(order.index(family.parent) + 1 if family.parent in shares else len(order), family.name)
                shares[family.name] = np.zeros(len(results))
            shares[family.name][i] = _display.share(family, result)
    if len(results) == 1:  # one step has no width of its own
        places = places[0] + np.array([-0.5, 0.5])
    bottom = np.zeros(len(places))
    # The families with the largest areas get the names, and colours that differ.
    rank = {name: i for i, name in enumerate(sorted(order, key=lambda name: -shares[name].sum()))}
    for name in order:
        top = bottom + shares[name]
        axes.fill_between(places, bottom, top, color=_COLOURS[rank[name] % len(_COLOURS)], linewidth=0)
        roomy = np.flatnonzero(top - bottom >= max(_NAMED_SHARE, shares[name].max() / 2))
        if rank[name] < len(_COLOURS) and roomy.size > len(places) * _NAMED_SHARE:
            middle = roomy[roomy.size // 2]
            place = (places[middle], (bottom[middle] + top[middle]) / 2)
            axes.text(*place, name, ha="center", va="center", clip_on=True, parse_math=False)
        bottom = top
    axes.set(xlim=(places[0], places[-1]), ylim=(0, 1), ylabel="share (grey: outliers)", facecolor=_OUTLIERS)
    axes.set_title(_display.summarize_history(results), parse_math=False)
