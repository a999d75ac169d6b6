"""An exact solver's Pf, from many samples of a cheap one and a few corrections."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats
from .sampling import Estimate, binomial_interval

# Each stratum's size and its runs, in budgets; the nearest to a limit is run whole.
_STRATA = ((0.6, 0.6), (1.0, 0.2), (10.0, 0.1), (math.inf, 0.1))


def corrected_estimates(
    cheap: Floats, exact: Callable[[NDArray[np.int64]], Floats], budget: int = 300, seed: int = 1
) -> list[Estimate]:
    """Each limit's Pf by an exact solver, from many cheap runs and a few exact ones.

    `cheap` (samples, limits) holds the cheap solver's margins of random samples, in comparable
    units. `exact` is called with the numbers of at most `budget` rows, and gives their exact
    margins. NaN counts as failure. The estimates are unbiased.
    """
    rng, distance = np.random.default_rng(seed), np.nan_to_num(np.abs(cheap).min(axis=1))
    left, strata = np.argsort(distance, kind="stable"), []
    for size, runs in _STRATA:
        members, left = np.split(left, [int(min(size * budget, len(left)))])
        if len(members):
            chosen = rng.choice(members, min(len(members), int(runs * budget)), replace=False)
            strata.append((len(members), chosen))
    rows = np.concatenate([chosen for _, chosen in strata])
    found = exact(rows)
    flips = (cheap[rows] >= 0).astype(float) - (found >= 0)
    shift, variance, start = np.zeros(cheap.shape[1]), np.zeros(cheap.shape[1]), 0
    for size, chosen in strata:
        part, start = flips[start : start + len(chosen)], start + len(chosen)
        shift += size / len(cheap) * part.mean(axis=0)
        variance += (size / len(cheap)) ** 2 * (1 / len(chosen) - 1 / size) * (part**2).mean(axis=0)
    estimates = []
    for i, plain in enumerate(np.mean(~(cheap >= 0), axis=0)):
        pf = float(np.clip(plain + shift[i], 0, 1))
        error = math.sqrt(pf * (1 - pf) / len(cheap) + variance[i])
        exactly = binomial_interval(round(pf * len(cheap)), len(cheap))
        below, above = (math.hypot(end - pf, 1.96 * math.sqrt(variance[i])) for end in exactly)
        interval = (max(pf - below, 0.0), min(pf + above, 1.0))
        estimate = Estimate(pf, interval, error / pf if pf else None, len(rows))
        if flips[len(strata[0][1]) :, i].any():
            estimate = estimate.warned(
                "correction-sampled",
                "The solvers differ beyond the samples nearest the limit, so the correction is "
                "itself sampled. Allow more exact runs.",
            )
        estimates.append(estimate)
    return estimates
