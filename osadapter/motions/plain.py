"""Records in plain tables of numbers, under any heading."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..core.cautions import Caution
from ..core.files import parse_number
from ..core.problem import Floats
from ..errors import InputError
from ..tables.cells import COMMENT, Rows, numbers, rises
from ..tables.columns import unknown_heading
from ..tables.headings import Heading
from ..tables.layout import Table, split_numbers
from ..tables.units import normalised, one_acceleration
from ..tables.vocabulary import Quantity
from .components import header_says_vertical, vertical_channels
from .record import Channel, miscount
from .steps import even_step, same_step, stated_steps

_COUNT = re.compile(
    r"(?:no\. of points|npts|点数)\s*[:=：]?\s*(\d+)|(\d+)\s+points\b(?!\s*(?:/|per))", re.I
)
_CARD = re.compile(r"(\d+)\s+(\d*\.\d+)\s+[\d.]+\s*\(\d+F\d")  # count, step, peak, format
_COMPONENT = re.compile(
    r"(?<![a-z])(?:[nsewxyzuvlt]|n[-/]?s|e[-/]?w|sn|we|u[-/]?d|up|h\d?|f[np]|a[xyz]|ch[a-z]*|[bhe][hnl][enz])"
    r"(?![a-z])|north|east|hori|vert|long|trans|南北|东西|水平|竖"
)
_SCALE = re.compile(
    r"(?:scal\w+ factor|multiply by|divide by)[\s:=]*(?!1(?:\.0*)?(?![\d.]))[\d.]+", re.I
)
_TIME_UNIT = re.compile(r"(?:times?|时间|(?<![a-z])t)\s*(?:[(\[][^)\]]*[)\]]|(?:/|in )\s*[a-z]+)")
_LONGEST_PERIOD = 20


class NotATableError(InputError):
    """The file has a layout of its own, so no single cell is to blame."""


@dataclass(frozen=True)
class _Series:
    """A column of values, with its times if it has any."""

    heading: Heading
    values: Floats
    step: float | None = None
    time_heading: Heading | None = None


def read_plain(lines: list[str]) -> list[Channel]:
    if (table := split_numbers(lines)) is None:
        raise NotATableError("no line starts with a number")
    _refuse_own_layout(table.rows)
    refuse_other_quantities(table.above)
    values = numbers(table.rows)
    _refuse_bare_count(table.rows, values)
    if (values >= 0).all():
        _refuse_spectrum(table)
    found = _in_pairs(table, values) or _in_columns(table, values)
    found = [series for series in found if _may_be_acceleration(series.heading)]
    names = [str(series.heading) for series in found]
    vertical = vertical_channels(names)
    if len(found) == 1:
        lone = _lone_heading(table)
        if not _may_be_acceleration(lone) and not one_acceleration(table.above):
            return []
        above = table.above if len(table.headings) == 1 else table.titles
        vertical = [vertical_channels([names[0] or str(lone)])[0] or header_says_vertical(above)]
    return [
        replace(_channel(series, table), vertical=up)
        for series, up in zip(found, vertical, strict=True)
    ]


def refuse_other_quantities(header: list[str]) -> None:
    lines = [Heading((line,)) for line in header]
    if not any(line.named(Quantity.ACCELERATION) for line in lines):
        for number, line in enumerate(lines, 1):
            if line.named(Quantity.VELOCITY_OR_DISPLACEMENT):
                raise InputError(f"line {number}: velocity or displacement, not acceleration")


def _channel(series: _Series, table: Table) -> Channel:
    peak, stated = float(np.abs(series.values).max()), stated_steps(table.above)
    units = series.heading.acceleration(peak) or one_acceleration(table.above, peak)
    warnings = _unknown_headings(series, table)
    if (count := _stated_count(table)) is not None:
        warnings += miscount(count, len(series.values))
    if factor := next(filter(None, map(_SCALE.search, table.above)), None):
        warnings.append(
            Caution(
                "scale-factors-unused",
                f"the header speaks of '{factor[0]}', which was not applied; `scale` does that",
            )
        )
    step = series.step or (stated[0] if len(stated) == 1 else None)
    if series.step and stated and not any(same_step(one, series.step) for one in stated):
        warnings.append(
            Caution(
                "record-step",
                f"the header speaks of a step of {stated[0]:g} s, but the times, which were used, "
                f"step by {series.step:g} s",
            )
        )
    others = () if step else tuple(stated)
    return Channel(series.values, step, units, str(series.heading), tuple(warnings), False, others)


def _unknown_headings(series: _Series, table: Table) -> list[Caution]:
    unknown = []
    if series.time_heading and not series.time_heading.quantity(Quantity.TIME, Quantity.PERIOD):
        unknown.append((series.time_heading, "time in s"))
    heading = series.heading or (_lone_heading(table) if len(table.above) == 1 else Heading())
    known = heading.quantity(Quantity.ACCELERATION) or _COMPONENT.search(heading.text)
    if heading and not known and not stated_steps([str(heading)]):
        unknown.append((heading, "acceleration"))
    return [warning for one in unknown for warning in unknown_heading(*one)]


def _lone_heading(table: Table) -> Heading:
    """Above a single column, only a short line that is no comment can be told from a title."""
    last = table.headings[0].cells[-1:]
    if len(table.headings) > 1 or not last or len(last[0].split()) > 3:
        return Heading()
    return Heading() if COMMENT.match(table.above[-1]) else Heading(last)


def _stated_count(table: Table) -> int | None:
    prose = "\n".join(table.above)
    match = _COUNT.search(prose) or _CARD.search(prose)
    return int(match[1] or match[2]) if match else None


def _may_be_acceleration(heading: Heading) -> bool:
    other = Quantity.VELOCITY_OR_DISPLACEMENT
    return heading.quantity(Quantity.ACCELERATION, other) is not other


def _in_columns(table: Table, values: Floats) -> list[_Series]:
    rows, headings, width = table.rows, table.headings, len(table.headings)
    _require_width(rows[:-1], width)
    if width == 1 and len(values) > 9 and np.all(np.diff(values) > 0):
        raise InputError("the only column rises steadily: it is a time, not an acceleration")
    grid = values[: len(values) // width * width].reshape(-1, width)
    # T may also be the transverse component, and S the southward one.
    named = [
        i for i, h in enumerate(headings) if h.quantity(Quantity.TIME) and not h.acceleration()
    ]
    spelt_out = [i for i in named if len(headings[i].text) > 1]
    times = [i for i in named if rises(grid[:, i])] or spelt_out[:1]
    counter = width > 1 and 0 not in times and len(grid) > 2 and np.all(np.diff(grid[:, 0]) == 1)
    first = int(counter)
    if width > first + 1 and not times and rises(grid[:, first]):
        times = [first]
    if width == 1 or not (times or counter or _side_by_side(table, grid, len(values))):
        return [_Series(Heading(), values)]
    _require_width(rows[-1:], width)
    if width == first + 1:
        times = []
    # Channels that lie side by side may each have their own times.
    times += [i for i in range(first + 2, width - 1, 2) if times and _is_steady(grid[:, i])]
    found, lines = [], [number for number, _ in rows]
    for i in (i for i in range(first, width) if i not in times):
        series = _Series(headings[i], grid[:, i])
        if times:
            own = max((t for t in times if t < i), default=times[0])
            step = even_step(grid[:, own], lines) * headings[own].seconds
            series = replace(series, step=step, time_heading=headings[own])
        found.append(series)
    return found


def _require_width(rows: Rows, width: int) -> None:
    for number, cells in rows:
        if len(cells) != width:
            raise InputError(f"line {number}: {len(cells)} value(s), but other lines have {width}")


def _is_steady(column: Floats) -> bool:
    return len(column) > 2 and bool(np.all(np.diff(column) > 0))


def _in_pairs(table: Table, values: Floats) -> list[_Series]:
    """One history as pairs of time and value, which go on along the lines or down the columns."""
    if len(table.headings) < 4 or any(len(cells) % 2 for _, cells in table.rows):
        return []
    places = [(line, i) for line, cells in table.rows for i in range(0, len(cells), 2)]
    lines, columns = np.array(places).T
    for order in (np.arange(len(lines)), np.argsort(columns, kind="stable")):
        pairs = values.reshape(-1, 2)[order]
        for time in (0, 1):
            if _is_one_clock(pairs[:, time]):
                heading = table.headings[time]
                unit = heading or _time_in_title(table.above)
                step = even_step(pairs[:, time], lines[order].tolist()) * unit.seconds
                return [_Series(table.headings[1 - time], pairs[:, 1 - time], step, heading)]
    return []


def _time_in_title(above: list[str]) -> Heading:
    """Just the words on the time, for a title names other units and factors too."""
    found = _TIME_UNIT.search(normalised(" ".join(above)))
    return Heading((found[0],)) if found else Heading()


def _is_one_clock(times: Floats) -> bool:
    """One stray time is a fault to be named, and no reason to read the table otherwise."""
    gaps = np.diff(times)
    in_place = np.abs(times - np.sort(times)) <= 2 * np.median(gaps)
    return bool(np.mean(gaps > 0) > 0.9 and in_place.mean() > 0.9)


def _side_by_side(table: Table, grid: Floats, count: int) -> bool:
    """Whether the columns are channels, rather than one history that is read row by row."""
    if count != grid.size or _stated_count(table) == count:
        return False
    down, along = np.abs(np.diff(grid, axis=0)), np.abs(np.diff(grid.ravel()))
    named = len(table.headings) <= 3 and any(table.headings)
    if named and len(grid) > 20 and along.mean() < 0.8 * down.mean():
        named = all(_COMPONENT.search(heading.text) for heading in table.headings)  # or a title
    named = named or all(heading.quantity(Quantity.ACCELERATION) for heading in table.headings)
    return named or (len(grid) > 20 and bool(down.mean() < 0.8 * along.mean()))


def _refuse_own_layout(rows: Rows) -> None:
    """Blocks of another width, or text between them, make some agency's format."""
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    odd = [number for number, cells in rows[:-1] if _is_odd(cells, width)]
    # Pairs that run down the columns leave the last of them short.
    shortened = [n for n, cells in rows[:-1] if len(cells) == width - 2 and width > 2]
    if len(odd) > 1 and odd != shortened:
        raise NotATableError(f"lines {odd[0]} and {odd[1]} are unlike the other rows")


