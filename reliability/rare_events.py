"""Subset simulation and importance sampling. A failed analysis counts as a failure."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri, softmax, stdtrit

from ._arrays import Floats, Margin
from .form import design_points, on_axes
from .sampling import Estimate, binomial_interval, count_failures

_SHARE = 0.1
_LEVELS = 13
_MOST_AXES = 100
_SHARING_POINTS = 500


class _Counted:
    def __init__(self, margin: Margin) -> None:
        self.margin, self.count = margin, 0

    def __call__(self, points: Floats) -> Floats:
        self.count += len(points)
        return np.asarray(self.margin(points), float)

    def unsafe(self, points: Floats) -> Floats:
        return np.nan_to_num(self(points), nan=-1e300)


def subset_simulation(
    margin: Margin, dimension: int, samples: int = 2000, seed: int = 1
) -> Estimate:
    """`samples` for each level, by adaptive conditional sampling, in any number of dimensions.

    The c.o.v. comes from how unevenly the failures descend from the first level's samples, which
    takes in the correlation within chains and between levels.
    """
    g = _Counted(margin)
    found = _subset(g, dimension, samples, np.random.default_rng(seed))
    if dimension > _MOST_AXES or found.failures is None or not found.ci or found.ci[1] > 1e-3:
        return found
    # Chains follow the margin's slope, and so miss a failure that comes suddenly.
    radius = -float(ndtri(found.ci[1]))
    probes = on_axes(dimension, radius)
    unvisited = (found.failures @ probes.T).max(axis=0) < radius**2 / 2
    missed = np.any(g(probes)[unvisited] < 0)
    note = (
        "One variable alone causes a failure that the chains did not reach, so Pf is too low. "
        "Use importance sampling."
    )
    found = replace(found, evaluations=g.count)
    return found.warned("region-missed", note) if missed else found


def _subset(g: _Counted, dimension: int, count: int, rng: np.random.Generator) -> Estimate:
    if count < 100:
        raise ValueError("subset simulation needs at least 100 samples for each level")
    points = rng.standard_normal((count, dimension))
    values, ancestors = g.unsafe(points), np.arange(count)
    if np.mean(values < 0) >= _SHARE:
        return replace(count_failures(values < 0), failures=points[values < 0])
    reached, independent, spread = 1.0, 0.0, 0.6
    for level in range(_LEVELS + 1):
        threshold = max(float(np.sort(values)[int(_SHARE * len(values))]), 0.0)
        if not np.any(values < threshold) and threshold > 0:  # a plateau: go on from all of it
            threshold = math.nextafter(threshold, math.inf)
        inside = np.flatnonzero(values < threshold)
        stuck = threshold > 0 and (len(inside) == len(values) or level == _LEVELS)
        if stuck or not len(inside):
            bound = reached * binomial_interval(0, len(values) // (10 if level else 1))[1]
            note = f"No failure was reached. Unless one comes suddenly, Pf is below {bound:.1e}."
            return Estimate(0.0, binomial_interval(0, count), None, g.count).warned(
                "no-failure-found", note
            )
        reached *= (share := len(inside) / len(values))
        independent += (1 - share) / len(inside)
        if threshold == 0:
            break
        chains = [(points[inside], values[inside])]
        for step in range(1, max(2, round(count / len(inside)))):
            here, known = chains[-1]
            trial = math.sqrt(1 - spread**2) * here + spread * rng.standard_normal(here.shape)
            accepted = (found := g.unsafe(trial)) < threshold
            chains.append(
                (np.where(accepted[:, None], trial, here), np.where(accepted, found, known))
            )
            spread = min(1.0, spread * math.exp((accepted.mean() - 0.44) / math.sqrt(step)))
        points, values = (np.concatenate(column) for column in zip(*chains, strict=True))
        ancestors = np.tile(ancestors[inside], len(chains))
    concentration = float(np.sum((np.bincount(ancestors[inside]) / len(inside)) ** 2))
    cov = math.sqrt(max(concentration - 1 / count, independent))
    factor = math.exp(stdtrit(max(1 / concentration - 1, 2), 0.975) * cov)
    interval = (reached / factor, min(reached * factor, 1.0))
    return Estimate(reached, interval, cov, g.count, failures=points[inside])


def importance_sampling(
    margin: Margin, dimension: int, samples: int = 4000, seed: int = 1, smooth: bool = True
) -> Estimate:
    """Sampling round every design point found, and a tenth widely, for regions that were missed.

    Without design points, or if not `smooth`, a subset simulation finds the centres.
    """
    g, rng = _Counted(margin), np.random.default_rng(seed)
    found = design_points(g, dimension, 16 if dimension < 5 else 6, seed) if smooth else []
    if found:
        centres = np.array([design.point * (design.beta > 0) for design in found])
        shares = 0.7 * softmax([log_ndtr(-design.beta) for design in found]) + 0.3 / len(found)
    else:
        if (reached := _subset(g, dimension, 500, rng).failures) is None:
            return Estimate(None, evaluations=g.count).warned(
                "no-failure-found", "No failure region was found."
            )
        centres = rng.permutation(reached)[:100]
        shares = np.full(len(centres), 1 / len(centres))
    centres, shares = np.vstack([centres, np.zeros(dimension)]), np.append(0.9 * shares, 0.1)
    widths = np.append(np.ones(len(centres) - 1), 1 + 2 / math.sqrt(dimension))
    chosen = rng.choice(len(centres), samples, p=shares)
    points = centres[chosen] + widths[chosen, None] * rng.standard_normal((samples, dimension))
    distances = (points**2).sum(axis=1)
    squares = distances[:, None] - 2 * points @ centres.T + (centres**2).sum(axis=1)
    mixture = logsumexp(
        np.log(shares) - dimension * np.log(widths) - squares / (2 * widths**2), axis=1
    )
    terms = np.exp(-distances / 2 - mixture) * (g.unsafe(points) < 0)
    if not (pf := float(terms.mean())):
        note = "No sample fell in the failure region."
        return Estimate(None, evaluations=g.count).warned("no-failure-found", note)
    error = float(terms.std() / math.sqrt(samples))
    interval = (max(pf - 1.96 * error, 0.0), min(pf + 1.96 * error, 1.0))
    failures = rng.choice(points, _SHARING_POINTS, p=terms / terms.sum())
    estimate = Estimate(min(pf, 1.0), interval, error / pf, g.count, failures=failures)
    if terms.max() > 0.05 * terms.sum():
        note = "A few samples carry most of the weight, so the interval is not reliable."
        return estimate.warned("uneven-weights", note)
    return estimate


def union_estimate(estimates: Sequence[Estimate], margins: Margin) -> Estimate:
    """That any limit fails, from each limit's estimate and `margins` (points, limits).

    A point where n limits fail counts 1/n for each of them (Karp and Luby). A search on the least
    margin would follow whichever limit is nearest at first, and could miss the likeliest.
    """
    parts, scatter = np.zeros((len(estimates), 3)), 0.0
    for part, estimate in zip(parts, estimates, strict=True):
        if estimate.pf is None or estimate.ci is None:
            return Estimate(None)
        part[:] = estimate.pf, *estimate.ci
        if estimate.failures is not None:
            points = estimate.failures[:: math.ceil(len(estimate.failures) / _SHARING_POINTS)]
            shares = 1 / np.maximum(np.sum(~(margins(points) >= 0), axis=1), 1)
            part *= shares.mean()
            scatter += estimate.pf**2 * shares.var() / len(shares)
    # The limits' errors may be alike, so their intervals are added.
    pf, low, high = parts.sum(axis=0)
    below, above = (math.hypot(end - pf, 1.96 * math.sqrt(scatter)) for end in (low, high))
    likeliest = max(estimate.pf or 0.0 for estimate in estimates)
    interval = (max(pf - below, 0.0), min(max(pf + above, likeliest), 1.0))
    return Estimate(min(max(float(pf), likeliest), 1.0), interval)
