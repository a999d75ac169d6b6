"""A target spectrum from a table."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.cautions import Caution
from ..core.files import HowRead, read_text
from ..core.problem import Floats
from ..errors import InputError
from ..tables.columns import (
    Column,
    acceleration_unit,
    called,
    columns_of,
    naming,
    numeric_columns,
    only,
    refuse_unsplit_headings,
    unknown_heading,
)
from ..tables.headings import Heading
from ..tables.layout import split_columns
from ..tables.measures import Measure, damping_of, measure_of
from ..tables.units import G
from ..tables.vocabulary import Quantity
from .components import vertical_channels
from .spectrum_keys import SpectrumKeys

_PERCENTAGE = re.compile(r"(?<![\d.])([12]?\d(?:\.\d+)?)\s*%(?!\s*(?:in|/|-?\d))")
_OTHERS = (Quantity.OTHER_MEASURE, Quantity.AVERAGE_SA)
_OTHER_MEASURES = tuple(map(Measure, _OTHERS))
_NOT_A_SPECTRUM = (Quantity.RETURN_PERIOD, Quantity.RATE, Quantity.PROBABILITY)


@dataclass(frozen=True)
class TabledSpectrum:
    periods: tuple[float, ...]
    values: tuple[float, ...]  # in g

    def __call__(self, periods: Floats) -> Floats:
        """Linear between the points, level before them, and of constant displacement after them."""
        beyond = np.minimum(self.periods[-1] / periods, 1) ** 2
        values: Floats = np.interp(periods, self.periods, self.values) * beyond
        return values


def read_spectrum(path: Path, keys: SpectrumKeys) -> tuple[TabledSpectrum, HowRead]:
    lines, warnings = read_text(path).split("\n"), list[Caution]()
    with naming(path):
        table = split_columns(lines)
        refuse_unsplit_headings(table, Quantity.FREQUENCY, Quantity.VELOCITY_OR_DISPLACEMENT)
        columns = numeric_columns(columns_of(table))
        axis = _axis(columns, warnings)
        ordinate = _ordinate([c for c in columns if not _is_axis(c) and c != axis], keys, warnings)
        unit = acceleration_unit(ordinate, table.titles, keys.units, f"{keys.KEY}.units", warnings)
        titles = (damping_of(Heading((line,))) for line in table.titles)
        damping = damping_of(ordinate.heading) or next(filter(None, titles), None)
        if damping and abs(damping - keys.damping) > 1e-6:
            raise InputError(
                f"the spectrum is for a damping of {damping:g}, but {keys.KEY}.damping is "
                f"{keys.damping:g}"
            )
        if (
            (bare := _PERCENTAGE.search(ordinate.heading.text))
            and not damping
            and float(bare[1]) != 100 * keys.damping
        ):
            warnings.append(
                Caution(
                    "spectrum-damping",
                    f"if {bare[0]} in {ordinate} is its damping, set {keys.KEY}.damping",
                )
            )
        periods, meaning = _periods(axis)
        spectrum = _in_order(periods, ordinate.values() * (unit.si / G), axis.lines)
    how = f"A spectrum: {axis} as {meaning}; {ordinate} as Sa in {unit}; {len(axis.lines)} rows"
    return spectrum, HowRead.of(path.name, how, warnings)


def _is_axis(column: Column) -> Quantity | None:
    heading = column.heading
    if heading.acceleration() or measure_of(heading) or heading.named(*_NOT_A_SPECTRUM):
        return None
    if "time" in heading.text and not heading.named(Quantity.PERIOD):
        return None
    return heading.implied(Quantity.FREQUENCY) or heading.quantity(
        Quantity.FREQUENCY, Quantity.PERIOD
    )


def _is_ordinate(column: Column) -> bool:
    heading = column.heading
    if measure_of(heading) in _OTHER_MEASURES:
        return False
    return bool(heading.quantity(Quantity.SA, Quantity.ACCELERATION))


def _axis(columns: list[Column], warnings: list[Caution]) -> Column:
    for kind in (Quantity.PERIOD, Quantity.FREQUENCY):
        if found := [column for column in columns if _is_axis(column) is kind]:
            if len({tuple(column.cells) for column in found}) > 1:
                raise InputError("several columns give different periods; keep one spectrum")
            return found[0]
    unknown = [column for column in columns if not _is_ordinate(column)]
    spectral = any(column.heading.named(Quantity.SA) for column in columns)
    if unknown and unknown[0].heading.named(Quantity.TIME) and not spectral:
        raise InputError(f"{unknown[0]} makes this a record, not a spectrum")
    if not unknown or unknown[0].heading.quantity(*_NOT_A_SPECTRUM, *_OTHERS):
        raise InputError("no column gives the period or the frequency")
    warnings += unknown_heading(unknown[0].heading, "the period in s")
    return unknown[0]


def _ordinate(columns: list[Column], keys: SpectrumKeys, warnings: list[Caution]) -> Column:
    """A column that does not say what it holds may well be the spectrum that is meant."""
    found = [column for column in columns if _is_ordinate(column) or not _is_other(column)]
    vertical = vertical_channels([str(column.heading) for column in found])
    found = [column for column, up in zip(found, vertical, strict=True) if not up] or found
    if keys.column is not None:
        found = [called(columns, keys.column, f"{keys.KEY}.column")]
    column = only(found or columns[:1], "the spectral acceleration", f"{keys.KEY}.column")
    if not _is_ordinate(column):
        if _is_other(column):
            raise InputError(f"{column} is not an acceleration; the target must be Sa")
        warnings += unknown_heading(column.heading, "Sa")
    if vertical_channels([str(column.heading)])[0]:
        warnings.append(
            Caution(
                "vertical-component", f"{column} is vertical, but is the target of every component"
            )
        )
    return column


def _is_other(column: Column) -> bool:
    heading = column.heading
    rates = heading.named(*_NOT_A_SPECTRUM) and not re.search(r"\d", heading.text)
    return bool(rates) or measure_of(heading) in _OTHER_MEASURES


def _periods(axis: Column) -> tuple[Floats, str]:
    values = axis.values()
    if re.match(r"\s*t\s*/\s*t", axis.heading.text):
        raise InputError(f"{axis} is a ratio of periods; give them in seconds")
    if _is_axis(axis) is not Quantity.FREQUENCY:
        seconds = axis.heading.seconds
        return values * seconds, f"the period in {'s' if seconds == 1 else f'{seconds:g} s'}"
    cycle, unit = (2 * np.pi, "rad/s") if axis.heading.is_circular else (1.0, "Hz")
    with np.errstate(divide="ignore"):
        return cycle / values, f"the frequency in {unit}"


def _in_order(periods: Floats, values: Floats, lines: list[int]) -> TabledSpectrum:
    points: dict[float, float] = {}
    for period, value, line in zip(periods.tolist(), values.tolist(), lines, strict=True):
        if period == np.inf:  # a frequency of zero
            continue
        if period < 0 or value <= 0:
            raise InputError(f"line {line}: Sa must be positive, and the period not negative")
        # Tables often give a corner twice, once for each branch.
        if abs(points.setdefault(period, value) / value - 1) > 0.01:
            raise InputError(f"line {line}: the period {period:g} s comes again, with another Sa")
    if len(points) < 2:
        raise InputError("at least two periods are needed")
    order = sorted(points)
    return TabledSpectrum(tuple(order), tuple(points[period] for period in order))