def _is_odd(cells: list[str], width: int) -> bool:
    if len(cells) != width:
        return True
    return parse_number(cells[0]) is None and sum(map(str.isalpha, "".join(cells))) > 6


def _refuse_bare_count(rows: Rows, values: Floats) -> None:
    """Some programs write the number of points, and the step, above the values with no label."""
    for i, value in enumerate(values[:2]):
        if value > 9 and value in (len(values) - 2, len(values) - 1, len(rows) - 1):
            number = rows[i if len(rows[0][1]) == 1 else 0][0]
            raise InputError(
                f"line {number}: {value:g} is the number of points, not an acceleration; begin "
                "each line above the values with #"
            )


def _refuse_spectrum(table: Table) -> None:
    """Of a table with no negative value: by its headings, or because it falls off."""
    width, advice = len(table.headings), "A spectrum belongs in excitation.synthetic.spectrum."
    grid = numbers([row for row in table.rows if len(row[1]) == width]).reshape(-1, width)
    for heading in table.headings[:2] if width > 1 else ():
        axis = heading.quantity(
            Quantity.ACCELERATION, Quantity.TIME, Quantity.PERIOD, Quantity.FREQUENCY
        )
        named = heading.named(Quantity.PERIOD, Quantity.FREQUENCY) or axis is Quantity.FREQUENCY
        if named and axis in (Quantity.PERIOD, Quantity.FREQUENCY):
            raise InputError(f"'{heading}' makes this a spectrum, not a record. {advice}")
    for text in (*map(str, table.headings), *table.above):
        if Heading((text,)).named(Quantity.SA):
            raise InputError(f"'{text.strip()[:80]}' makes this a spectrum, not a record. {advice}")
    timed = any(re.search("time|时间", heading.text) for heading in table.headings)
    if width == 2 and len(grid) > 5 and not timed and grid[:, 1].all():
        periods, values = grid.T
        if periods.max() <= _LONGEST_PERIOD and values[periods.argmax()] < values.max() / 2:
            raise InputError(
                f"the values are all positive and fall off, as a spectrum's do. {advice} If this "
                "is a record, head its first column 'time'."
            )
