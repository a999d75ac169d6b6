"""First passage of an oscillator, by the backward Kolmogorov equation in phase space.

    ∂R/∂t = v ∂R/∂y - (F + c v) ∂R/∂v + ∂/∂v (D ∂R/∂v),   R = 0 once |y| passes the limit

Marching that gives R at one time for every start. Marching its transpose gives the same numbers for
one start at every time, also under an envelope, and keeps the digits of a small 1 - R.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ._arrays import Floats
from .averaging import Density
from .oscillator import Oscillator
from .phase_grid import Axes, Step, at_rest

Envelope = Callable[[Floats], Floats]
"""From times to factors on the ground acceleration."""

GRIDS = (40, 60, 90, 136, 204, 306)
_ALLOWED, _ALLOWED_SHARE = 0.01, 0.1  # of R(t), and of the final Pf
_NEGLIGIBLE = 1e-12
_AMPLITUDES = 50  # at which D is worked out
_MOST_WORK = 3e8  # points x steps of one grid: about ten seconds
_SETTLED = 0.002  # the change of the failure rate over the last third of the time so far
_LONGEST = 200  # cycles that are waited for the rate to settle, beyond the time asked for


@dataclass(frozen=True)
class PhasePassage:
    """The probability `pf` of having passed the limit by each `time`, from rest.

    `density` is that of the time of first passage. `error` and `pf_error` are the changes from a
    grid two thirds as fine.
    """

    time: Floats
    pf: Floats
    density: Floats
    mean_time: float  # infinite under an envelope, and where it is too long to compute
    grid: int
    error: float  # the largest in R(t)
    pf_error: float  # of the final Pf
    colour: float  # how far D varies, as a share, over the frequencies felt; 0 for white noise
    _march: "_March" = field(repr=False)

    @property
    def reliability(self) -> Floats:
        """R = 1 - pf."""
        return 1 - self.pf

    @property
    def is_resolved(self) -> bool:
        """Whether the grid is fine enough: `error` is within 0.01, and `pf_error` 10% of Pf."""
        return (
            self.error <= _ALLOWED and self.pf_error <= _ALLOWED_SHARE * self.pf[-1] + _NEGLIGIBLE
        )

    def from_each_start(self) -> tuple[Floats, Floats, Floats]:
        """Displacements, velocities, and R at the last time over both; a flag starts outermost."""
        axes = self._march.axes
        half = np.clip(self._march.backward().reshape(axes.shape)[:, -1], 0, 1)
        return axes.displacements, axes.velocities, np.vstack([half[::-1, ::-1], half])


def phase_space_passage(
    oscillator: Oscillator,
    density: Density,
    limit: float,
    time: Floats,
    envelope: Envelope | None = None,
    grid: int | None = None,
) -> PhasePassage:
    """The probability that an oscillator's |y| passes `limit` by each `time`, which rises from 0.

    `envelope` gives the factor on the ground acceleration at an array of times. `grid` is the
    number of points across the displacement and across the velocity, 10 to 306. Without it, the
    grid is refined until R(t) changes by 0.01 and Pf by 10% at most, or until the next would take
    too long. `is_resolved` tells which.
    """
    time = np.asarray(time, float)
    if not 0 < limit < math.inf or len(time) < 2 or time[0] != 0 or np.any(np.diff(time) <= 0):
        raise ValueError("a positive limit is needed, and times that rise from 0")
    if grid is not None and not 10 <= grid <= GRIDS[-1]:
        raise ValueError(f"the grid takes 10 to {GRIDS[-1]} points, not {grid}")
    first, *finer = (2 * (grid // 3), grid + grid % 2) if grid else GRIDS
    coarse = _March(oscillator, density, limit, float(time[-1]), envelope, first)
    colour = _colour(oscillator, density, limit, float(time[-1]))
    for points in finer:
        fine = _March(oscillator, density, limit, float(time[-1]), envelope, points)
        pf, rate = fine.at(time)
        gaps = np.abs(pf - coarse.at(time)[0])
        errors = float(gaps.max()), float(gaps[-1])
        found = PhasePassage(time, pf, rate, fine.mean_time, points, *errors, colour, fine)
        if found.is_resolved or fine.work * 1.5**3 > _MOST_WORK:
            break
        coarse = fine
    return found


def _colour(oscillator: Oscillator, density: Density, limit: float, duration: float) -> float:
    """The frequency falls as the flag yields, and the last swings to the limit feel a wide band."""
    amplitudes, cycle = np.linspace(0, limit, _AMPLITUDES), 2 * np.pi / oscillator.omega
    felt = [oscillator.diffusion(density, amplitudes, own) for own in (duration, cycle / 1.5)]
    return float(np.max(felt) / np.min(felt) - 1)


class _March:
    """The equation on one grid."""

    def __init__(
        self,
        oscillator: Oscillator,
        density: Density,
        limit: float,
        duration: float,
        envelope: Envelope | None,
        points: int,
    ) -> None:
        amplitudes = np.linspace(0, limit, _AMPLITUDES)
        diffusion = oscillator.diffusion(density, amplitudes, duration)
        if not (np.isfinite(diffusion).all() and diffusion.min() > 0):
            raise ValueError("the spectral density must be positive and finite")
        peak = float(np.abs(envelope(np.linspace(0, duration, 2000))).max()) if envelope else 1.0
        strongest = float(diffusion.max()) * peak**2 + 1e-300
        # The quickest of the swing, the damping, and the noise's own way to the limit.
        rate = max(oscillator.omega * max(1, oscillator.damping), (strongest / limit**2) ** (1 / 3))
        speeds = oscillator.speed(amplitudes)
        top_speed = speeds[-1] * (1 + oscillator.damping) + 3 * math.sqrt(strongest / rate)
        has_loop = oscillator.yield_displacement < limit and oscillator.beta * (
            1 - oscillator.alpha
        )
        self.axes = axes = Axes(
            float(limit), float(top_speed), points, points // 20 + 1 if has_loop else 1
        )

        self._cycle = max(points // 3, 4)  # steps
        self._count = max(math.ceil(duration * rate / (2 * np.pi) * self._cycle), points)
        self._dt, self._envelope = duration / self._count, envelope
        energy = np.hypot(
            oscillator.speed(axes.displacements[points // 2 :, None]), axes.velocities
        )
        self._step = Step.of(oscillator, axes, np.interp(energy, speeds, diffusion), self._dt)

    def _strengths(self, count: int) -> Floats:
        """Of the diffusion before each flow: the halves of two steps are done as one."""
        middles = (np.arange(count) + 0.5) * self._dt
        halves = 0.5 * (self._envelope(middles) ** 2 if self._envelope else np.ones(count))
        return np.asarray(np.append(halves, 0) + np.append(0, halves))

    @cached_property
    def _forward(self) -> tuple[Floats, float | None]:
        """Pf after each step from rest, and the failure rate if its settling ended the march."""
        step, cycle, state = self._step, self._cycle, at_rest(self.axes)
        transposed = step.flow.T.tocsr()
        most = self._count + (0 if self._envelope else _LONGEST * cycle)
        pf, rates = [0.0], []
        for n, strength in enumerate(self._strengths(most)[:-1].tolist(), 1):
            step.diffuse(state, strength)
            pf.append(pf[-1] + float((step.escape * state).sum()))
            state = transposed @ state
            if self._envelope or n % cycle:
                continue
            left = max(1 - pf[-1], 1e-300)
            rates.append(math.log1p(max(pf[-1] - pf[-1 - cycle], 0) / left) / (cycle * self._dt))
            change = abs(rates[-1] - rates[len(rates) * 2 // 3 - 1])
            # Beyond the time asked for, the rate matters only to the mean, and only as R does.
            allowed = _SETTLED * (1 if n < self._count else 5 / left)
            if left < 1e-9 or (len(rates) > 2 and change < allowed * rates[-1]):
                return np.array(pf), rates[-1]
            if n >= self._count and len(rates) > 2 and pf[-1] < _NEGLIGIBLE**2:
                break
        return np.array(pf), None

    @property
    def work(self) -> int:
        return len(self._forward[0]) * math.prod(self.axes.shape)

    def at(self, time: Floats) -> tuple[Floats, Floats]:
        """Pf and its density."""
        pf, rate = self._forward
        pf = np.maximum.accumulate(np.clip(pf, 0, 1))
        instants = np.arange(len(pf)) * self._dt
        found, density = (np.interp(time, instants, own) for own in (pf, np.gradient(pf, self._dt)))
        if rate is not None:
            later = time > instants[-1]
            found[later] -= (1 - pf[-1]) * np.expm1(-rate * (time[later] - instants[-1]))
            density[later] = rate * (1 - found[later])
        return found, density

    @property
    def mean_time(self) -> float:
        pf, rate = self._forward
        if not rate or rate * self._count * self._dt < _NEGLIGIBLE:
            return math.inf
        return float(np.trapezoid(1 - pf, dx=self._dt) + max(1 - pf[-1], 0) / rate)

    def backward(self) -> Floats:
        """R at the last time, from each point."""
        pf, rate = self._forward
        count, values = min(len(pf) - 1, self._count), np.ones(math.prod(self.axes.shape))
        for strength in self._strengths(count)[-2::-1].tolist():
            values = self._step.flow @ values
            self._step.diffuse(values, strength)
        return values * math.exp(-(rate or 0) * (self._count - count) * self._dt)
