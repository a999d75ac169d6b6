"""Plain tables of numbers, under any heading."""

import csv
import re
from decimal import Decimal
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import parse_number, read_text
from ..problem import Floats
from .record import Channel, units_in

Rows = list[tuple[int, list[str]]]

_NO_VALUE = r"(?:#(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!))"  # a spreadsheet's errors
_COMMENT = re.compile(rf"""\s*["']?(?!{_NO_VALUE})([#$%!|*]|//|sep=)""")
_OTHER = re.compile(r"\bvel(oc\w*)?\b|\bdisp(l\w*)?\b|(?<!加)速度|位移|変位", re.IGNORECASE)
_ACCELERATION = re.compile(r"\bacc|加速度", re.IGNORECASE)
_TIME = re.compile(r"\s*(t\b|t_|time|zeit|temps|tiempo|sec|时间|時間|時刻)", re.IGNORECASE)
_STEP = re.compile(
    r"(?:\bdt|time step|intervals? of|spacing of|时间间隔|时间步长)\s*[:=：]?\s*"
    r"(\d*[.,]?\d+(?:e-\d+)?)\s*(ms|毫秒)?",
    re.IGNORECASE,
)
_COUNT = re.compile(r"(?:no\. of points|npts|点数)\s*[:=：]?\s*(\d+)|(\d+)\s+points\b", re.I)
_CARD = re.compile(r"(\d+)\s+(\d*\.\d+)\s+[\d.]+\s*\(\d+F\d")  # count, step, peak, format


def header_units(lines: list[str]) -> str | None:
    """The one unit of acceleration that a header names, if it names exactly one."""
    found = set().union(*map(units_in, lines))
    return found.pop() if len(found) == 1 else None


def refuse_other_quantities(header: list[str]) -> None:
    if not any(map(_ACCELERATION.search, header)):
        for number, line in enumerate(header, 1):
            if _OTHER.search(line):
                raise InputError(f"line {number}: velocity or displacement, not acceleration")


def _cells(line: str, delimiter: str) -> list[str]:
    cells = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter))
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(lines: list[str]) -> str:
    numeric = [line for line in lines if re.fullmatch(r"""[-−+\d.,;\seEdD"]*\d[",;\s]*""", line)]
    sample = "\n".join(line.strip() for line in numeric[-200:])
    if ";" in sample or "\t" in sample:
        return ";" if ";" in sample else "\t"
    if "," not in sample:
        return " "
    if "." in sample or '"' in sample or re.search(r",\s", sample):
        return ","
    if " " in sample:
        return " "
    # "0,25" is a number with a decimal comma, unless the first column rises like a time.
    firsts = [parse_number(line.split(",")[0]) or 0.0 for line in numeric]
    return "," if re.search(r",.*,|,-", sample) or _rises(np.array(firsts)) else " "


def _rises(column: Floats) -> bool:
    return len(column) > 1 and column[0] >= 0 and bool(np.mean(np.diff(column) > 0) > 0.7)


def _is_title(cells: list[str]) -> bool:
    """Prose that begins with a year, a count or the step. A value with a remark is none."""
    words = " ".join(cells[1:])
    labelled = re.fullmatch(r"[1-9]\d+", cells[0]) or re.search(r"step|interval", words, re.I)
    return bool(labelled) and sum(map(str.isalpha, words)) > 9


def split_table(lines: list[str]) -> tuple[list[str], Rows]:
    """The column headings (none if the table has none) and the rows of numbers, by line."""
    delimiter = _delimiter(lines)
    rows = [
        (number, cells)
        for number, line in enumerate(lines, 1)
        if not _COMMENT.match(line) and (cells := _cells(line, delimiter))
    ]
    if rows and all(not cells[0] for _, cells in rows[-50:]):
        rows = [(number, cells if cells[0] else cells[1:]) for number, cells in rows]

    def is_data(cells: list[str]) -> bool:
        first = cells[0].lower().lstrip("+-")
        return first in ("nan", "inf", "n/a") or first[:1] == "#" or parse_number(first) is not None

    found = (i for i, (_, cells) in enumerate(rows) if is_data(cells) and not _is_title(cells))
    if (start := next(found, None)) is None:
        raise InputError("no line starts with a number; remove any column of text")
    width, headings = len(rows[start][1]), [""] * len(rows[start][1])
    # A first row whose time is spoilt is no heading.
    above = rows[start - 1][1] if start else []
    numeric = len(above) == width > 1 and None not in map(parse_number, above[1:])
    if numeric and not re.search(r"dt|npts|step|points|[:=]", above[0], re.IGNORECASE):
        start -= 1
    for line in [line for line in lines[: rows[start][0] - 1] if line.strip(" \t,;")][-2:]:
        line = _COMMENT.sub("", line, 1) if _COMMENT.match(line) else line
        joined = re.sub(r"\s+(?=[(\[])", "", line) if delimiter == " " else line
        if len(cells := [line] if width == 1 else _cells(joined, delimiter)) == width:
            headings = [f"{a} {b}".strip() for a, b in zip(headings, cells, strict=True)]
    return headings if any(headings) else [], rows[start:]


def numbers(rows: Rows) -> Floats:
    values = []
    for number, cells in rows:
        for cell in cells:
            if (value := parse_number(cell)) is None:
                raise InputError(f"line {number}: '{cell.strip()[:30]}' is not a finite number")
            values.append(value)
    return np.array(values)


