"""Numbers and tables as text, the same for the terminal, the notebook and the report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from .content import Data

Column = str | tuple[str, Callable[[Any], str]]  # a heading, and how to show a value if not plainly


@dataclass(frozen=True)
class Grid:
    title: str
    headings: list[str]
    rows: list[list[str]]


def number(value: Any, digits: int = 3) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, list):
        return " to ".join(number(item, digits) for item in value)
    if isinstance(value, float):
        if 0 < abs(value) < 1e-3 or abs(value) >= 1e6:
            return f"{value:.{digits - 1}e}"
        return f"{value:.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"
    return str(value)


def chance(value: Any) -> str:
    """A probability: never rounded to a certainty, and with no digits that mean nothing."""
    if isinstance(value, list):
        return " to ".join(dict.fromkeys(map(chance, value)))
    if value is not None and 0.9995 <= value < 1:
        return f"{value:.5f}" if value < 0.999995 else "> 0.99999"
    if value is not None and 0 < value < 1e-3:
        return f"{value:.1e}" if value >= 1e-20 else "< 1e-20"
    return number(value)


def grid(
    title: str, first: str, entries: Data, columns: Mapping[str, Column], digits: int = 3
) -> Grid:
    """A row for each entry, and a column for each dotted key of `columns` that some entry has."""
    plainly = partial(number, digits=digits)
    headings, rows = [first], [[name] for name in entries]
    for key, column in columns.items():
        values = [_at(entry, key) for entry in entries.values()]
        if any(value is not None for value in values):
            heading, show = (column, plainly) if isinstance(column, str) else column
            headings.append(heading)
            for row, value in zip(rows, values, strict=True):
                row.append("-" if value is None else show(value))
    return Grid(title, headings, rows if len(headings) > 1 else [])


def _at(entry: Any, key: str) -> Any:
    for part in key.split("."):
        entry = entry.get(part) if isinstance(entry, Mapping) else None
    return entry
