"""Finding a table in a text: the lines above it, its headings and its rows."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..core.files import parse_number
from ..errors import InputError
from .cells import (
    COMMENT,
    NUMBERS_ONLY,
    Rows,
    delimiter_of,
    delimiter_of_numbers,
    numeric_places,
    rows_of,
    split_line,
    without_thousands,
)
from .headings import Heading
from .vocabulary import Quantity

_RULE = re.compile(r"[\s,;=+_#*-]*")


@dataclass(frozen=True)
class Table:
    above: list[str]  # the lines before the first row, headings included
    titles: list[str]  # those without the headings
    headings: list[Heading]  # one for each column; blank where there is none
    rows: Rows


def split_numbers(lines: list[str]) -> Table | None:
    """A table of numbers, under any text. None if no line starts with a number."""
    plain = any(map(NUMBERS_ONLY.fullmatch, lines))
    delimiter = delimiter_of_numbers(lines) if plain else delimiter_of(lines)
    rows = rows_of(lines, delimiter)
    if rows and all(not cells[0] for _, cells in rows[-50:]):
        rows = [(number, cells if cells[0] else cells[1:]) for number, cells in rows]
    found = (i for i, (_, cells) in enumerate(rows) if _starts_data(cells) and not _is_title(cells))
    if (start := next(found, None)) is None:
        return None
    if re.fullmatch(r"end|eof", " ".join(rows[-1][1]), re.IGNORECASE):
        rows.pop()
    width = len(rows[start][1])
    # A first row whose time is spoilt is no heading.
    before = rows[start - 1][1] if start else []
    numeric = len(before) == width > 1 and None not in map(parse_number, before[1:])
    if numeric and not re.search(r"dt|npts|step|points|[:=]", before[0], re.IGNORECASE):
        start -= 1
    above = lines[: rows[start][0] - 1]
    table = _headed(above, rows[start:], delimiter, width, range(width, width + 1))
    return table if plain else _without_remarks(table)


def split_columns(lines: list[str]) -> Table:
    """A table with two or more columns of numbers, and any others of text."""
    delimiter = delimiter_of(lines)
    rows = rows_of(lines, delimiter)
    if turned := _turned(lines, rows):
        return turned
    places = [numeric_places(cells) for _, cells in rows]
    if not (numeric := [own for own in places if len(own) > 1]):
        raise InputError("no line holds two numbers or more")
    tally = Counter(place for own in numeric for place in own)
    usual = {place for place, count in tally.items() if 2 * count > len(numeric)} or numeric[-1]

    def is_data(i: int) -> bool:
        cells = rows[i][1]
        return bool(places[i] & usual) and not _is_heading(cells, min(usual))

    start = next((i for i, own in enumerate(places) if usual <= own and is_data(i)), None)
    if start is None:
        raise InputError("no line holds a row of numbers")
    while start and is_data(start - 1):
        is_short = len(rows[start - 1][1]) <= max(usual)
        if is_short and not (start > 1 and _known(rows[start - 2][1]) > 1):
            break  # a title with a number in it
        start -= 1  # a row with a spoilt cell, which will be named
    if len(earlier := [n for n, cells in rows[:start] if len(numeric_places(cells[:2])) == 2]) > 2:
        raise InputError(
            f"the file holds more than one table, from lines {earlier[0]} and {rows[start][0]}; "
            "save the one that is meant by itself"
        )
    end = max(i for i, own in enumerate(places) if own & usual) + 1  # without a closing remark
    above, width = lines[: rows[start][0] - 1], max(len(cells) for _, cells in rows[start:end])
    counts = range(width, width + 1) if delimiter == " " else range(max(usual) + 1, 1000)
    return _headed(above, rows[start:end], delimiter, width, counts)


def _starts_data(cells: list[str]) -> bool:
    first = cells[0].lower().lstrip("+-")
    return first in ("nan", "inf", "n/a") or first[:1] == "#" or parse_number(first) is not None


def _is_title(cells: list[str]) -> bool:
    """Prose that begins with a year, a count or the step. A value with a remark is none."""
    words = " ".join(cells[1:])
    if re.search(r"step|interval|(?<![a-z])dt\b|步长|间隔", words, re.IGNORECASE):
        return True
    return bool(re.fullmatch(r"[1-9]\d+", cells[0])) and sum(map(str.isalpha, words)) > 9


def _is_heading(cells: list[str], first: int) -> bool:
    """Headings may be numbers too, as in "T (s), 475, 2475"."""
    cell = cells[first] if first < len(cells) else ""
    heading = Heading((cell,))
    return parse_number(cell) is None and bool(heading.named(*Quantity) or heading.acceleration())


def _turned(lines: list[str], rows: Rows) -> Table | None:
    """A table that runs along its lines, with its headings at their start."""
    lying = [(n, cells) for n, cells in rows if len(numeric_places(cells)) > 2]
    along = all(_is_heading(c, 0) and len(numeric_places(c)) == len(c) - 1 for _, c in lying)
    if not along or len(lying) != 2 or len({len(cells) for _, cells in lying}) > 1:
        return None
    names, *values = zip(*(cells for _, cells in lying), strict=True)
    turned = [(lying[1][0], list(cells)) for cells in values]
    above = lines[: lying[0][0] - 1]
    return Table(above, above, [Heading((name,)) for name in names], turned)


def _headed(above: list[str], rows: Rows, delimiter: str, width: int, counts: range) -> Table:
    """A line of headings has one of these `counts` of cells. There may be two such lines."""
    fitting: dict[int, list[str]] = {}
    places = [i for i, line in enumerate(above) if not _RULE.fullmatch(line)][-20:]
    for i in places:
        line = above[i]
        if COMMENT.match(line) and not re.match(r"\s*%\s*in \d", line):
            line = COMMENT.sub("", line, 1)
        ways = [[line]] if width == 1 else _ways_to_split(line, delimiter)
        if cells := next((cells for cells in ways if len(cells) in counts), None):
            fitting[i] = cells
    chosen = [i for i in places[-2:] if i in fitting]
    if not any(_known(fitting[i]) for i in chosen):  # remarks may follow the headings
        chosen = [i for i, cells in fitting.items() if _known(cells) > 1][-1:] or chosen
    count = max([width, *(len(fitting[i]) for i in chosen)])
    headings = [
        Heading(tuple("".join(fitting[i][place : place + 1]).strip() for i in chosen))
        for place in range(count)
    ]
    titles = [line for i, line in enumerate(above) if i not in chosen[-1:]]
    return Table(above, titles, headings, without_thousands(rows))


def _without_remarks(table: Table) -> Table:
    """Without the last columns, if they hold no number in any row."""
    count = 1 + max(max(numeric_places(cells), default=0) for _, cells in table.rows)
    if len(table.rows) < 3 or not any(table.headings[count:]):
        return table
    rows = [(line, cells[:count]) for line, cells in table.rows]
    return replace(table, headings=table.headings[:count], rows=rows)


def _known(cells: list[str]) -> int:
    return sum(bool(Heading((cell,)).quantity(*Quantity)) for cell in cells)


def _ways_to_split(line: str, delimiter: str) -> Iterator[list[str]]:
    """Headings hold spaces, and are often parted otherwise than the numbers below them."""
    if delimiter != " ":
        # A comma in brackets, as in "Sa (1 s, 5%)", parts nothing.
        cells = split_line(re.sub(r",(?=[^(\[]*[)\]])", "\a", line), delimiter)
        yield [cell.replace("\a", ",") for cell in cells]
        return
    yield re.sub(r"\s+(?=[(\[])", "", line).split()
    for mark in (r"\s*[\t;|]\s*|\s{2,}", r"\s*[,，]\s*", r"(?<=[)\]）])\s+(?![(\[（])"):
        yield re.split(mark, line.strip())
    yield split_line(line.strip(), ",") if '"' not in line else re.findall(r'"([^"]*)"', line)
