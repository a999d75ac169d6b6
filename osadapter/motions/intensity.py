"""The measure of intensity that records are scaled by."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np

from ..core.problem import Floats
from ..core.records import Maybe
from ..core.records import Record as ResultRecord
from ..errors import InputError
from .excitation import Excitation
from .pairs import on_one_grid, pair_peak, pair_spectrum
from .period_keys import FirstPeriod, in_seconds
from .record import Record
from .spectra import EPA_FACTOR, EPA_PERIODS, response_spectrum

_AVERAGED = (0.2, 3.0)  # times the period, after Eads, Miranda and Lignos (2015)
_POINTS = 100
PAIR_NAMES = {"geomean": "geometric mean", "rotd50": "RotD50", "rotd100": "RotD100"}


class Intensity(ResultRecord):
    """The measure that each record was scaled by. Its levels are in g."""

    measure: Literal["pga", "epa", "sa", "sa-avg"]
    """Spectral ones are at 5% damping. "sa-avg" is the geometric mean over its periods."""
    period: Maybe[float] = None
    """Of "sa", in s."""
    periods: Maybe[tuple[float, ...]] = None
    """Those that "epa" or "sa-avg" is the mean over, in s."""
    component: str
    """The "first" horizontal one, or of both "geomean", "rotd50" or "rotd100"."""

    @classmethod
    def of_table(cls, table: Excitation, first: FirstPeriod) -> Self | None:
        component = table.component or "first"
        if table.pga:
            return cls(measure="pga", component=component)
        if table.epa:
            periods = tuple(EPA_PERIODS[table.epa_definition])
            return cls(measure="epa", periods=periods, component=component)
        if table.sa and table.period:
            return cls(measure="sa", period=in_seconds(table.period, first), component=component)
        if not table.sa_avg:
            return None
        if table.periods:
            given = rising([in_seconds(period, first) for period in table.periods])
        else:
            given = [share * in_seconds(table.period or "T1", first) for share in _AVERAGED]
        periods = tuple(np.linspace(given[0], given[1], _POINTS) if len(given) == 2 else given)
        return cls(measure="sa-avg", periods=periods, component=component)

    @property
    def label(self) -> str:
        name = self.measure.upper()
        if self.measure == "sa":
            name = f"Sa({self.period:.3g} s)"
        elif self.measure == "sa-avg" and self.periods:
            name = f"average Sa({self.periods[0]:.3g} to {self.periods[-1]:.3g} s)"
        return name if self.component == "first" else f"{PAIR_NAMES[self.component]} {name}"

    def of(self, records: Sequence[Record]) -> float:
        """In m/s², of one component or of a pair."""
        if self.measure == "pga":
            return peak_of(records, self.component)
        spectrum = spectrum_of(records, np.array(self.periods or [self.period]), self.component)
        if self.measure == "sa-avg":
            return float(np.exp(np.log(spectrum).mean())) if spectrum.all() else 0.0
        return float(spectrum.mean() / (EPA_FACTOR if self.measure == "epa" else 1))


def rising(periods: list[float]) -> list[float]:
    if periods != sorted(set(periods)):
        raise InputError(f"periods must rise, but are {', '.join(f'{t:.3g}' for t in periods)} s")
    return periods


def peak_of(records: Sequence[Record], component: str) -> float:
    if component == "first":
        return float(np.abs(records[0].acceleration).max())
    return pair_peak(on_one_grid(records)[1], component)


def spectrum_of(
    records: Sequence[Record], periods: Floats, component: str, damping: float = 0.05
) -> Floats:
    """Sa in m/s²."""
    if component == "first":
        return response_spectrum(records[0], periods, damping).acceleration
    return pair_spectrum(records[0], records[1], periods, component, damping).acceleration
