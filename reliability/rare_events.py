"""Importance sampling, alone or after subset simulation. A failed analysis counts as a failure."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, softmax

from ._arrays import Floats, Margin
from ._counted import Counted
from .axis_probes import with_sudden_failures
from .form import design_points
from .mixture import draw_mixture
from .sampling import FAILURE_POINTS, Estimate
from .subset import follow_chains, subset_simulation

SEARCH_SAMPLES = 500  # for each level of the subset simulation that finds the centres
MOST_CENTRES = 100  # importance sampling weighs each sample against up to this many
_FEW_VARIABLES = 10  # among more, samples round scattered centres have very uneven weights


def importance_sampling(
    margin: Margin, dimension: int, samples: int = 4000, seed: int = 1, smooth: bool = True
) -> Estimate:
    """A small Pf of a margin of `dimension` variables, from weighted `samples`.

    They are drawn round every design point found, and a tenth widely, for regions that were missed.
    Without design points, or if not `smooth`, a subset simulation finds the centres.
    """
    g, rng = Counted(margin), np.random.default_rng(seed)
    restarts = 16 if dimension < 5 else 6
    found = design_points(g, dimension, restarts, seed, thorough=True) if smooth else []
    if found:
        centres = np.array([design.point * (design.beta > 0) for design in found])
        shares = 0.7 * softmax([log_ndtr(-design.beta) for design in found]) + 0.3 / len(found)
        return _sample_round(centres, shares, g, samples, rng)
    if (reached := follow_chains(g, dimension, SEARCH_SAMPLES, rng).failures) is None:
        note = "No failure region was found."
        return Estimate(None, evaluations=g.count).warned("no-failure-found", note)
    return _sample_round_failures(reached, g, samples, rng)


def small_probability(
    margin: Margin, dimension: int, samples: int = 2000, seed: int = 1
) -> tuple[Estimate, str]:
    """A Pf too small to count, with no assumption on the margin; and the method that gave it.

    Subset simulation, with `samples` for each level, finds the failures. Twice as many samples
    round those then give a far narrower interval. With many variables, the levels get them instead.
    """
    if dimension > _FEW_VARIABLES:
        return subset_simulation(margin, dimension, 2 * samples, seed), "subset simulation"
    g, rng = Counted(margin), np.random.default_rng(seed)
    found = follow_chains(g, dimension, samples, rng)
    found = with_sudden_failures(found, g, dimension, samples, rng)
    if found.failures is None:
        return found, "subset simulation"
    weighted = _sample_round_failures(found.failures, g, 2 * samples, rng)
    if weighted.warnings and (weighted.cov or math.inf) > (found.cov or 0):
        return replace(found, evaluations=g.count), "subset simulation"
    return weighted, "importance sampling"


def _sample_round_failures(
    failures: Floats, g: Counted, samples: int, rng: np.random.Generator
) -> Estimate:
    centres = rng.permutation(failures)[:MOST_CENTRES]
    return _sample_round(centres, np.full(len(centres), 1 / len(centres)), g, samples, rng)


def _sample_round(
    centres: Floats, shares: Floats, g: Counted, samples: int, rng: np.random.Generator
) -> Estimate:
    dimension = centres.shape[1]
    centres, shares = np.vstack([centres, np.zeros(dimension)]), np.append(0.9 * shares, 0.1)
    widths = np.append(np.ones(len(centres) - 1), 1 + 2 / math.sqrt(dimension))
    points, weights = draw_mixture(centres, widths, shares, samples, rng)
    terms = weights * (g.unsafe(points) < 0)
    if not (pf := float(terms.mean())):
        note = "No sample fell in the failure region."
        return Estimate(None, evaluations=g.count).warned("no-failure-found", note)
    error = float(terms.std() / math.sqrt(samples))
    interval = (max(pf - 1.96 * error, 0.0), min(pf + 1.96 * error, 1.0))
    failures = rng.choice(points, FAILURE_POINTS, p=terms / terms.sum())
    estimate = Estimate(min(pf, 1.0), interval, error / pf, g.count, failures=failures)
    if terms.max() > 0.05 * terms.sum():
        note = "A few samples carry most of the weight, so the interval is not reliable."
        return estimate.warned("uneven-weights", note)
    return estimate


def union_estimate(estimates: Sequence[Estimate], margins: Margin) -> Estimate:
    """The Pf of any limit failing, from each limit's estimate by subset or importance sampling.

    `margins` maps standard normals to (points, limits). A point where n limits fail counts 1/n for
    each of them (Karp and Luby). A search on the least margin would follow whichever limit is
    nearest at first, and could miss the likeliest.
    """
    parts, scatter = np.zeros((len(estimates), 3)), 0.0
    for part, estimate in zip(parts, estimates, strict=True):
        if estimate.pf is None or estimate.ci is None:
            return Estimate(None)
        part[:] = estimate.pf, *estimate.ci
        if estimate.failures is not None:
            points = estimate.failures[:: math.ceil(len(estimate.failures) / FAILURE_POINTS)]
            shares = 1 / np.maximum(np.sum(~(margins(points) >= 0), axis=1), 1)
            part *= shares.mean()
            scatter += estimate.pf**2 * shares.var() / len(shares)
    # The limits' errors may be alike, so their intervals are added.
    pf, low, high = parts.sum(axis=0)
    below, above = (math.hypot(end - pf, 1.96 * math.sqrt(scatter)) for end in (low, high))
    likeliest = max(estimate.pf or 0.0 for estimate in estimates)
    interval = (max(pf - below, 0.0), min(max(pf + above, likeliest), 1.0))
    return Estimate(min(max(float(pf), likeliest), 1.0), interval)
