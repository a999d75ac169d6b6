"""Subset simulation. A failed analysis counts as a failure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ._arrays import Floats, Margin
from ._counted import Counted
from .axis_probes import with_sudden_failures
from .sampling import Estimate, binomial_interval, count_failures

_SHARE = 0.1
_LEVELS = 13


@dataclass(frozen=True)
class _Level:
    """Samples of the region in which the margin is below the last level's threshold."""

    number: int
    probability: float  # of that region
    points: Floats
    values: Floats
    ancestors: NDArray[np.int64]  # the sample of the first level that each descends from
    variance: float  # the squared c.o.v. of `probability`, had all samples been independent

    def error(self, inside: NDArray[np.int64], count: int) -> tuple[float, float]:
        """The c.o.v. of the probability of these samples, and the factor of its 95% interval.

        It comes from how unevenly they descend from the first level's `count` samples, which takes
        in the correlation within chains and between levels.
        """
        independent = self.variance + (1 - len(inside) / len(self.values)) / len(inside)
        concentration = float(np.sum((np.bincount(self.ancestors[inside]) / len(inside)) ** 2))
        cov = math.sqrt(max(concentration - 1 / count, independent))
        return cov, math.exp(stdtrit(max(1 / concentration - 1, 2), 0.975) * cov)


def _levels(g: Counted, dimension: int, count: int, rng: np.random.Generator) -> Iterator[_Level]:
    """Each holds the lowest tenth of the last, until the margin falls no further."""
    if count < 100:
        raise ValueError("subset simulation needs at least 100 samples for each level")
    points = rng.standard_normal((count, dimension))
    level, spread = _Level(0, 1.0, points, g.unsafe(points), np.arange(count), 0.0), 0.6
    while True:
        yield level
        threshold = _tenth(level.values)
        if not np.any(level.values < threshold):  # a plateau: go on from all of it
            threshold = math.nextafter(threshold, math.inf)
        inside = np.flatnonzero(level.values < threshold)
        if len(inside) == len(level.values) or level.number == _LEVELS:
            return
        chains = [(level.points[inside], level.values[inside])]
        for step in range(1, max(2, round(count / len(inside)))):
            here, known = chains[-1]
            trial = math.sqrt(1 - spread**2) * here + spread * rng.standard_normal(here.shape)
            accepted = (found := g.unsafe(trial)) < threshold
            chains.append(
                (np.where(accepted[:, None], trial, here), np.where(accepted, found, known))
            )
            spread = min(1.0, spread * math.exp((accepted.mean() - 0.44) / math.sqrt(step)))
        points, values = (np.concatenate(column) for column in zip(*chains, strict=True))
        share, ancestors = len(inside) / len(level.values), level.ancestors[inside]
        level = _Level(
            level.number + 1,
            level.probability * share,
            points,
            values,
            np.tile(ancestors, len(chains)),
            level.variance + (1 - share) / len(inside),
        )


def _tenth(values: Floats) -> float:
    return float(np.sort(values)[int(_SHARE * len(values))])


def follow_chains(g: Counted, dimension: int, count: int, rng: np.random.Generator) -> Estimate:
    """Subset simulation, without a look at where the chains did not go."""
    for level in _levels(g, dimension, count, rng):
        failed = level.values < 0
        if not level.number and failed.mean() >= _SHARE:
            return replace(count_failures(failed), failures=level.points[failed])
        if _tenth(level.values) > 0:
            continue
        if not failed.any():
            break
        pf = level.probability * float(failed.mean())
        cov, factor = level.error(np.flatnonzero(failed), count)
        interval = (pf / factor, min(pf * factor, 1.0))
        return Estimate(pf, interval, cov, g.count, failures=level.points[failed])
    independent = len(level.values) // (10 if level.number else 1)
    bound = level.probability * binomial_interval(0, independent)[1]
    note = f"No failure was reached. Unless one comes suddenly, Pf is below {bound:.1e}."
    return Estimate(0.0, binomial_interval(0, count), None, g.count).warned(
        "no-failure-found", note
    )


def subset_simulation(
    margin: Margin, dimension: int, samples: int = 2000, seed: int = 1
) -> Estimate:
    """A small Pf of a margin of any number of variables, `dimension`.

    Each tenfold fall in probability takes `samples` points, by adaptive conditional sampling.
    Chains follow the margin's slope, so with up to 100 variables the axes are then probed for a
    failure that comes suddenly.
    """
    g, rng = Counted(margin), np.random.default_rng(seed)
    return with_sudden_failures(
        follow_chains(g, dimension, samples, rng), g, dimension, samples, rng
    )


def subset_quantile(
    demand: Margin, dimension: int, probability: float, samples: int = 2000, seed: int = 1
) -> tuple[float, float, float] | None:
    """As `upper_quantile`, for a probability too small to count. None if it is not reached.

    `demand` maps (points, dimension) standard normals to the values whose level is sought.
    """
    g = Counted(lambda normals: -demand(normals))
    last = None
    for level in _levels(g, dimension, samples, np.random.default_rng(seed)):
        share = probability / level.probability
        if share < _SHARE / 2:
            last = level
            continue
        order = np.argsort(level.values)
        factor = level.error(order[: math.ceil(share * len(order))], samples)[1]

        def exceeded(by: float, at: _Level) -> float:
            return -float(np.quantile(at.values, min(by / at.probability, 1), method="lower"))

        wider = last if last and share * factor > 1 else level
        found = exceeded(probability, level), exceeded(probability * factor, wider)
        high = exceeded(probability / factor, level)
        return None if found[0] >= 1e300 else (*found, math.inf if high >= 1e300 else high)
    return None
