"""A table's columns, and choosing among them."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.cautions import Caution
from ..core.files import parse_number
from ..core.problem import Floats
from ..errors import InputError
from .headings import Heading
from .layout import Table
from .units import Unit, one_acceleration, settle_acceleration
from .vocabulary import Quantity


@dataclass(frozen=True)
class Column:
    number: int  # from 1
    heading: Heading
    cells: list[str]
    lines: list[int]

    def __str__(self) -> str:
        return f"'{self.heading}'" if self.heading else f"column {self.number}"

    @property
    def is_numeric(self) -> bool:
        found = sum(parse_number(cell.removesuffix("%")) is not None for cell in self.cells)
        return 2 * found >= len(self.cells)

    @property
    def counts_rows(self) -> bool:
        starts = ([str(n) for n in range(first, first + len(self.cells))] for first in (0, 1))
        return self.cells in starts

    def values(self, blank: float | None = None, percent: bool = False) -> Floats:
        """`blank` stands for an empty cell. `percent` lets a cell or the heading say so."""
        values, all_percent = [], self.heading.is_percent
        for line, cell in zip(self.lines, self.cells, strict=True):
            value = parse_number(cell.removesuffix("%") if percent else cell) if cell else blank
            if value is None:
                found = f"'{cell[:30]}' is not a finite number" if cell else "a value is missing"
                raise InputError(f"line {line}: {found}, under {self}")
            in_percent = percent and (all_percent or cell.endswith("%"))
            values.append(value / 100 if in_percent else value)
        return np.array(values)


def columns_of(table: Table) -> list[Column]:
    lines, rows = [line for line, _ in table.rows], [cells for _, cells in table.rows]
    return [
        Column(i + 1, heading, ["".join(cells[i : i + 1]) for cells in rows], lines)
        for i, heading in enumerate(table.headings)
    ]


def numeric_columns(columns: Sequence[Column]) -> list[Column]:
    """Without those that only number the rows or place the site."""
    labels = (Quantity.ID, Quantity.LONGITUDE, Quantity.LATITUDE)
    numeric = [column for column in columns if column.is_numeric]
    kept = [c for c in numeric if not (c.heading.named(*labels) and not c.heading.acceleration())]
    if len(kept) > 2 and not kept[0].heading and kept[0].counts_rows:
        return kept[1:]
    return kept if len(kept) > 1 else numeric


def called(columns: Sequence[Column], wanted: int | str, key: str) -> Column:
    """By its heading, or its number from 1."""

    def squeezed(text: object) -> str:
        return "".join(str(text).lower().split())

    found = [column for column in columns if squeezed(column.heading) == squeezed(wanted)]
    if isinstance(wanted, int):
        found = [column for column in columns if column.number == wanted] or found
    if not found:
        raise InputError(f"{key}: there is no column {wanted!r} of numbers; {listing(columns)}")
    return found[0]


def only(columns: Sequence[Column], what: str, key: str) -> Column:
    if len(columns) > 1:
        raise InputError(f"several columns could be {what}; choose with {key}: {listing(columns)}")
    if not columns:
        raise InputError(f"no column gives {what}")
    return columns[0]


def listing(columns: Sequence[Column]) -> str:
    named = [f"{one.number} {one}" if one.heading else str(one.number) for one in columns[:12]]
    return ", ".join(named) + (", ..." if len(columns) > 12 else "")


def unknown_heading(heading: Heading, meaning: str) -> list[Caution]:
    """A warning; none for a column that has no heading."""
    if not heading:
        return []
    return [
        Caution(
            "heading-unknown",
            f"the heading '{heading}' says nothing known, so the column was read as {meaning}",
        )
    ]


def acceleration_unit(
    column: Column, titles: Sequence[str], given: str | None, key: str, warnings: list[Caution]
) -> Unit:
    """Of a curve: the heading's, else that of the text above, else the study's, else g."""
    if re.search("alpha|α|影响系数", column.heading.text):
        titles = ()  # GB 50011's coefficient is Sa in g, whatever the unit of the PGA above it
    stated = column.heading.acceleration() or one_acceleration(titles)
    if stated and given is None and re.search(r"\d\s*(gal|[cm]?m/s|g\b)", column.heading.text):
        warnings.append(
            Caution(
                "unit-assumed",
                f"the unit of {column} was taken to be {stated}; it might name a level",
            )
        )
    if re.search(r"normali[sz]|/\s*(?:pga|a_?g|a_?max)\b|β|放大|规准", column.heading.text):
        warnings.append(
            Caution(
                "spectrum-shape",
                f"{column} is a shape, and was read as for a PGA of 1 g; scale it with pga",
            )
        )
    if unit := settle_acceleration(stated, given, key):
        return unit
    if re.search(r"(?<![a-z])(?:[cm]?m|in|ft)\s*/|[(\[]\s*%\s*[)\]]", column.heading.text):
        raise InputError(f"the unit of {column} is no known one of acceleration; give {key}")
    if column.heading.named(*Quantity) and not re.search("alpha|α|系数", column.heading.text):
        warnings.append(
            Caution(
                "unit-assumed",
                f"the heading {column} names no unit, so g was taken; {key} gives another",
            )
        )
    return Unit("g")


def refuse_unsplit_headings(table: Table, *kinds: Quantity) -> None:
    """Headings that could not be matched to the columns must not pass for a title."""
    if any(heading.quantity(*Quantity) for heading in table.headings):
        return
    for number, line in list(enumerate(table.above, 1))[-3:]:
        heading = Heading((line,))
        if heading.named(*kinds) or heading.implied(*kinds) is Quantity.FREQUENCY:
            raise InputError(
                f"line {number}: cannot tell which column is which in '{line.strip()[:80]}'. Put "
                "a heading above each, parted by commas or tabs."
            )


@contextmanager
def naming(file: Path | str) -> Iterator[None]:
    """Errors get the file's name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except (ArithmeticError, csv.Error) as error:
        raise InputError(f"{file}: the file is damaged ({error})") from None
