"""Bounds on the probability that any of several jointly normal margins is negative."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ._arrays import Floats
from ._compiled import compiled
from .normal import bivariate_normal, normal_cdf, trivariate_normal

# Screening. Leaving a term out only widens the bounds.
_FULL_MODES = 1200  # later modes add to the upper bound alone, by their nearest neighbours
_PARTNERS = 16  # the earlier modes with which a mode forms triples
_NEGLIGIBLE = 1e-12  # of the likeliest mode
_SETTLED = 1e-9  # of that too: a mode that one pair covers this closely forms no triples


@dataclass(frozen=True)
class SeriesBounds:
    """Bounds on the probability that any of several modes of failure occurs."""

    lower: float
    upper: float
    leading: float  # P = P1 + P2 - P12 of the two likeliest modes

    @property
    def delta_lower(self) -> float:
        """The lower bound less `leading`."""
        return self.lower - self.leading

    @property
    def delta_upper(self) -> float:
        """The upper bound less `leading`."""
        return self.upper - self.leading


def series_bounds(beta: ArrayLike, correlation: ArrayLike, order: int = 3) -> SeriesBounds:
    """Bounds on the Pf of a series system, whose modes of failure have jointly normal margins.

    `beta` (modes,) holds their reliability indices, and `correlation` is (modes, modes). Order 1
    uses the modes alone, 2 their pairs (Ditlevsen), 3 their triples too.
    """
    index, matrix = np.asarray(beta, float), np.asarray(correlation, float)
    if order not in (1, 2, 3):
        raise ValueError("order must be 1, 2 or 3")
    if index.ndim != 1 or not len(index) or np.isnan(index).any():
        raise ValueError("beta must list one number for each mode")
    if matrix.shape != (len(index),) * 2 or not np.all(np.abs(matrix) <= 1 + 1e-9):
        raise ValueError("correlation must have a row and a column for each mode, within ±1")
    if np.abs(matrix - matrix.T).max() > 1e-9 or np.abs(np.diag(matrix) - 1).max() > 1e-9:
        raise ValueError("correlation must be symmetric, with 1 on its diagonal")
    rank, each = np.argsort(index, kind="stable"), np.sort(ndtr(-index))[::-1]
    kept = rank[: max(1, np.count_nonzero(each > _NEGLIGIBLE * each[0]))]
    limits, matrix = -index[kept], np.clip(matrix[np.ix_(kept, kept)], -1, 1)
    if np.linalg.eigvalsh(matrix[:300, :300])[0] < -1e-6:
        raise ValueError("correlation is not positive semi-definite")
    leading = each[0]
    if len(kept) > 1:
        leading += each[1] - bivariate_normal(limits[0], limits[1], matrix[0, 1])
    lower, upper = (each[0], each.sum()) if order == 1 else _terms(limits, matrix, order)
    upper += each[len(kept) :].sum() * (order > 1)
    if order > 1:
        leading = min(leading, lower)  # by rounding alone
    return SeriesBounds(float(min(lower, upper, 1)), float(min(upper, 1)), float(leading))


@compiled
def _terms(x: Floats, rho: Floats, order: int) -> tuple[float, float]:
    """Sums of bounds on P(mode i fails and no earlier mode does)."""
    lower = upper = normal_cdf(x[0])
    for i in range(1, len(x)):
        full, own = i < _FULL_MODES, normal_cdf(x[i])
        others = np.arange(i) if full else np.argsort(-rho[i, :i])[:4]
        pairs = np.array([bivariate_normal(x[i], x[j], rho[i, j]) for j in others])
        best = np.argsort(-pairs)[:_PARTNERS]
        covered, gained = pairs.max(), np.zeros(len(best))
        is_open = order == 3 and own - covered > _SETTLED * normal_cdf(x[0])
        for a in range(len(best) if is_open else 0):
            for b in range(a):
                j, r = others[best[a]], others[best[b]]
                triple = trivariate_normal(x[i], x[j], x[r], rho[i, j], rho[i, r], rho[j, r])
                triple = min(triple, pairs[best[a]])
                covered = max(covered, pairs[best[a]] + pairs[best[b]] - triple)
                gained[a] += triple
                gained[b] += triple
        upper += max(own - covered, 0.0)
        lower += max(own - pairs.sum() + gained.max(), 0.0) if full else 0.0
    return lower, upper


def margin_statistics(margins: Floats) -> tuple[Floats, Floats]:
    """The arguments of `series_bounds`, from (samples, modes) margins.

    They are each mode's β = mean / std, and the matrix of their correlations.
    """
    mean, std = margins.mean(axis=0), margins.std(axis=0, ddof=1)
    varies = std > 1e-13 * np.abs(mean)
    scaled = (margins - mean) / np.where(varies, std, np.inf)
    correlation = scaled.T @ scaled / (len(margins) - 1)
    np.fill_diagonal(correlation, 1)
    certain = np.where(mean < 0, -np.inf, np.inf)
    return np.divide(mean, std, out=certain, where=varies), correlation


def equivalent_margin(margins: Floats, cut_sets: Sequence[Sequence[int]] | None = None) -> Floats:
    """The margin that is negative exactly when all the modes of some cut set fail.

    The modes are the last axis. No cut sets mean a series system; one of all modes is parallel.
    """
    if cut_sets is not None:
        margins = np.stack([margins[..., list(modes)].max(axis=-1) for modes in cut_sets], axis=-1)
    return np.asarray(margins.min(axis=-1))
