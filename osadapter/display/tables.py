"""Tables of text, which the report lays out for a terminal or a page."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from .numbers import NOTHING

Row = TypeVar("Row", contravariant=True)
T = TypeVar("T")


@dataclass(frozen=True)
class TextTable:
    """One without rows is not shown."""

    title: str
    headings: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Column(Generic[Row]):
    heading: str
    cell: Callable[[Row], str]


def tabulate(
    title: str, first_heading: str, rows: Iterable[tuple[str, T]], columns: Iterable[Column[T]]
) -> TextTable:
    """Each row is a name and what the columns read. A column with nothing in it is left out."""
    named = list(rows)
    headings, lines = [first_heading], [[name] for name, _ in named]
    for column in columns:
        cells = [column.cell(row) for _, row in named]
        if any(cell != NOTHING for cell in cells):
            headings.append(column.heading)
            for line, cell in zip(lines, cells, strict=True):
                line.append(cell)
    return TextTable(title, headings, lines if len(headings) > 1 else [])


def only_for(kind: type[T], columns: Iterable[Column[T]]) -> list[Column[object]]:
    """For a table whose rows are of several kinds, as in a sweep over methods."""

    def guarded(column: Column[T]) -> Column[object]:
        return Column(
            column.heading, lambda row: column.cell(row) if isinstance(row, kind) else NOTHING
        )

    return [guarded(column) for column in columns]
