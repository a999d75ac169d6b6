"""Where to run the model next."""

import math

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtri

from .._arrays import Floats
from ..form import on_axes
from .model import Surrogate
from .population import FLOOR, Population
from .sizes import MOST_VARIABLES, first_runs

_AXIS_RADIUS = 4.0
_CANDIDATES = 300


def first_points(dimension: int, records: int, rng: np.random.Generator) -> Floats:
    """The origin, far out on each axis, and spread between. The records take turns."""
    points = np.zeros((1, dimension))
    if dimension <= MOST_VARIABLES:
        points = np.vstack([points, on_axes(dimension, _AXIS_RADIUS)])
    count = first_runs(dimension, records) - len(points)
    candidates = _in_ball(20 * count, dimension, max(4.5, math.sqrt(dimension) + 1), rng)
    points = np.vstack([points, _furthest(candidates, points, count)])
    return np.column_stack([points, np.arange(len(points)) % records])


def _in_ball(count: int, dimension: int, radius: float, rng: np.random.Generator) -> Floats:
    normals = rng.standard_normal((count, dimension))
    lengths = radius * rng.random((count, 1)) ** (1 / dimension)
    return np.asarray(normals * lengths / np.linalg.norm(normals, axis=1, keepdims=True))


def _furthest(candidates: Floats, known: Floats, count: int) -> Floats:
    """Each is the furthest from the known points and from those before it."""
    distances, rows = cdist(candidates, known).min(axis=1), []
    for _ in range(min(count, len(candidates))):
        rows.append(int(distances.argmax()))
        distances = np.minimum(distances, cdist(candidates, candidates[rows[-1:]])[:, 0])
    return candidates[rows]


def probes(
    model: Surrogate, known: Floats, pf: float, records: int, count: int, rng: np.random.Generator
) -> Floats:
    """Far from every run, where the surrogate sees no failure but one would add to `pf`."""
    dimension = known.shape[1] - 1
    # Each further variable carries the samples further out, whether it matters or not.
    radius = math.hypot(max(-ndtri(max(pf, FLOOR) / 10), 2.5), math.sqrt(dimension - 1))
    normals = _in_ball(50 * count + 500, dimension, radius, rng)
    candidates = np.column_stack([normals, rng.integers(records, size=len(normals))])
    is_safe = (model.safety(candidates).max(axis=1) > 0) & (model.soundness(candidates) > 0)
    return _furthest(candidates[is_safe], known, count)


def most_telling(
    model: Surrogate, population: Population, urgency: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Points in doubt. Each is the one whose result says most of the others that are left.

    `urgency` weighs each limit, and then the system.
    """
    doubt = population.doubt()
    doubt *= urgency / np.maximum(doubt.sum(axis=0), 1e-300)
    # The system's doubt at a point is that of its least safe limit.
    doubt[np.arange(len(doubt)), population.own.argmin(axis=1)] += doubt[:, -1]
    shares = doubt[:, :-1].ravel()
    if not shares.sum() > 0:
        return population.points[:0]
    drawn = rng.choice(len(shares), max(_CANDIDATES, 4 * count), p=shares / shares.sum())
    drawn, times = np.unique(drawn, return_counts=True)
    rows, limits = np.divmod(drawn, doubt.shape[1] - 1)
    points = population.points[rows]
    groups = [(times * np.isin(limits, own), kriging) for own, kriging in model.groups]
    left = [(mass, kriging.correlation(points)) for mass, kriging in groups if mass.any()]
    picked, is_free = list[int](), np.ones(len(rows), np.bool_)
    while len(picked) < count and is_free.any():
        gain = sum(c**2 @ mass / np.maximum(np.diag(c), 1e-6) for mass, c in left)
        picked.append(best := int(np.where(is_free, gain, -1).argmax()))
        is_free &= rows != rows[best]
        for _, c in left:
            c -= np.outer(c[best], c[best]) / max(c[best, best], 1e-3)
    return points[picked]