def read_table(lines: list[str]) -> list[Channel]:
    headings, rows = split_table(lines)
    header, width = lines[: rows[0][0] - 1], len(rows[0][1])
    refuse_other_quantities(header)
    values, prose = numbers(rows), "\n".join(header)
    _refuse_bare_count(rows, values)
    for number, cells in rows[:-1]:
        if len(cells) != width:
            raise InputError(f"line {number}: {len(cells)} value(s), but other lines have {width}")
    table = values[: len(values) // width * width].reshape(-1, width)
    step, first = _stated_step(prose), 0
    named_time = [bool(_TIME.match(heading)) for heading in headings] or [False] * width
    if width > 1 and not named_time[0] and len(table) > 2 and np.all(np.diff(table[:, 0]) == 1):
        first = 1  # a row counter
    if any(named_time[first + 1 :]) and not named_time[first] and not len(values) % width:
        order = sorted(range(width), key=lambda i: (i >= first, not named_time[i]))
        table, headings = table[:, order], [headings[i] for i in order]
        rows = [(number, [cells[i] for i in order]) for number, cells in rows]
    timed = width > first + 1 and (any(named_time) or _rises(table[:, first]))
    if width == 1 and len(values) > 9 and np.all(np.diff(values) > 0):
        raise InputError("the only column rises steadily: it is a time, not an acceleration")
    if timed:
        step = _even_step(table[:, first], rows, first)
        if headings and re.search(r"(?<![a-z])(ms|msec|毫秒)\b", headings[first], re.IGNORECASE):
            step /= 1000
        first += 1
    units = header_units(header)
    if not first and (width == 1 or len(values) % width or not _side_by_side(table, headings)):
        return [Channel(values, step, units, "", _miscount(prose, len(values)))]
    if len(rows[-1][1]) != width:
        raise InputError(f"line {rows[-1][0]}: a value is missing")
    names = headings or [""] * width
    return [
        Channel(
            table[:, i], step, header_units([name]) or units, name, _miscount(prose, len(table))
        )
        for i, name in enumerate(names)
        if i >= first and (_ACCELERATION.search(name) or not _OTHER.search(name))
    ]


def _refuse_bare_count(rows: Rows, values: Floats) -> None:
    """Some programs write the number of points, and the step, above the values with no label."""
    for i, value in enumerate(values[:2]):
        if value > 9 and value in (len(values) - 2, len(values) - 1, len(rows) - 1):
            number = rows[i if len(rows[0][1]) == 1 else 0][0]
            raise InputError(
                f"line {number}: {value:g} is the number of points, not an acceleration; begin "
                "each line above the values with #"
            )


def _side_by_side(table: Floats, headings: list[str]) -> bool:
    """Whether the columns are channels, rather than one history that is read row by row."""
    down, along = np.abs(np.diff(table, axis=0)), np.abs(np.diff(table.ravel()))
    named = len(headings) <= 3 and any(headings)
    return named or (len(table) > 20 and bool(down.mean() < 0.8 * along.mean()))


def _stated_step(prose: str) -> float | None:
    if match := _STEP.search(prose):
        return (parse_number(match[1]) or 0.0) / (1000 if match[2] else 1)
    return float(card[2]) if (card := _CARD.search(prose)) else None


def _miscount(prose: str, count: int) -> tuple[str, ...]:
    match = _COUNT.search(prose) or _CARD.search(prose)
    if match and (stated := int(match[1] or match[2])) != count:
        return (f"the header speaks of {stated} points, but the file holds {count}",)
    return ()


def _even_step(times: Floats, rows: Rows, column: int) -> float:
    """The step of a time column, allowing for the rounding of its print."""
    if len(times) < 2:
        raise InputError("at least two rows are needed")
    step = float(times[-1] - times[0]) / (len(times) - 1)
    printed = [Decimal(repr(parse_number(cells[column]))) for _, cells in rows[-21:-1]]
    resolution = 10.0 ** min(int(time.as_tuple().exponent) for time in printed)
    allowed = min(max(1.01 * resolution, 0.01 * step), 0.45 * step)
    gaps, drift = np.diff(times), np.abs(times - times[0] - step * np.arange(len(times)))
    if step <= 0 or np.abs(gaps - step).max() > allowed or drift.max() > allowed:
        worst = int(np.abs(gaps - np.median(gaps)).argmax())
        raise InputError(
            f"line {rows[worst + 1][0]}: the time column is uneven: a step of {gaps[worst]:g} "
            f"among steps of {np.median(gaps):g}"
        )
    # The plainest step that the printed times allow.
    plain = [
        candidate
        for n in range(1, 12)
        for candidate in (round(step, n), 1 / max(round(1 / step), 1))
    ]
    return next((c for c in plain if abs(c - step) * (len(times) - 1) <= allowed), step)


def read_curve(path: Path, columns: str) -> Floats:
    """A table of two columns, the first rising and the second positive."""
    lines = read_text(path).split("\n")
    try:
        rows = split_table(lines)[1]
        if len(rows) < 2 or any(len(cells) != 2 for _, cells in rows):
            raise InputError(f"two columns and at least two rows are expected: {columns}")
        table = numbers(rows).reshape(-1, 2)
        if np.any(np.diff(table[:, 0]) <= 0) or np.any(table[:, 1] <= 0):
            raise InputError(f"the first column must rise and the second be positive: {columns}")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return table.T
