"""Failures that one variable causes suddenly, with no slope of the margin to lead there."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri, softmax

from ._arrays import Flags, Floats
from ._counted import Counted
from .form import on_axes
from .sampling import FAILURE_POINTS, Estimate

_MOST_AXES = 100
_SEEN_ANYWAY = 1e-3  # a failure this likely is among the first random samples
_NEAREST, _FARTHEST = 2.0, 7.0  # of a probe from the origin
_DEPTH = 1.0  # before its edge, from which a region is sampled on its own


def with_sudden_failures(
    found: Estimate, g: Counted, dimension: int, samples: int, rng: np.random.Generator
) -> Estimate:
    """`found` by subset simulation, corrected for regions on the axes that its chains missed.

    The half-spaces round those regions are sampled by importance, and the chains give the rest.
    """
    assert found.pf is not None and found.ci
    if dimension > _MOST_AXES or found.pf > _SEEN_ANYWAY:
        return found
    # Any region that holds a quarter of Pf begins before this.
    edges = _edges(g, dimension, min(-float(ndtri(found.pf / 4)), _FARTHEST), rng)
    if not len(edges):
        return replace(found, evaluations=g.count)
    points, weights = _sample_round(edges, g, samples, rng)
    there, error = float(weights.mean()), float(weights.std()) / math.sqrt(samples)
    chains = np.zeros((0, dimension)) if found.failures is None else found.failures
    elsewhere = chains[~_beyond(edges, chains)]
    share = len(elsewhere) / max(len(chains), 1)
    if there - 3 * error <= found.pf * (1.5 * (1 - share) + 0.1):  # the chains were there
        return replace(found, evaluations=g.count)
    rest = share * found.pf
    pf = there + rest
    below, above = (math.hypot(share * end - rest, 1.96 * error) for end in found.ci)
    failures = rng.choice(points, round(FAILURE_POINTS * there / pf), p=weights / weights.sum())
    if rest:
        failures = np.vstack([failures, rng.choice(elsewhere, FAILURE_POINTS - len(failures))])
    cov = math.hypot(error, rest * (found.cov or 0)) / pf
    interval = (max(pf - below, 0.0), min(pf + above, 1.0))
    return Estimate(pf, interval, cov, g.count, failures=rng.permutation(failures)).warned(
        "region-missed",
        "One variable alone causes a failure that the chains did not reach. It was sampled on its "
        "own and is included, but a like failure of several variables together would be missed.",
    )


def _edges(g: Counted, dimension: int, radius: float, rng: np.random.Generator) -> Floats:
    """(regions, dimension): where each axis that fails at `radius` begins to."""
    axes = on_axes(dimension, 1.0)
    axes = axes[g.unsafe(radius * axes) < 0]
    # Among many variables, a point with all others at zero is unlike any sample. So a probe
    # counts only if it fails with the others drawn at random too.
    for draws in (4, 16):
        others = rng.standard_normal((len(axes), draws, dimension)) * (axes == 0)[:, None]
        failed = g.unsafe((others + radius * axes[:, None]).reshape(-1, dimension)) < 0
        axes = axes[failed.reshape(len(axes), draws).mean(axis=1) >= 0.25]
    safe, unsafe = np.full(len(axes), _NEAREST), np.full(len(axes), radius)
    for _ in range(6):
        middle = (safe + unsafe) / 2
        failed = g.unsafe(middle[:, None] * axes) < 0
        safe, unsafe = np.where(failed, safe, middle), np.where(failed, middle, unsafe)
    return np.asarray(unsafe[:, None] * axes)


def _beyond(edges: Floats, points: Floats) -> Flags:
    """Whether each point lies in the half-space of any edge."""
    distances = np.linalg.norm(edges, axis=1)
    return np.asarray((points @ edges.T / distances > distances - _DEPTH).any(axis=1))


def _sample_round(
    edges: Floats, g: Counted, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Points, and weights whose mean is the probability of failure in the edges' half-spaces."""
    distances = np.linalg.norm(edges, axis=1)
    shares = softmax(log_ndtr(-distances))
    points = rng.choice(edges, count, p=shares) + rng.standard_normal((count, edges.shape[1]))
    weights = np.exp(-logsumexp(points @ edges.T - distances**2 / 2, b=shares, axis=1))
    return points, weights * (_beyond(edges, points) & (g.unsafe(points) < 0))
