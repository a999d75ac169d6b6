"""Response spectra and measures of intensity."""

import cmath
import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core.problem import Floats
from ..reliability._compiled import compiled
from ..tables.units import G
from .record import Record

EPA_PERIODS = {"band": np.linspace(0.1, 0.5, 41), "0.2s": np.array([0.2])}
EPA_FACTOR = 2.5


@dataclass(frozen=True)
class Spectrum:
    """The peak relative displacement of a linear oscillator at each of `periods`, in s."""

    periods: Floats
    displacement: Floats  # m

    @property
    def acceleration(self) -> Floats:
        """Pseudo-acceleration in m/s²."""
        return self.displacement * (2 * np.pi / self.periods) ** 2


@dataclass(frozen=True)
class Measures:
    """The usual measures of a record's strength and length."""

    pga: float  # m/s²
    pgv: float  # m/s
    epa: float  # m/s²
    arias_intensity: float  # m/s
    significant_duration: float  # s, from 5% to 95% of the Arias intensity


def response_spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> Spectrum:
    """The elastic spectrum at `periods` in s, with `damping` as a share of critical.

    Peaks are taken at the record's points, and are exact for acceleration that is linear between
    them.
    """
    period = np.atleast_1d(np.asarray(periods, float))
    if not (np.all(period > 0) and 0 <= damping < 1):
        raise ValueError("periods must be positive, and damping from 0 to below 1")
    work, peak = np.zeros((4, len(period)), complex), np.zeros(len(period))
    ground = np.array(record.acceleration, float)
    _find_peaks(ground, float(record.dt), 2 * np.pi / period, float(damping), work, peak)
    return Spectrum(period, peak)


def oscillator_histories(ground: Floats, dt: float, period: float, damping: float) -> Floats:
    """Its displacements under each row of (components, points) accelerations."""
    return _histories(ground, dt, 2 * np.pi / period, damping)


@compiled
def _recurrence(dt: float, omega: float, damping: float) -> tuple[complex, complex, complex, float]:
    # With u = Im(z) / ωd, the oscillator is z' = s z - a for the complex root s.
    damped = omega * math.sqrt(1 - damping**2)
    s = -damping * omega + 1j * damped
    decay = cmath.exp(s * dt)
    late = ((decay - 1) / (s * dt) - 1) / s
    return decay, (decay - 1) / s - late, late, damped


@compiled
def _histories(ground: Floats, dt: float, omega: float, damping: float) -> Floats:
    decay, early, late, damped = _recurrence(dt, omega, damping)
    u = np.zeros(ground.shape)
    for row in range(len(ground)):
        z = 0j
        for n in range(ground.shape[1] - 1):
            z = decay * z - early * ground[row, n] - late * ground[row, n + 1]
            u[row, n + 1] = z.imag / damped
    return u


@compiled
def _find_peaks(
    ground: Floats, dt: float, omega: Floats, damping: float, work: Any, peak: Floats
) -> None:
    """`work` and `peak` start as zeros. Arithmetic on whole arrays would take long to compile."""
    decay, early, late, z = work[0], work[1], work[2], work[3]
    for i in range(len(omega)):
        decay[i], early[i], late[i], _ = _recurrence(dt, omega[i], damping)
    for n in range(len(ground) - 1):
        for i in range(len(omega)):
            z[i] = decay[i] * z[i] - early[i] * ground[n] - late[i] * ground[n + 1]
            peak[i] = max(peak[i], abs(z[i].imag))
    for i in range(len(omega)):
        peak[i] /= _recurrence(dt, omega[i], damping)[3]


def effective_peak(record: Record, definition: Literal["band", "0.2s"] = "band") -> float:
    """EPA in m/s²: the mean 5%-damped Sa over 0.1 to 0.5 s, or Sa(0.2 s), over 2.5."""
    return float(
        response_spectrum(record, EPA_PERIODS[definition]).acceleration.mean() / EPA_FACTOR
    )


def integral(values: Floats, dt: float) -> Floats:
    """The running integral from zero, by the trapezoidal rule."""
    return np.concatenate([[0.0], np.cumsum(values[1:] + values[:-1]) * (dt / 2)])


def measures(record: Record) -> Measures:
    """A record's peak acceleration and velocity, EPA, Arias intensity and duration."""
    a, dt = record.acceleration, record.dt
    arias = integral(a * a, dt) * np.pi / (2 * G)
    start, end = np.interp([0.05 * arias[-1], 0.95 * arias[-1]], arias, np.arange(len(a)) * dt)
    pga, pgv = (float(np.abs(values).max()) for values in (a, integral(a, dt)))
    return Measures(pga, pgv, effective_peak(record), float(arias[-1]), float(end - start))
