"""Monte Carlo points, and the failure probability with its interval."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
from scipy import special

from ._arrays import Flags, Floats

Sampling = Literal["random", "latin-hypercube", "sobol"]
FAILURE_POINTS = 500  # enough to stand for a failure region
_REPLICATES = 16
_HYPERCUBE = 128


@dataclass(frozen=True)
class Estimate:
    """A probability of failure, `pf`, which is None if the method found none.

    `ci` is its 95% interval, `cov` its coefficient of variation, and `evaluations` the number of
    points that were tried. Subset simulation and importance sampling also give `failures`: (points,
    dimension) standard normals in the failure region, all equally likely.
    """

    pf: float | None
    ci: tuple[float, float] | None = None
    cov: float | None = None
    evaluations: int = 0
    warnings: tuple[str, ...] = ()
    # From subset simulation and importance sampling: points of the failure region, equally likely.
    failures: Floats | None = field(default=None, repr=False, compare=False)
    warning_codes: tuple[str, ...] = ()  # one for each of `warnings`

    def warned(self, code: str, text: str) -> "Estimate":
        """A copy with one more warning."""
        codes = (*self.warning_codes, code)
        return replace(self, warnings=(*self.warnings, text), warning_codes=codes)


def standard_normals(
    count: int, dimension: int, seed: int, sampling: Sampling = "random"
) -> Floats:
    """(count, dimension) standard normals. Raising `count` keeps the earlier points.

    `sampling` is "random", "latin-hypercube" or "sobol". Sobol points are 16 independently
    scrambled sequences in turn, and a Latin hypercube is independent blocks of 128, so that the
    error can be measured from their scatter.
    """
    if sampling not in get_args(Sampling):
        raise ValueError(f"sampling must be one of {get_args(Sampling)}, not {sampling!r}")
    rng = np.random.default_rng(seed)
    if sampling == "random" or not dimension:
        return rng.standard_normal((count, dimension))
    from scipy.stats import qmc

    if sampling == "sobol":
        power = max(0, math.ceil(math.log2(count / _REPLICATES)))
        parts = [qmc.Sobol(dimension, rng=r).random_base2(power) for r in rng.spawn(_REPLICATES)]
        uniform = np.stack(parts, axis=1).reshape(-1, dimension) + 2.0**-31
    else:
        cube = qmc.LatinHypercube(dimension, rng=rng)
        uniform = np.vstack([cube.random(_HYPERCUBE) for _ in range(0, count, _HYPERCUBE)])
    return np.asarray(special.ndtri(uniform[:count]))


def binomial_interval(failures: float, count: float) -> tuple[float, float]:
    """Clopper and Pearson's exact 95% interval."""
    low = special.betaincinv(failures, count - failures + 1, 0.025) if failures else 0.0
    high = special.betaincinv(failures + 1, count - failures, 0.975) if failures < count else 1.0
    return float(low), float(high)


def is_conclusive(interval: tuple[float, float]) -> bool:
    """Whether it is narrow enough to confirm another estimate. That takes about ten failures."""
    return interval[1] <= 4 * interval[0]


def count_failures(failed: Flags, sampling: Sampling = "random") -> Estimate:
    """Monte Carlo's estimate of Pf, from `failed`: one truth value for each sample.

    If the samples came from `standard_normals`, keep their order and give the same `sampling`.
    """
    count, failures = len(failed), int(np.count_nonzero(failed))
    pf, interval = failures / count, binomial_interval(failures, count)
    error = math.sqrt(pf * (1 - pf) / count)
    block = _HYPERCUBE if sampling == "latin-hypercube" else 1
    if sampling != "random" and min(failures, count - failures) >= 50 and count >= 16 * _HYPERCUBE:
        group = np.arange(count) // block % _REPLICATES
        means = np.bincount(group, failed) / np.bincount(group)
        # Replicates that agree exactly still leave one point in each undecided.
        error = max(float(means.std(ddof=1)), 0.3 * _REPLICATES / count) / math.sqrt(_REPLICATES)
        reach = float(special.stdtrit(_REPLICATES - 1, 0.975)) * error
        interval = (max(pf - reach, 0.0), min(pf + reach, 1.0))
    return Estimate(pf, interval, error / pf if pf else None, count)


def upper_quantile(values: Floats, probability: float) -> tuple[float, float, float] | None:
    """The level that random `values` exceed with this probability, and its 95% interval.

    It returns (level, low, high), or None if the values are too few.
    """
    from scipy.stats import binom

    fewest, most = (int(n) for n in binom.interval(0.95, len(values), probability))
    if fewest < 1 or most >= len(values):
        return None
    falling = np.sort(values)[::-1]
    level = falling[int(probability * len(values))]
    return float(level), float(falling[most]), float(falling[fewest - 1])
