"""A hazard curve in two columns, perhaps among others."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Floats
from ..errors import InputError
from ..tables.columns import (
    Column,
    acceleration_unit,
    columns_of,
    numeric_columns,
    refuse_unsplit_headings,
    unknown_heading,
)
from ..tables.headings import Heading, years_above
from ..tables.layout import Table, split_columns
from ..tables.measures import Measure, measure_in_title, measure_of
from ..tables.units import Unit
from ..tables.vocabulary import YEARS_IN_WORDS, Quantity
from .hazard_choice import choose, exceedance_kind, is_intensity

_ENDLESS = re.compile(r"\+?inf(inity)?|∞|#DIV/0!", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
_SOME_SPAN = re.compile(r"years|yrs|[a-z]-year|month|week|(?<![a-z])da(?:y|ily)|life|[月天]")
_RECIPROCAL = re.compile(r"^\W*1\s*/(?!\s*(?:y|a\b|年))|\b1 in [nxy]\b")


@dataclass(frozen=True)
class HazardKeys:
    """The study's measure, and what it gives to settle a file."""

    measure: Measure
    site: int | str | tuple[float, float] | None = None
    column: int | str | None = None
    units: str | None = None
    years: float | None = None


@dataclass(frozen=True)
class Curve:
    """As the file has it."""

    intensity: Floats
    unit: Unit
    exceedance: Floats
    kind: Quantity  # a rate, a return period or a probability
    years: float | None
    exceedance_label: str
    lines: list[int]
    facts: list[str]
    warnings: list[Caution] = field(default_factory=list)


def require_measure(stated: Measure | None, where: str, wanted: Measure) -> None:
    if stated and not stated.fits(wanted):
        raise InputError(
            f"by {where}, the curve is of {stated}, but the study's is {wanted}. Set its "
            "measure and period to the curve's, or use another curve."
        )


def read_in_columns(lines: list[str], keys: HazardKeys) -> Curve:
    table = split_columns(lines)
    refuse_unsplit_headings(table, Quantity.RETURN_PERIOD, Quantity.PROBABILITY)
    table, facts = _rows_meant(table, keys)
    columns, warnings = numeric_columns(columns_of(table)), list[Caution]()
    level, exceedance = choose(columns, keys.measure, keys.column)
    kind = exceedance_kind(exceedance)
    if not kind and exceedance.heading.quantity(Quantity.PERIOD):
        raise InputError(f"{exceedance} makes this a spectrum, not a hazard curve")
    _check_measure(level, exceedance, table.titles, keys.measure)
    unit = acceleration_unit(level, table.titles, keys.units, "hazard_units", warnings)
    if not is_intensity(level):
        warnings += unknown_heading(level.heading, f"{keys.measure} in {unit}")
    meant, years = _meaning(exceedance, table.titles, keys, warnings)
    values = _values(exceedance, meant)
    if not kind:
        warnings += unknown_heading(
            exceedance.heading, "the annual rate" if meant is Quantity.RATE else "a probability"
        )
        if not is_intensity(level):
            _refuse_swapped(level.values(), values)
    if meant is Quantity.RATE and years not in (None, 1) and values.max() <= 1:
        warnings.append(
            Caution(
                "hazard-meaning",
                f"{exceedance} was read as a count; if it is a probability, head it so",
            )
        )
    facts.append(f"{level} as {keys.measure} in {unit}")
    return Curve(
        level.values(), unit, values, meant, years, str(exceedance), level.lines, facts, warnings
    )


def _meaning(
    column: Column, titles: list[str], keys: HazardKeys, warnings: list[Caution]
) -> tuple[Quantity, float | None]:
    """The kind of the exceedance, and the years that the file gives for it."""
    heading, kind = column.heading, exceedance_kind(column)
    in_words = re.search(YEARS_IN_WORDS, heading.text)
    if kind is Quantity.RETURN_PERIOD:
        if in_words or re.search(r"[(\[/]\s*100 yr\W*$", heading.text):
            raise InputError(f"the unit of {column} is not read; give the return periods in years")
        return kind, None
    not_annual = kind is Quantity.RATE and not heading.spans and _SOME_SPAN.search(heading.text)
    if (in_words or not_annual) and not keys.years:
        raise InputError(f"{column} has its span of time in words; give hazard_years")
    above, of_table = years_above(titles)
    if kind is None:
        in_percent = heading.is_percent or any(cell.endswith("%") for cell in column.cells)
        spans = {keys.years, heading.years} - {None, 1}
        kind = Quantity.PROBABILITY if spans or in_percent or of_table else Quantity.RATE
    if of_table and not heading.years and keys.years not in (None, above):
        warnings.append(
            Caution(
                "hazard-meaning",
                f"the text above the table speaks of {above:g} years, but hazard_years was used",
            )
        )
    if heading.years or keys.years:
        return kind, heading.years
    if heading.spans:
        raise InputError(f"{column} names more than one span of years; give hazard_years")
    if kind is Quantity.RATE and above not in (None, 1):
        raise InputError(
            f"the text above the table speaks of {above:g} years, and {column} does not say that "
            "it is annual. Give hazard_years: 1 for annual rates."
        )
    return kind, above


