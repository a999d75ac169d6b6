"""Lognormal fragility by maximum likelihood, and the annual rate of failure."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, stdtrit

from ._arrays import Floats


@dataclass(frozen=True)
class Fragility:
    """P(failure | x) = Φ(ln(x / median) / dispersion)."""

    median: float
    dispersion: float
    covariance: Floats  # of the intercept and slope in Φ(a + b ln x)
    freedom: int

    def curve(self, intensity: Floats) -> Floats:
        """(3, intensities): the probability, and the ends of its pointwise 95% band."""
        z = np.log(intensity / self.median) / self.dispersion
        x = np.array([np.ones(len(z)), np.log(intensity)])
        reach = stdtrit(self.freedom, 0.975) * np.sqrt((x * (self.covariance @ x)).sum(axis=0))
        return np.asarray(ndtr([z, z - reach, z + reach]))

    def annual_rate(self, intensity: Floats, exceedance: Floats) -> tuple[float, float]:
        """The rate from a hazard curve (log-log between points), and the share owed to its ends.

        Below the table nothing is counted; beyond it every event is a failure.
        """
        rate = float(annual_rates(np.log(self.median), self.dispersion, intensity, exceedance))
        first, last = self.curve(intensity[[0, -1]])[0]
        return rate, float(first * exceedance[0] + (1 - last) * exceedance[-1]) / rate


def annual_rates(
    log_median: Floats | float,
    dispersion: Floats | float,
    intensity: Floats,
    exceedance: Floats,
    points: int = 2001,
) -> Floats:
    """As `Fragility.annual_rate`, for any number of curves."""
    x = np.log(np.geomspace(intensity[0], intensity[-1], points))
    rates = np.exp(np.interp(x, np.log(intensity), np.log(exceedance)))
    pf = ndtr((x - np.asarray(log_median)[..., None]) / np.asarray(dispersion)[..., None])
    return np.asarray((pf[..., 1:] + pf[..., :-1]) @ -np.diff(rates) / 2 + rates[-1])


def log_capacities(levels: Floats, safety: Floats) -> Floats:
    """The logarithm of the intensity at which each sample first fails.

    `safety` (samples, levels) is ln(capacity / demand), and NaN for a failed analysis. Between the
    levels it is linear in the intensity's logarithm, and beyond them the demand is proportional.
    """
    x, rows = np.log(levels), np.arange(len(safety))
    unsafe = ~(safety >= 0)
    above = unsafe.argmax(axis=1)
    below = np.maximum(above - 1, 0)
    held, passed = safety[rows, below], safety[rows, above]
    with np.errstate(all="ignore"):
        between = x[below] + np.nan_to_num(held / (held - passed), nan=0.5) * (x[above] - x[below])
    found = np.where(above > 0, between, x[0] + np.nan_to_num(passed))
    return np.asarray(np.where(unsafe.any(axis=1), found, x[-1] + safety[:, -1]))


def fit_fragility(levels: Floats, failed: Floats) -> Fragility:
    """`failed` (records, levels) is the share of each record's runs that fail.

    The same records serve at every level, so the covariance is the sandwich over records.
    """
    share, x = failed.mean(axis=0), np.array([np.ones(len(levels)), np.log(levels)])
    some, spared = levels[share > 0], levels[share < 1]
    if not len(some) or not len(spared):
        raise ValueError("every run fails at every level" if len(some) else "no run fails at all")
    if some.min() >= spared.max() or len(failed) < 2:
        raise ValueError("failures and survivals must overlap over at least two levels")
    theta = np.zeros(2)
    for _ in range(200):
        z = theta @ x
        hit, miss = (np.exp(-z * z / 2 - log_ndtr(s * z)) / np.sqrt(2 * np.pi) for s in (1, -1))
        scores = (failed * hit - (1 - failed) * miss) @ x.T
        information = (
            len(failed) * (x * (share * hit * (hit + z) + (1 - share) * miss * (miss - z))) @ x.T
        )
        theta += (move := np.linalg.solve(information, scores.sum(axis=0)))
        if np.abs(move).max() < 1e-10:
            break
    if theta[1] <= 1e-6 or np.abs(move).max() > 1e-6:
        raise ValueError("failure does not grow with the intensity")
    spread = np.linalg.solve(information, scores.T)
    covariance = spread @ spread.T * len(failed) / (len(failed) - 1)
    return Fragility(
        float(np.exp(-theta[0] / theta[1])), float(1 / theta[1]), covariance, len(failed) - 1
    )
