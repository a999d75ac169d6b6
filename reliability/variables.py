"""Distributions from the moments that engineers quote."""

import math
from difflib import get_close_matches
from typing import Any

NAMES = ("normal", "lognormal", "uniform", "gumbel", "weibull", "gamma", "beta", "truncated-normal")


def make_distribution(
    name: str,
    mean: float | None = None,
    std: float | None = None,
    cov: float | None = None,
    lower: float | None = None,
    upper: float | None = None,
) -> Any:
    """A SciPy distribution, from the keys of a variable in a study file.

    `name` is normal, lognormal, gumbel, weibull, gamma, uniform, beta or truncated-normal. Give
    `mean` and one of `std` and `cov`, all of the variable itself. A uniform one may have `lower`
    and `upper` instead. Those two also bound a beta and a truncated normal, whose mean and std are
    those before truncation.
    """
    from scipy import optimize, stats

    known = {known.replace("-", ""): known for known in NAMES}
    key = "".join(filter(str.isalpha, name.lower()))
    if key not in known:
        near = [known[match] for match in get_close_matches(key, known, n=1)]
        hint = f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(NAMES)}."
        raise ValueError(f"distribution: '{name}' is not known. {hint}")
    name = known[key]
    if lower is not None and upper is not None and lower >= upper:
        raise ValueError("lower must be below upper")
    if name == "uniform" and (mean, std, cov) == (None,) * 3 and None not in (lower, upper):
        return stats.uniform(lower, (upper or 0) - (lower or 0))
    if name == "uniform" and (mean is None or (lower, upper) != (None, None)):
        raise ValueError("a uniform variable takes lower and upper")
    if mean is None or (std is None) == (cov is None):
        raise ValueError(f"a {name} variable takes mean, and one of cov and std")
    if name not in ("beta", "truncated-normal") and (lower, upper) != (None, None):
        raise ValueError(f"a {name} variable takes no lower or upper; see truncated-normal")
    if name in ("lognormal", "weibull", "gamma") and mean <= 0:
        raise ValueError(f"the mean of a {name} variable must be above 0")
    std = abs(mean) * (cov or 0) if std is None else std
    if std <= 0:
        raise ValueError("cov or std must be above 0; with a mean of 0, give std")
    if name == "normal":
        return stats.norm(mean, std)
    if name == "uniform":
        return stats.uniform(mean - math.sqrt(3) * std, math.sqrt(12) * std)
    if name == "gumbel":
        scale = std * math.sqrt(6) / math.pi
        return stats.gumbel_r(mean - 0.5772156649015329 * scale, scale)
    if name == "truncated-normal":
        if lower is None and upper is None:
            raise ValueError("a truncated normal takes lower, upper or both")
        low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
        return stats.truncnorm((low - mean) / std, (high - mean) / std, mean, std)
    if name == "beta":
        low, high = lower or 0.0, 1.0 if upper is None else upper
        if (size := (mean - low) * (high - mean) / std**2 - 1) <= 0:
            raise ValueError(f"no beta variable on {low:g} to {high:g} has this mean and std")
        share = (mean - low) / (high - low)
        return stats.beta(share * size, (1 - share) * size, low, high - low)
    spread = math.log1p((std / mean) ** 2)
    if name == "lognormal":
        return stats.lognorm(math.sqrt(spread), scale=mean * math.exp(-spread / 2))
    if name == "gamma":
        return stats.gamma((mean / std) ** 2, scale=std**2 / mean)
    inverse = optimize.brentq(
        lambda x: math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - spread, 1e-7, 50, xtol=1e-15
    )
    return stats.weibull_min(1 / inverse, scale=mean / math.gamma(1 + inverse))
