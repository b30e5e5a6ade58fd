"""Results as sentences and tables, for a prompt, a notebook and pandas."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._errors import optional
from ._family import Family
from ._pattern import Step

if TYPE_CHECKING:
    from ._result import Result

_SHOWN_ROWS = 20
_SHOWN_CHARACTERS = 60
_SHOWN_MARKS = 5
_FAMILY_COLUMNS = ("name", "size", "share", "spread", "consistent", "exemplar", "marks")


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    """The columns that are there even without a row. Any other is left out unless some row has a value in it."""
    rows: Sequence[dict[str, Any]]

    def to_frame(self) -> Any:
        return optional("pandas", "to_frame").DataFrame(self.rows, columns=self._header())

    def to_html(self, caption: str) -> str:
        """Return the first and last rows. Names come from users' files, so all text is escaped."""
        header, rows, half = self._header(), self.rows, _SHOWN_ROWS // 2
        if len(rows) > _SHOWN_ROWS:
            rows = [*rows[:half], dict.fromkeys(header, "…"), *rows[-half:]]
        head = "".join(f"<th>{name}</th>" for name in header)
        body = "".join(f"<tr>{''.join(f'<td>{_cell(row[name])}</td>' for name in header)}</tr>" for row in rows)
        table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>" if rows else ""
        # The classes keep a notebook from reading the text between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(caption)}</p>{table}</div>'

    def _header(self) -> list[str]:
        if not self.rows:
            return list(self.columns)
        return [key for key in self.rows[0] if key in self.columns or any(row[key] is not None for row in self.rows)]


def _cell(value: object) -> str:
    if isinstance(value, float):
        value = f"{value:.3g}" if abs(value) < 1 else f"{round(value, 2):.10g}"
    text = "" if value is None else str(value)
    return html.escape(text if len(text) <= _SHOWN_CHARACTERS else text[: _SHOWN_CHARACTERS - 1] + "…")


def result_table(result: "Result") -> Table:
    if result.outliers is None:
        keys = ("size", "consistent", "best", "mean", "seed", "pattern")
        rows = [{key: getattr(cluster, key) for key in keys} for cluster in result.clusters]
        return Table(("size", "consistent", "seed", "pattern"), rows)
    return Table(_FAMILY_COLUMNS, [_family_row(family, result) for family in result.families])


def _family_row(family: Family, result: "Result") -> dict[str, Any]:
    keys = ("weight", "spread", "consistent", "best", "mean", "born", "parent", "exemplar")
    return {
        "name": family.name,
        "size": family.size,
        "share": share(family, result),
        **{key: getattr(family, key) for key in keys},
        "marks": " ".join(f"{mark.name}={mark.value}" for mark in family.marks[:_SHOWN_MARKS]),
    }


def share(family: Family, result: "Result") -> float:
    """Return the family's part of the population, by weight if there are weights."""
    return family.weight / result.weight if family.weight and result.weight else family.size / result.rows


def step_table(results: Sequence["Result"]) -> Table:
    rows, known = [], set[str]()
    for step, result in zip(steps(results), results, strict=True):
        names = [family.name for family in result.families]
        rows.append(
            {
                "step": step,
                "rows": result.rows,
                "families": len(names),
                **{key: getattr(result, key) for key in ("outliers", "best", "mean", "diversity")},
                "born": " ".join(name for name in names if name not in known),
                "ended": " ".join(result.ended),
            }
        )
        known.update(names)
    return Table(("step", "rows", "families", "outliers", "diversity", "born", "ended"), rows)


def lineage_table(results: Sequence["Result"]) -> Table:
    rows = [
        {"step": step, **_family_row(family, result)}
        for step, result in zip(steps(results), results, strict=True)
        for family in result.families
    ]
    return Table(("step", *_FAMILY_COLUMNS, "born", "parent"), rows)


def steps(results: Sequence["Result"]) -> list[Step]:
    return [result.rows_seen if result.step is None else result.step for result in results]


def summarize_result(result: "Result") -> str:
    found = _count(len(result.clusters), "cluster", "clusters") if result.outliers is None else _families(result)
    if result.families and result.outliers:
        found += f" and {_count(result.outliers, 'outlier', 'outliers')}"
    step = "" if result.step is None else f"step {result.step}, "
    best = "" if result.best is None else f", best {result.best:.10g}"
    shape = f"{_count(result.rows, 'row', 'rows')} of {_count(result.variables, 'variable', 'variables')}"
    return f"{step}{found} in {shape}{best}"


def summarize_history(results: Sequence["Result"]) -> str:
    text = _count(len(results), "step", "steps")
    if results and results[-1].outliers is not None:
        names = {family.name for result in results for family in result.families}
        text += f", {_count(len(names), 'family', 'families')} in all, {len(results[-1].families)} at the end"
    if values := [result.best for result in results if result.best is not None]:
        minimized = any(result.goal == "minimize" for result in results)  # a step without rows has no goal
        text += f", best {min(values) if minimized else max(values):.10g}"
    return text


def _families(result: "Result") -> str:
    return _count(len(result.families), "family", "families")


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}" if number else f"no {many}"
