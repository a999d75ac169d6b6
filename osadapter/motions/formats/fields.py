"""Finding a header's entries, and reading blocks of numbers."""

import re

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats
from ...errors import InputError
from ...tables.cells import Rows, numbers
from ...tables.units import Unit
from ..components import vertical_channels
from ..record import Channel

NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
GAL = Unit("cm/s2")
_END = re.compile(r"\s*(\*+\s*end|end-of-data|/&)", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"[\s,;]+|(?<=[\d.])(?=-)")


def find(pattern: str, lines: list[str]) -> tuple[int, re.Match[str]] | None:
    matches = ((i, re.search(pattern, line, re.IGNORECASE)) for i, line in enumerate(lines))
    return next(((i, match) for i, match in matches if match), None)


def need(pattern: str, lines: list[str], what: str) -> re.Match[str]:
    if found := find(pattern, lines):
        return found[1]
    raise InputError(f"the header does not give {what}")


def rows_from(lines: list[str], start: int, width: int = 0, end: int | None = None) -> Rows:
    """The cells from line index `start`, free or in fields of `width`."""
    rows = []
    for number, line in enumerate(lines[start:end], start + 1):
        if _END.match(line):
            break
        text = line.rstrip()
        if width:
            cells = [text[i : i + width] for i in range(0, len(text), width)]
        else:
            cells = [cell for cell in _RUN_TOGETHER.split(text) if cell]
        if cells:
            rows.append((number, cells))
    return rows


def values_from(
    lines: list[str], start: int, count: int | None = None, width: int = 0, end: int | None = None
) -> Floats:
    """`count` is the number that the header declares."""
    values = numbers(rows_from(lines, start, width, end))
    # Old files pad their last line with zeros.
    if count is not None and (len(values) < count or values[count:].any()):
        relation = "fewer" if len(values) < count else "more"
        raise InputError(
            f"line {start}: {count} values are declared, but there are {relation}: {len(values)}"
        )
    return values[:count]


def columns_from(rows: Rows, count: int) -> Floats:
    """(count, rows)"""
    for number, cells in rows:
        if len(cells) != count:
            raise InputError(f"line {number}: {count} values are expected")
    return np.reshape(numbers(rows), (-1, count)).T


def component(
    values: Floats,
    step: float | None,
    units: Unit | None,
    name: str,
    warnings: tuple[Caution, ...] = (),
) -> Channel:
    """A channel whose name tells whether it is vertical."""
    return Channel(values, step, units, name, warnings, vertical_channels([name])[0])
