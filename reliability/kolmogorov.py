"""The backward Kolmogorov equation of one or two amplitudes, by Crank-Nicolson.

∂R/∂t = Σ (m_i ∂R/∂A_i + σ_i²/2 ∂²R/∂A_i²), with R = 1 at t = 0, R = 0 at each limit
and R finite at A = 0. Two amplitudes alternate directions (Peaceman-Rachford). The unknown is
1 - R, so that a small probability keeps its digits.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ._arrays import Floats
from ._compiled import compiled

Coefficient = Callable[..., Floats | float]  # of one array for each amplitude
MAX_VALUES = 50_000_000


@dataclass(frozen=True)
class FirstPassage:
    """The probability `pf` of having passed the limit by each `time`, from each starting amplitude.

    Arrays run over (time, first amplitude[, second amplitude]), so `pf[:, 0]` of one amplitude is
    from rest. `amplitudes` holds each one's grid, which omits the limit.
    """

    time: Floats
    amplitudes: tuple[Floats, ...]
    pf: Floats
    _generator: sparse.csr_array = field(repr=False)
    _escape: Floats = field(repr=False)

    @property
    def reliability(self) -> Floats:
        """R = 1 - pf."""
        return 1 - self.pf

    @cached_property
    def density(self) -> Floats:
        """The density of the time of first passage, -∂R/∂t."""
        rate = (self._generator @ self.pf.reshape(len(self.time), -1).T).T + self._escape
        return np.asarray(np.maximum(rate, 0).reshape(self.pf.shape))

    @cached_property
    def mean_time(self) -> Floats:
        """The mean time to failure from each start; infinite where it is too long to compute."""
        times = spsolve(-self._generator.tocsc(), np.ones(len(self._escape)))
        resolved = (times > 0) & (times * np.abs(self._generator.diagonal()).max() < 1e13)
        return np.where(resolved, times, np.inf).reshape(self.pf.shape[1:])


def solve_kolmogorov(
    drifts: Sequence[Coefficient],
    diffusions: Sequence[Coefficient],
    limits: Sequence[float],
    time: Floats,
    grid: int = 200,
    steps: int = 1000,
) -> FirstPassage:
    """First passage of one or two amplitudes that diffuse, by the backward Kolmogorov equation.

    Each amplitude has a drift m, a diffusion σ² and a limit. A drift or a diffusion is called with
    one array for each amplitude. `time` rises from 0. There are `grid` points along each amplitude,
    and at least `steps` steps in time.
    """
    time, count = np.asarray(time, float), len(limits)
    if count not in (1, 2) or min(limits) <= 0 or time[0] != 0 or np.any(np.diff(time) <= 0):
        raise ValueError("one or two positive limits are needed, and times that rise from 0")
    if grid**count * len(time) > MAX_VALUES:
        raise ValueError(f"grid points x times may be at most {MAX_VALUES:,}")
    axes = tuple(np.arange(grid) * limit / grid for limit in limits)
    # Just off zero, where the drift grows as 1/A.
    mesh = np.meshgrid(*(np.maximum(axis, 1e-9 * axis[1]) for axis in axes), indexing="ij")

    def sampled(coefficient: Coefficient) -> Floats:
        values = np.broadcast_to(coefficient(*mesh), mesh[0].shape).reshape(grid, -1)
        if not np.isfinite(values).all():
            raise ValueError("a drift or diffusion is not finite on the grid")
        return values

    shape = (grid, grid if count == 2 else 1)
    first = _bands(sampled(drifts[0]), sampled(diffusions[0]) / 2, axes[0][1])
    second = np.zeros((4, *shape[::-1]))
    if count == 2:
        second = _bands(sampled(drifts[1]).T, sampled(diffusions[1]).T / 2, axes[1][1])
    parts = np.ceil(np.diff(time) * steps / time[-1] - 1e-9)
    pf = _march(first, second, np.diff(time), parts).reshape(len(time), *mesh[0].shape)
    generator = sparse.csr_array((shape[0] * shape[1],) * 2)
    for bands, stride in ((first, shape[1]), (second.transpose(0, 2, 1), 1)):
        below, middle, above = (band.ravel() for band in bands[:3])
        generator += sparse.diags_array(
            [below[stride:], middle, above[:-stride]], offsets=[-stride, 0, stride]
        )
    return FirstPassage(time, axes, pf, generator, (first[3] + second[3].T).ravel())


def _bands(drift: Floats, half: Floats, h: float) -> Floats:
    """Along axis 0: the rates to the point below, of leaving, to the point above, and of escape."""
    if np.any(half < 0):
        raise ValueError("a diffusion is negative")
    # Central differences, with just enough diffusion to keep every rate positive.
    spread = np.maximum(half, np.abs(drift) * h / 2) / h**2
    below, above = spread - drift / (2 * h), spread + drift / (2 * h)
    below[0], above[0] = 0, 2 * np.maximum(half[0] + 1e-9 * h * drift[0], 0) / h**2
    bands = np.ascontiguousarray([below, -below - above, above, 0 * above])
    bands[3, -1], bands[2, -1] = above[-1], 0
    return bands


@compiled
def _forward(bands: Floats, x: Floats, step: float) -> None:
    previous = np.zeros(x.shape[1])
    for i in range(len(x)):
        following = x[min(i + 1, len(x) - 1)]
        for j in range(x.shape[1]):
            rate = bands[0, i, j] * previous[j] + bands[1, i, j] * x[i, j] + bands[3, i, j]
            previous[j] = x[i, j]
            x[i, j] += step * (rate + bands[2, i, j] * following[j])


@compiled
def _backward(bands: Floats, x: Floats, step: float, work: Floats) -> None:
    for i in range(len(x)):
        above, known = work[max(i - 1, 0)], x[max(i - 1, 0)]
        for j in range(x.shape[1]):
            below = step * bands[0, i, j]
            inverse = 1 / (1 - step * bands[1, i, j] - below * above[j])
            x[i, j] = (x[i, j] + step * bands[3, i, j] + below * known[j]) * inverse
            work[i, j] = step * bands[2, i, j] * inverse
    for i in range(len(x) - 2, -1, -1):
        for j in range(x.shape[1]):
            x[i, j] += work[i, j] * x[i + 1, j]


@compiled
def _march(first: Floats, second: Floats, intervals: Floats, parts: Floats) -> Floats:
    rows, columns = first.shape[1:]
    out, turned = np.zeros((len(intervals) + 1, rows, columns)), np.zeros((columns, rows))
    work, other, taken = np.zeros((rows, columns)), np.zeros((columns, rows)), 0
    for n in range(len(intervals)):
        step = intervals[n] / parts[n]
        for _ in range(int(parts[n])):
            # Damped steps at first: the jump at the limit makes Crank-Nicolson ring.
            damped = taken < 4
            share = step / 4 if damped else step / 2
            for _ in range(4 if damped else 1):
                if not damped:
                    _forward(second, turned, share)
                x = turned.T.copy()
                _backward(first, x, share, work)
                if not damped:
                    _forward(first, x, share)
                turned = x.T.copy()
                _backward(second, turned, share, other)
            taken += 1
        out[n + 1] = np.minimum(np.maximum(turned.T, out[n]), 1.0)
    return out
