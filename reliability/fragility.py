"""Lognormal fragility by maximum likelihood, and the annual rate of failure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy  # which loads `optimize` only when it is used
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtr, ndtri_exp, stdtrit

from ._arrays import Floats

_LEAST_DISPERSION = 1e-3  # as of an elastic oscillator at its own period, where all records agree
_APART_TO = 4.76  # standard deviations: from a probability of 1e-6 to 1 - 1e-6


@dataclass(frozen=True)
class Fragility:
    """A lognormal curve: P(failure | x) = Φ(ln(x / median) / dispersion) at the intensity x.

    `freedom` is the degrees of freedom of Student's t in its intervals.
    """

    median: float
    dispersion: float
    covariance: Floats  # of the intercept and slope in Φ(a + b ln x)
    freedom: int

    def curve(self, intensity: Floats) -> Floats:
        """(3, intensities): the probability, and the ends of its pointwise 95% band."""
        z = np.log(intensity / self.median) / self.dispersion
        x = np.array([np.ones(len(z)), np.log(intensity)])
        variance = np.maximum((x * (self.covariance @ x)).sum(axis=0), 0)
        reach = stdtrit(self.freedom, 0.975) * np.sqrt(variance)
        return np.asarray(ndtr([z, z - reach, z + reach]))

    def widened(self, added: float) -> Self:
        """With the same median, and a dispersion of √(dispersion² + added²)."""
        total = math.hypot(self.dispersion, added)
        covariance = self.covariance * (self.dispersion / total) ** 2
        return replace(self, dispersion=total, covariance=covariance)

    def interval(self, quantity: Callable[[float, float], float]) -> tuple[float, float]:
        """The 95% interval of `quantity(ln median, dispersion)`, by the delta method on its log."""

        def at(a: float, b: float) -> float:
            return math.log(max(quantity(-a / b, 1 / b), 1e-300))

        a, b, h = -math.log(self.median) / self.dispersion, 1 / self.dispersion, 1e-4
        slopes = np.array([at(a + h, b) - at(a - h, b), at(a, b + h) - at(a, b - h)]) / (2 * h)
        reach = stdtrit(self.freedom, 0.975) * math.sqrt(max(slopes @ self.covariance @ slopes, 0))
        return math.exp(at(a, b) - reach), math.exp(min(at(a, b) + reach, 700))

    def annual_rate(self, intensity: Floats, exceedance: Floats) -> tuple[float, float]:
        """The annual rate of failure, and the share of it that is owed to the hazard curve's ends.

        `exceedance` is the annual rate of exceeding each of the rising `intensity`, log-log between
        them. Below the table nothing is counted; beyond it every event is a failure.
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


@dataclass(frozen=True)
class Capacities:
    """The intensity at which each sample first fails."""

    logarithms: Floats  # beyond its levels, as if the demand were in proportion to the intensity
    side: NDArray[np.int64]  # -1 if it fails at its lowest level, 1 if at none, and else 0
    known: Floats  # the logarithm, or else that of the level that it lies beyond

    @classmethod
    def of_curves(cls, levels: Floats, safety: Floats) -> Self:
        """`safety` (samples, points) is ln(capacity / demand), and NaN where there is no demand.

        `levels` rise along each row. Between them, it is linear in the intensity's logarithm.
        """
        x, rows = np.broadcast_to(np.log(levels), safety.shape), np.arange(len(safety))
        unsafe = ~(safety >= 0)
        above = unsafe.argmax(axis=1)
        below = np.maximum(above - 1, 0)
        held, passed = safety[rows, below], safety[rows, above]
        with np.errstate(all="ignore"):
            share = np.nan_to_num(held / (held - passed), nan=0.5)
            between = x[rows, below] + share * (x[rows, above] - x[rows, below])
        side = np.where(unsafe.any(axis=1), np.where(above > 0, 0, -1), 1)
        outside = (x[:, 0] + np.nan_to_num(passed), between, x[:, -1] + safety[:, -1])
        known = np.choose(side + 1, (x[:, 0], between, x[:, -1]))
        return cls(np.choose(side + 1, outside), side, known)

    def filled_in(self, curve: Fragility) -> Floats:
        """Those beyond the levels are spread over that tail of the curve, in their own order.

        Towards collapse, a demand grows far faster than in proportion.
        """
        found, mean = self.known.copy(), math.log(curve.median)
        for side in (-1, 1):
            rows = np.flatnonzero(self.side == side)
            rows = rows[np.argsort(-side * self.logarithms[rows], kind="stable")]
            tail = log_ndtr(-side * (self.known[rows] - mean) / curve.dispersion)
            shares = np.log((np.arange(len(rows)) + 0.5) / max(len(rows), 1))
            found[rows] = mean - side * curve.dispersion * ndtri_exp(tail + shares)
        return found


