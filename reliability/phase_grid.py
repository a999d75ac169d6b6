"""One step of the backward Kolmogorov equation on a grid of displacement, velocity and flag.

The state is (y, v, s), where s places Z from the flag's inner branch (0) to its outer one (1). A
step is half a diffusion in v, the noiseless flow, and another half. The flow is a sparse matrix:
cubic in y and v, and linear in s. As (y, v) and (-y, -v) fare alike, only y > 0 is kept.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._arrays import Floats
from ._compiled import compiled
from .oscillator import Oscillator

_Columns = NDArray[np.int32]
_SUBSTEPS = 8  # of the flow, in one step


class Axes(NamedTuple):
    """The points are the middles of equal cells."""

    limit: float
    top_speed: float
    points: int  # across y, and across v; even
    branches: int  # points of s

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.points // 2, self.branches, self.points

    @property
    def displacements(self) -> Floats:
        return self.limit * _middles(self.points)

    @property
    def velocities(self) -> Floats:
        return self.top_speed * _middles(self.points)


def _middles(count: int) -> Floats:
    return (2 * np.arange(count) + 1.0) / count - 1


class _Spring(NamedTuple):
    """For a unit mass."""

    hardening: float
    stiffness: float  # on Z
    dashpot: float
    activation: float
    release: float


@dataclass(frozen=True)
class Step:
    flow: sparse.csr_array  # from values at the end of the step to those at its start
    escape: Floats  # the share of each cell that passes the limit on the way
    spread: Floats  # D x step / (spacing of v)², at each point

    @classmethod
    def of(cls, oscillator: Oscillator, axes: Axes, diffusion: Floats, step: float) -> "Step":
        """`diffusion` is D over (y > 0, v)."""
        square, alpha = oscillator.omega**2, oscillator.alpha
        level = min(oscillator.yield_displacement, 2 * axes.limit)
        dashpot, release = 2 * oscillator.damping * oscillator.omega, (1 - oscillator.beta) * level
        values = (alpha * square, (1 - alpha) * square, dashpot, level, release)
        weights, columns, escape = _flow(_Spring(*map(float, values)), axes, step)
        size, width = weights.shape
        starts = np.arange(0, size * width + 1, width, dtype=np.int32)
        flow = sparse.csr_array((weights.ravel(), columns.ravel(), starts), (size, size))
        flow.eliminate_zeros()
        spread = diffusion * step / (2 * axes.top_speed / axes.points) ** 2
        return cls(flow, escape, np.repeat(spread, axes.branches, axis=0))

    def diffuse(self, values: Floats, share: float) -> None:
        """In place, for this share of a step. It is its own transpose."""
        _diffuse(values.reshape(self.spread.shape), self.spread, share)


def at_rest(axes: Axes) -> Floats:
    """The weights that give a value at y = v = 0."""
    weights, columns = np.zeros(32), np.zeros(32, np.int32)
    _interpolate(axes, 0.0, 0.0, 1.0, 1.0, weights, columns)
    return np.bincount(columns, weights, math.prod(axes.shape)).astype(float)


@compiled
def _branches(spring: _Spring, y: float) -> tuple[float, float]:
    """Z on the inner branch and on the outer one."""
    inner = min(max(y, -spring.release), spring.release)
    return inner, min(max(y, -spring.activation), spring.activation)


@compiled
def _moved(spring: _Spring, z: float, y: float, to: float) -> float:
    inner, outer = _branches(spring, to)
    return min(max(z + to - y, min(inner, outer)), max(inner, outer))


@compiled
def _swing(spring: _Spring, y: float, v: float, z: float, step: float) -> tuple[float, ...]:
    """By Runge and Kutta: y, v and Z after the step, and the furthest |y| on the way."""
    h, furthest = step / _SUBSTEPS, 0.0
    for _ in range(_SUBSTEPS):
        dy = dv = speed = acceleration = 0.0
        for ahead, weight in ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
            place, speed = y + ahead * h * speed, v + ahead * h * acceleration
            force = spring.hardening * place + spring.stiffness * _moved(spring, z, y, place)
            acceleration = -force - spring.dashpot * speed
            dy, dv = dy + weight * h * speed, dv + weight * h * acceleration
        y, v, z = y + dy, v + dv, _moved(spring, z, y, y + dy)
        furthest = max(furthest, abs(y))
    return y, v, z, furthest


@compiled
def _cubic(place: float, count: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of four points, and Lagrange's weights, at a place from -1 to 1."""
    x = min(max((place + 1) * count / 2 - 0.5, 0.0), count - 1.0)
    first = min(max(int(x) - 1, 0), count - 4)
    a, b, c, d = x - first, x - first - 1, x - first - 2, x - first - 3
    return first, (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)


@compiled
def _interpolate(
    axes: Axes, y: float, v: float, s: float, scale: float, weights: Floats, columns: _Columns
) -> None:
    count, half, last = axes.points, axes.points // 2, axes.branches - 1
    first_y, along_y = _cubic(y / axes.limit, count)
    first_v, along_v = _cubic(v / axes.top_speed, count)
    below = min(int(s * last), last)
    above, at = s * last - below, 0
    for i in range(4):
        for branch, share in ((below, 1 - above), (min(below + 1, last), above)):
            for j in range(4):
                row, column = first_y + i - half, first_v + j
                if row < 0:
                    row, column = -1 - row, count - 1 - column
                columns[at] = (row * axes.branches + branch) * count + column
                weights[at] = scale * share * along_y[i] * along_v[j]
                at += 1


@compiled
def _flow(spring: _Spring, axes: Axes, step: float) -> tuple[Floats, _Columns, Floats]:
    count, cell = axes.points, 2 * axes.limit / axes.points
    size = count // 2 * axes.branches * count
    weights, columns, escape = np.zeros((size, 32)), np.zeros((size, 32), np.int32), np.zeros(size)
    for at in range(size):
        start = (at // (count * axes.branches) + 0.5) * cell
        speed = ((2 * (at % count) + 1) / count - 1) * axes.top_speed
        inner, outer = _branches(spring, start)
        inwards = axes.branches - 1 - at // count % axes.branches  # a lone point is the outer one
        z = outer - (outer - inner) * inwards / max(axes.branches - 1, 1)
        y, v, z, furthest = _swing(spring, start, speed, z, step)
        escape[at] = min(max((furthest - axes.limit) / cell + 0.5, 0.0), 1.0)
        inner, outer = _branches(spring, y)
        s = min(max((z - inner) / (outer - inner), 0.0), 1.0) if outer != inner else 1.0
        _interpolate(axes, y, v, s, 1 - escape[at], weights[at], columns[at])
    return weights, columns, escape


@compiled
def _diffuse(values: Floats, spread: Floats, share: float) -> None:
    """∂/∂v (D ∂/∂v) by explicit steps of fourth order, with no flux at the ends."""
    count = values.shape[1]
    flux, bend = np.zeros(count + 1), np.zeros(count)
    for line in range(len(values)):
        x, own = values[line], spread[line]
        parts = math.ceil(2 * share * own.max())
        for _ in range(parts):
            each = share / parts
            for j in range(1, count - 1):
                rate = each * own[j]
                bend[j] = rate * (rate / 2 - 1 / 12) * (x[j - 1] - 2 * x[j] + x[j + 1])
            for j in range(1, count):
                rate = each * (own[j - 1] + own[j]) / 2
                flux[j] = rate * (x[j] - x[j - 1]) + bend[j] - bend[j - 1]
            for j in range(count):
                x[j] += flux[j + 1] - flux[j]
