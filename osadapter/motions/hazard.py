"""A hazard curve from a table: the annual rate at which each intensity is exceeded."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..core.cautions import Caution
from ..core.files import HowRead, read_text
from ..core.problem import Floats
from ..errors import InputError
from ..tables.columns import naming
from ..tables.units import G
from ..tables.vocabulary import Quantity
from .hazard_columns import Curve, HazardKeys, read_in_columns
from .hazard_sites import read_by_site
from .record import PLAUSIBLE_G


@dataclass(frozen=True)
class Hazard:
    intensity: Floats  # in g, rising
    rate: Floats  # positive, and never rising
    how: HowRead


def read_hazard(path: Path, keys: HazardKeys) -> Hazard:
    lines = read_text(path).split("\n")
    with naming(path):
        curve = read_by_site(lines, path, keys) or read_in_columns(lines, keys)
        rates, meaning = _annual_rates(curve, keys)
        intensity = curve.intensity * (curve.unit.si / G)
        rows = _usable_rows(intensity, rates, curve.lines)
    if (middle := np.median(intensity[rows])) > PLAUSIBLE_G[1]:
        curve.warnings.append(
            Caution(
                "hazard-implausible", f"half of the levels are above {middle:.3g} g; check the unit"
            )
        )
    facts = [*curve.facts, f"{curve.exceedance_label} as {meaning}", f"{len(rows)} levels"]
    if left := len(rates) - len(rows):
        facts.append(f"{left} left out, where the rate is zero or has no bound")
    how = HowRead.of(path.name, f"A hazard curve: {'; '.join(facts)}", curve.warnings)
    return Hazard(intensity[rows], rates[rows], how)


def _annual_rates(curve: Curve, keys: HazardKeys) -> tuple[Floats, str]:
    """Earthquakes come as a Poisson process, so P = 1 - exp(-rate × years)."""
    values, years = curve.exceedance, curve.years or keys.years
    if curve.years and keys.years and curve.years != keys.years:
        raise InputError(
            f"hazard_years: {keys.years:g} was given, but the file says {curve.years:g}"
        )
    largest = 1 if curve.kind is Quantity.PROBABILITY else np.inf
    for line, value in zip(curve.lines, values.tolist(), strict=True):
        if value < 0:
            raise InputError(f"line {line}: {curve.exceedance_label} is negative")
        if value > largest:
            raise InputError(
                f"line {line}: a probability of {value:g} is above 1. If it is in per cent, add "
                "(%) to its heading."
            )
    with np.errstate(divide="ignore"):
        if curve.kind is Quantity.RETURN_PERIOD:
            return 1 / values, "the return period in years"
        if curve.kind is Quantity.RATE:
            if years in (None, 1):
                return values, "the annual rate"
            return values / years, f"the number of times in {years:g} years"
        if not years:
            raise InputError(
                f"{curve.exceedance_label} does not say in how many years; give hazard_years"
            )
        return -np.log1p(-values) / years, f"the probability in {years:g} year(s)"


def _usable_rows(intensity: Floats, rates: Floats, lines: list[int]) -> list[int]:
    """By rising intensity, without the rows that a logarithm cannot take."""
    order: list[int] = np.argsort(intensity, kind="stable").tolist()
    if intensity[order[0]] < 0:
        raise InputError(f"line {lines[order[0]]}: the intensity is negative")
    for low, high in pairwise(order):
        if intensity[low] == intensity[high]:
            raise InputError(f"line {lines[high]}: the intensity of line {lines[low]} comes again")
        if rates[high] > rates[low] * (1 + 1e-9):
            raise InputError(
                f"line {lines[high]}: the rate must fall as the intensity rises, but it goes from "
                f"{rates[low]:.4g} at {intensity[low]:.4g} g to {rates[high]:.4g} at "
                f"{intensity[high]:.4g} g"
            )
    rows = [row for row in order if intensity[row] > 0 and 0 < rates[row] < np.inf]
    if len(rows) < 2 or rates[rows[0]] == rates[rows[-1]]:
        raise InputError("the curve needs at least two levels with different rates above zero")
    return rows
