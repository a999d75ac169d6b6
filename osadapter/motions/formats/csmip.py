"""California's CSMIP: volume 1 is uncorrected, and volume 2 corrected."""

import re

import numpy as np

from ...core.cautions import Caution
from ...errors import InputError
from ...tables.cells import numbers
from ...tables.units import G, Unit, one_acceleration
from ..record import Channel
from .fields import NUMBER, component, find, need, rows_from, values_from

_CHANNEL = r"^chan\s+\d+:\s*(.+?)(\s{2,}|\s*$)"
_EVEN = rf"(\d+) points of accel data equally spaced at\s*{NUMBER}"
_HEADER_LINES = 27  # of volume 1: 13 of text, 7 of whole numbers and 7 of reals
_PAIR_WIDTH = 7


def corrected(lines: list[str]) -> list[Channel] | None:
    if not find(r"points of (accel|veloc|displ) data equally spaced", lines[:80]):
        return None
    channels, name = [], ""
    for i, line in enumerate(lines):
        if label := re.match(_CHANNEL, line, re.IGNORECASE):
            name = label[1]
        if match := re.search(_EVEN, line, re.IGNORECASE):
            after = find(r"points of|^/&", lines[i + 1 :])
            end = i + 1 + after[0] if after else None
            values = values_from(lines, i + 1, int(match[1]), _width(line, 10), end)
            channels.append(component(values, float(match[2]), one_acceleration([line]), name))
    return channels


def uncorrected(lines: list[str]) -> list[Channel] | None:
    starts = [i for i, line in enumerate(lines) if line[:24].lower() == "uncorrected accelerogram"]
    if starts[:1] != [0] or not find(_CHANNEL, lines[:13]):
        return None
    ends = [*starts[1:], len(lines)]
    return [_uncorrected_channel(lines, *span) for span in zip(starts, ends, strict=True)]


def _uncorrected_channel(lines: list[str], start: int, end: int) -> Channel:
    head, first = lines[start : start + 13], start + _HEADER_LINES
    name = need(_CHANNEL, head, "the channel")[1]
    count = int(need(r"No\. of points\s*=\s*(\d+)", head, "the number of points")[1])
    said = need(r"^Units of uncor\w* \w+ (?:are sec and|is)\s+(\S+?)\s*\.?(\s|$)", head, "units")[1]
    units, declaration = one_acceleration([f"units: {said}"]), "".join(lines[first : first + 1])
    if rate := re.search(rf"points at\s*{NUMBER}\s*pts/sec", declaration, re.IGNORECASE):
        step = 1 / float(rate[1])
    elif even := re.search(_EVEN, declaration, re.IGNORECASE):
        step = float(even[2])
    else:
        return _checked(_digitised(lines, first, end, count, units, name), head)
    values = values_from(lines, first + 1, count, _width(declaration, 9), end)
    return _checked(component(values, step, units, name), head)


def _digitised(
    lines: list[str], start: int, end: int, count: int, units: Unit | None, name: str
) -> Channel:
    """Pairs of time and value. Those taken from film are only about evenly spaced."""
    pairs = numbers(rows_from(lines, start, _PAIR_WIDTH, end))
    if len(pairs) < 2 * count or count < 2:
        raise InputError(
            f"line {start}: {count} pairs are declared, but there are {len(pairs) // 2}"
        )
    times, values = pairs[: 2 * count].reshape(-1, 2).T
    if np.diff(times).min() < 0 or not (step := round(float(np.ptp(times)) / (count - 1), 3)):
        raise InputError(f"line {start + 1}: the times of this channel do not rise")
    even = times[0] + step * np.arange(round(np.ptp(times) / step) + 1)
    if len(even) == count and np.abs(even - times).max() < 0.1 * step:
        return component(values, step, units, name)
    warning = Caution(
        "record-interpolated",
        f"the times are uneven, so the values were interpolated at steps of {step:g} s",
    )
    return component(np.interp(even, times, values), step, units, name, (warning,))


def _checked(channel: Channel, head: list[str]) -> Channel:
    """Volume 1 comes in g and in tenths of g, so the stated peak must bear the unit out."""
    stated = find(rf"Max\s*=\s*{NUMBER}\s*g\b", head)
    if stated and channel.units and len(channel.values):
        peak, wanted = np.abs(channel.values).max() * channel.units.si / G, abs(float(stated[1][1]))
        if abs(peak - wanted) > 0.002 + 0.3 * wanted:
            raise InputError(
                f"channel {channel.name}: the header gives a peak of {wanted:g} g, but in "
                f"{channel.units} the values reach {peak:.3g} g"
            )
    return channel


def _width(line: str, usual: int) -> int:
    field = re.search(r"\(\d+f(\d+)\.", line, re.IGNORECASE)
    return int(field[1]) if field else usual
