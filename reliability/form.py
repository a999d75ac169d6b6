"""FORM and SORM, in standard normal space."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.special import erfcx, ndtr

from ._arrays import Floats, Margin

SLOPE_STEP = 0.02  # wide enough for the noise of a time-history solver
RESTARTS = 4
_ITERATIONS = 60
_FAR = 12.0
_STALLS = 3  # line searches that gain nothing
_NEAR_PLANE = 0.3  # in standard deviations
_ALIKE = 0.95  # the cosine between two planes


@dataclass(frozen=True)
class DesignPoint:
    """A point of the limit surface that is nearest to the origin of the standard normals.

    `point` and the margin's `gradient` there are each (dimension,).
    """

    point: Floats
    gradient: Floats

    @property
    def direction(self) -> Floats:
        """The unit vector α, towards failure. Its squares are the importance factors."""
        return -self.gradient / float(np.linalg.norm(self.gradient))

    @property
    def beta(self) -> float:
        """The distance from the origin; negative if the origin fails. FORM's Pf is Φ(-β)."""
        return float(self.direction @ self.point)

    def accounts_for(self, point: Floats, value: float) -> bool:
        """Whether its plane gives about this margin at another point."""
        gap = value - self.gradient @ (point - self.point)
        return bool(abs(gap) < _NEAR_PLANE * np.linalg.norm(self.gradient))


def _search(
    margin: Margin, start: Floats, value: float, known: Sequence[DesignPoint], thorough: bool
) -> DesignPoint | None:
    """By HL-RF steps with a line search, from a start whose margin is `value`.

    None without convergence or if an analysis fails. Unless `thorough`, also once the search heads
    for a `known` point, or has stalled.
    """
    if not np.isfinite(value):
        return None
    u, size, stalls = np.array(start, float), len(start), 0
    offsets = on_axes(size, SLOPE_STEP)
    for _ in range(_ITERATIONS):
        ahead = margin(u + offsets[:size]) if known and not thorough else None
        if ahead is not None and _is_idle(u, value, (ahead - value) / SLOPE_STEP, known):
            return None
        around = (
            margin(u + offsets) if ahead is None else np.append(ahead, margin(u - offsets[:size]))
        )
        if not np.isfinite(around).all():
            return None
        gradient = (around[:size] - around[size:]) / (2 * SLOPE_STEP)
        slope = float(np.linalg.norm(gradient))
        if not (slope > 0 and np.isfinite(slope + value)) or np.linalg.norm(u) > _FAR:
            return None
        move = (gradient @ u - value) / slope**2 * gradient - u
        length = float(np.linalg.norm(move))
        if abs(value) < 1e-3 * slope and length < 0.01 * max(1.0, float(np.linalg.norm(u))):
            return DesignPoint(u - value * gradient / slope**2, gradient)
        penalty = 2 * max(float(np.linalg.norm(u)), float(np.linalg.norm(u + move)), 1.0) / slope
        merit, descent = u @ u / 2 + penalty * abs(value), u @ move - penalty * abs(value)
        for halving in range(8):
            share = min(1, 3 / length) / 2**halving
            trial = u + share * move
            found = float(margin(trial[None])[0])
            if trial @ trial / 2 + penalty * abs(found) < merit + 0.25 * share * descent:
                break
        else:
            stalls += 1
        if stalls == _STALLS and not thorough:
            return None
        u, value = trial, found
    return None


def _is_idle(u: Floats, value: float, gradient: Floats, known: Sequence[DesignPoint]) -> bool:
    """Whether the plane that touches the margin at `u` is much like a known one."""
    slope = float(np.linalg.norm(gradient))
    return 0 < slope < np.inf and any(
        -gradient @ point.direction > _ALIKE * slope for point in known
    )


def design_points(
    margin: Margin, dimension: int, restarts: int = RESTARTS, seed: int = 1, thorough: bool = False
) -> list[DesignPoint]:
    """FORM: the distinct design points of a margin of `dimension` variables, nearest first.

    The search starts from the origin, from `restarts` random points in opposite pairs, and from the
    axes. With no `restarts`, the origin is the only start. Unless `thorough`, a start is passed
    over where a known point's plane accounts for its margin. The list is empty if no search finds a
    point.
    """
    directions = np.random.default_rng(seed).standard_normal(((restarts + 1) // 2, dimension))
    directions *= 3 / np.linalg.norm(directions, axis=1, keepdims=True)
    found: list[DesignPoint] = []
    at_origin = margin(np.zeros((1, dimension)))[0]

    def search(start: Floats, value: float) -> None:
        if not thorough and any(point.accounts_for(start, value) for point in found):
            return
        point = _search(margin, start, value, found, thorough)
        if not point or point.beta * at_origin < 0:  # the far side of a region
            return
        if all(np.linalg.norm(point.point - other.point) > 0.5 for other in found):
            found.append(point)

    search(np.zeros(dimension), at_origin)
    for start in (*directions, *-directions)[:restarts]:
        search(start, margin(start[None])[0])
    if found and at_origin > 0 and (restarts or thorough):
        # One variable alone may cause a failure that lies behind none of the known points.
        probes = on_axes(dimension, min(point.beta for point in found) + 1)
        for probe, value in zip(probes, margin(probes), strict=True):
            if value < 0 and all(probe @ point.direction < point.beta - 0.5 for point in found):
                search(probe, value)
    return sorted(found, key=lambda point: abs(point.beta))


def on_axes(dimension: int, radius: float) -> Floats:
    """The points at this distance along each axis, and then those opposite."""
    return radius * np.vstack([np.eye(dimension), -np.eye(dimension)])


def sorm(margin: Margin, design: DesignPoint) -> float | None:
    """Pf from the curvatures at one of the margin's `design_points`, by Hohenbichler's formula.

    None where a curvature makes the formula invalid.
    """
    tangents, step = null_space(design.gradient[None]).T, 0.25
    i, j = np.triu_indices(len(tangents))
    plus, minus = tangents[i] + tangents[j], tangents[i] - tangents[j]
    hessian = np.zeros((len(tangents),) * 2)
    if len(tangents):
        values = margin(design.point + step / 2 * np.vstack([plus, -plus, minus, -minus]))
        values = np.where(np.isfinite(values), values, np.nan)
        hessian[i, j] = hessian[j, i] = np.array([1, 1, -1, -1]) @ values.reshape(4, -1) / step**2
    if not np.isfinite(hessian).all():
        return None
    curvatures = (
        np.sign(design.beta) * np.linalg.eigvalsh(hessian) / np.linalg.norm(design.gradient)
    )
    factors = 1 + np.sqrt(2 / np.pi) / erfcx(abs(design.beta) / np.sqrt(2)) * curvatures
    if np.any(factors < 0.05) or (tail := ndtr(-abs(design.beta)) / np.sqrt(factors.prod())) > 1:
        return None
    return float(tail if design.beta > 0 else 1 - tail)