def _values(column: Column, kind: Quantity) -> Floats:
    """With the factor in the heading applied."""
    heading, factor = column.heading, column.heading.factor
    reciprocal = _RECIPROCAL.search(heading.text)
    if kind is Quantity.RETURN_PERIOD or reciprocal:
        cells = ["" if _ENDLESS.fullmatch(cell) else cell for cell in column.cells]
        blank = np.inf if cells != column.cells else None
        if all(_THOUSANDS.fullmatch(cell) for cell in cells if "," in cell):
            cells = [cell.replace(",", "") for cell in cells]
        values = replace(column, cells=cells).values(blank)
        factor = 1000 if factor == 1 and heading.years == 1000 else factor
    elif factor > 1:
        raise InputError(f"the factor in {column} may multiply or divide; put it into the values")
    else:
        values = column.values(percent=True)
    with np.errstate(divide="ignore"):
        return 1 / (factor * values) if reciprocal else factor * values


def _check_measure(level: Column, exceedance: Column, titles: list[str], wanted: Measure) -> None:
    for column in (level, exceedance):
        require_measure(measure_of(column.heading), f"its heading {column}", wanted)
    own = measure_of(level.heading) or measure_of(exceedance.heading)
    if own and (own.period or own.quantity is not Quantity.SA):
        return
    stated = {line: measure for line in titles if (measure := measure_in_title(line))}
    if stated and not any(measure.fits(wanted) for measure in stated.values()):
        line = next(iter(stated))
        require_measure(stated[line], f"the line '{line.strip()[:80]}'", wanted)


def _rows_meant(table: Table, keys: HazardKeys) -> tuple[Table, list[str]]:
    """One table may hold the curves of several sites or measures, told apart by a label."""
    columns = columns_of(table)
    kept, facts = set(range(len(table.rows))), []
    for column in (one for one in columns if not one.is_numeric):
        measures = {cell: measure_of(Heading((cell,))) for cell in set(column.cells)}
        if all(measures.values()):
            fitting = {cell for cell, one in measures.items() if one and one.fits(keys.measure)}
            if not fitting:
                require_measure(measures[column.cells[0]], str(column), keys.measure)
            kept &= {row for row, cell in enumerate(column.cells) if cell in fitting}
    for column in filter(_gives_periods, columns):
        periods = (column.values() * column.heading.seconds).tolist()
        each = [Measure(Quantity.SA, t) if t else Measure(Quantity.PGA) for t in periods]
        if not (rows := {row for row, one in enumerate(each) if one.fits(keys.measure)}):
            require_measure(each[0], str(column), keys.measure)
        kept &= rows
    if keys.site is not None:
        site = str(keys.site).lower()
        numeric = numeric_columns(columns)
        others = [column for column in columns if column not in numeric[-2:]]
        kept &= {row for c in others for row, cell in enumerate(c.cells) if cell.lower() == site}
        facts.append(f"the site '{keys.site}'")
    if not kept:
        raise InputError(f"no row is of {' at '.join([str(keys.measure), *facts])}")
    return replace(table, rows=[table.rows[row] for row in sorted(kept)]), facts


def _gives_periods(column: Column) -> bool:
    """Of Sa, so that each row has its own measure."""
    named = re.fullmatch(
        r"(?:(?:spectral )?period|t|周期)\s*[(\[/]\s*m?s(?:ec)?\W*", column.heading.text
    )
    return bool(named) and column.is_numeric and len(set(column.cells)) < len(column.cells)


def _refuse_swapped(intensity: Floats, rates: Floats) -> None:
    """Where no heading tells, the intensity comes first. Rates are far the smaller numbers."""
    intensity, rates = intensity[intensity > 0], rates[rates > 0]
    if not (len(intensity) and len(rates)):
        return
    if intensity.max() < rates.max() and intensity.min() < rates.min():
        raise InputError(
            "the columns do not look like the intensity in g and then the annual rate. Say what "
            "they are in headings, such as 'return period, PGA (gal)'."
        )
