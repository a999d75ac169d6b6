"""The intensity of two horizontal components together."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..core.problem import Floats
from .record import Record
from .spectra import Spectrum, oscillator_histories, response_spectrum

_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def on_one_grid(records: Sequence[Record], rest: float = 0.0) -> tuple[float, Floats]:
    """The finest step, and (records, points) up to `rest` seconds after the longest has ended."""
    dt = min(record.dt for record in records)
    end = max(record.dt * (len(record.acceleration) - 1) for record in records)
    time = np.arange(round((end + rest) / dt) + 1) * dt
    rows = [
        np.interp(time, np.arange(len(r.acceleration) + 1) * r.dt, np.append(r.acceleration, 0))
        for r in records
    ]
    return dt, np.array(rows)


def pair_spectrum(
    first: Record,
    second: Record,
    periods: ArrayLike,
    component: str = "rotd100",
    damping: float = 0.05,
) -> Spectrum:
    """As `response_spectrum`, of two horizontal components at right angles.

    `component` is "geomean", "rotd50" or "rotd100". "geomean" is the geometric mean of their own
    spectra. The others are the median and the largest of the oscillator's peaks in all horizontal
    directions (Boore, 2010).
    """
    one = response_spectrum(first, periods, damping)
    if component == "geomean":
        other = response_spectrum(second, periods, damping)
        return Spectrum(one.periods, np.sqrt(one.displacement * other.displacement))
    dt, ground = on_one_grid((first, second))
    paths = (oscillator_histories(ground, dt, period, damping) for period in one.periods.tolist())
    return Spectrum(one.periods, np.array([pair_peak(path, component) for path in paths]))


def pair_peak(path: Floats, component: str) -> float:
    """Of (2, instants) histories, as in `pair_spectrum`."""
    if component == "geomean":
        return float(np.sqrt(np.abs(path).max(axis=1).prod()))
    radius = np.hypot(*path)
    if component == "rotd100":
        return float(radius.max())
    if component != "rotd50":
        raise ValueError(f'component is "geomean", "rotd50" or "rotd100", not {component!r}')
    # No direction's peak is below `least`, so points nearer the origin than that decide nothing.
    outermost = path[:, np.abs(_DIRECTIONS[::30] @ path).argmax(axis=1)]
    least = np.abs(_DIRECTIONS @ outermost).max(axis=1).min()
    return float(np.median(np.abs(_DIRECTIONS @ path[:, radius >= least * (1 - 1e-9)]).max(axis=1)))