@dataclass(frozen=True)
class Evidence:
    """Observations at the logarithms `x`, each with three weights that add up to 1.

    With z = a + b x, the log-likelihood is the sum of
    failed ln Φ(z) + held ln Φ(-z) + reached ln(b φ(z)), where `reached` marks a capacity.
    """

    x: Floats
    failed: Floats
    held: Floats
    reached: Floats
    record: NDArray[np.int64]  # from 0; observations of one record are not independent

    @classmethod
    def of_counts(cls, levels: Floats, failed: Floats) -> Self:
        """`failed` (records, levels) is the share of the runs that fail, or NaN if none ran."""
        record, level = np.nonzero(~np.isnan(failed))
        share = failed[record, level]
        return cls(np.log(levels)[level], share, 1 - share, 0 * share, record)

    @classmethod
    def of_capacities(cls, capacities: Capacities, record: NDArray[np.int64]) -> Self:
        failed, reached, held = ((capacities.side == side).astype(float) for side in (-1, 0, 1))
        return cls(capacities.known, failed, held, reached, record)

    def log_likelihood(self, log_median: float, dispersion: float) -> float:
        z = (self.x - log_median) / dispersion
        density = -z * z / 2 - math.log(dispersion)
        return float(self.failed @ log_ndtr(z) + self.held @ log_ndtr(-z) + self.reached @ density)

    def fit(self) -> Fragility:
        """The covariance is the sandwich over records. ValueError says why there is no curve."""
        self._require_a_fit()
        records, found = int(self.record.max()) + 1, self.x[self.reached > 0]
        # Newton's method, in logarithms that are centred and scaled to keep it well conditioned.
        centre, size = (found if len(found) else self.x).mean(), float(self.x.std())
        if size < _LEAST_DISPERSION and len(found) == len(self.x):
            return Fragility(math.exp(centre), _LEAST_DISPERSION, np.zeros((2, 2)), records - 1)
        x = np.array([np.ones(len(self.x)), (self.x - centre) / size])
        theta = np.array([0.0, 1.0 if len(found) else 0.0])
        for _ in range(200):
            scores, information = self._slopes(x, theta)
            move = np.linalg.solve(information, scores.sum(axis=1))
            while len(found) and theta[1] + move[1] <= 0:
                move /= 2
            theta += move
            if np.abs(move).max() < 1e-10:
                break
        if theta[1] <= 1e-6 * size or np.abs(move).max() > 1e-6:
            raise ValueError("failure does not grow with the intensity")
        by_record = np.array([np.bincount(self.record, own) for own in scores])
        unscaled = np.array([[1, -centre / size], [0, 1 / size]])
        a, b = unscaled @ theta
        spread = unscaled @ np.linalg.solve(information, by_record)
        covariance = spread @ spread.T * records / (records - 1)
        return Fragility(float(np.exp(-a / b)), float(1 / b), covariance, records - 1)

    def _require_a_fit(self) -> None:
        some, spared = (self.x[own + self.reached > 0] for own in (self.failed, self.held))
        if not len(some) or not len(spared):
            raise ValueError(
                "every run fails at every level" if len(some) else "no run fails at all"
            )
        if self.reached.any():
            if np.count_nonzero(self.reached) < 2 or not self.record.any():
                raise ValueError("it takes the capacities of two samples or more")
        elif some.min() >= spared.max() or not self.record.any():
            raise ValueError("failures and survivals must overlap over at least two levels")

    def _slopes(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """Each observation's gradient, (2, observations), and the information matrix."""
        z, failed, held, reached = theta @ x, self.failed, self.held, self.reached
        hit, miss = (np.exp(-z * z / 2 - log_ndtr(s * z)) / np.sqrt(2 * np.pi) for s in (1, -1))
        scores = x * (failed * hit - held * miss - reached * z)
        information = (x * (failed * hit * (hit + z) + held * miss * (miss - z) + reached)) @ x.T
        if reached.any():
            scores[1] += reached / theta[1]
            information[1, 1] += reached.sum() / theta[1] ** 2
        return scores, information


def fit_fragility(levels: Floats, failed: Floats) -> Fragility:
    """Fit a lognormal curve to the failures at several intensities, by maximum likelihood.

    `failed` (records, levels) is the share of each record's runs that fail at each of `levels`. NaN
    marks a level at which a record was not run. The covariance is the sandwich over records. If no
    curve fits, ValueError says why.
    """
    return Evidence.of_counts(levels, failed).fit()


def without_crossing(
    evidence: Sequence[Evidence], alone: Sequence[Fragility], pairs: Sequence[tuple[int, int]]
) -> list[Fragility]:
    """The curves of greatest joint likelihood, in which each pair's first lies above its second.

    Lognormal curves of unlike dispersion always cross somewhere. They are kept apart at all
    probabilities but the last millionth at either end, which takes
    ln(median₂ / median₁) ≥ 4.76 |dispersion₂ - dispersion₁|. One dispersion for all would keep
    them apart too, but gives collapse far too little of it.
    """
    start = np.array([(math.log(one.median), one.dispersion) for one in alone]).T
    mild, severe = np.array(pairs, int).reshape(-1, 2).T

    def moved(steps: Floats) -> Floats:
        shift, stretch = steps.reshape(2, -1)
        return np.array([start[0] + start[1] * shift, start[1] * np.exp(stretch)])

    def room(steps: Floats) -> Floats:
        gap, spread = moved(steps)[:, severe] - moved(steps)[:, mild]
        return np.append(gap - _APART_TO * spread, gap + _APART_TO * spread)

    def loss(steps: Floats) -> float:
        each = zip(evidence, *moved(steps), strict=True)
        return -sum(own.log_likelihood(*curve) / len(own.x) for own, *curve in each)

    if (room(rest := np.zeros(start.size)) >= 0).all():
        return list(alone)
    found = scipy.optimize.minimize(
        loss,
        rest,
        method="SLSQP",
        bounds=[(None, None)] * len(alone) + [(-8, 8)] * len(alone),
        constraints={"type": "ineq", "fun": room},
        options={"maxiter": 500, "ftol": 1e-12},
    )
    if room(found.x).min() < -1e-6 or not np.isfinite(found.fun):
        raise ValueError("no curves that do not cross were found")
    # A curve that no constraint touches stays exactly as it was.
    steps = np.where(np.abs(found.x) < 1e-4, 0.0, found.x)
    return [
        replace(one, median=one.median * math.exp(mean - old), dispersion=float(spread))
        for one, old, mean, spread in zip(alone, start[0], *moved(steps), strict=True)
    ]
