"""P(margin < 0) from the margin's first four moments.

Each formula is a distribution function of z = -mean/std, the skewness and the kurtosis, and gives
NaN outside its region of validity.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy  # which loads `integrate` and `optimize` only when they are used
from scipy import special

from ._arrays import Floats
from .point_estimates import Moments


def reliability_index(pf: Floats | float) -> Floats:
    """β = -Φ⁻¹(Pf)."""
    return np.asarray(0.0 - special.ndtri(pf))


def moment_bound(margin: Moments) -> Floats:
    """The most that P(margin < 0) can be for any distribution with these moments.

    With z = mean / std, Cantelli's inequality gives 1 / (1 + z²), and Markov's kurtosis / z⁴.
    """
    with np.errstate(all="ignore"):
        z = margin.mean / margin.std
        return np.where(z > 0, np.fmin(1 / (1 + z**2), margin.kurtosis / z**4), 1.0)


def _edgeworth(z: Floats, skewness: Floats, kurtosis: Floats) -> Floats:
    with np.errstate(all="ignore"):
        series = (
            skewness / 6 * (z**2 - 1)
            + (kurtosis - 3) / 24 * (z**3 - 3 * z)
            + skewness**2 / 72 * (z**5 - 10 * z**3 + 15 * z)
        )
        value = special.ndtr(z) - np.exp(-z * z / 2) / math.sqrt(2 * math.pi) * series
    return np.where((value >= 0) & (value <= 1), value, np.nan)


def _pearson(z: float, s: float, k: float) -> float:
    """The density with p'/p = -(a x + c1) / (c0 + c1 x + c2 x²); valid for k > s² + 1."""
    a, c0, c1, c2 = 10 * k - 12 * s * s - 18, 4 * k - 3 * s * s, s * (k + 3), 2 * k - 3 * s * s - 6
    if abs(c2) < 1e-6:
        if abs(s) < 1e-3:
            return float(special.ndtr(z))
        tail = special.gammainc if s > 0 else special.gammaincc
        return float(tail(4 / s**2, max(4 / s**2 + 2 * z / s, 0)))
    centre, square = -c1 / (2 * c2), (c1 * c1 - 4 * c0 * c2) / (2 * c2) ** 2
    if square > 1e-9:
        low, high = centre - math.sqrt(square), centre + math.sqrt(square)
        p, q = (1 - (a * r + c1) / (c2 * (r - o)) for r, o in ((low, high), (high, low)))
        if c2 < 0:  # a beta distribution between the roots
            return float(special.betainc(p, q, np.clip((z - low) / (high - low), 0, 1)))
        if s > 0:  # a beta distribution of the second kind, beyond one of them
            return float(special.betainc(q, 1 - p - q, (z - high) / (z - low))) if z > high else 0.0
        return float(special.betainc(1 - p - q, p, (high - low) / (high - z))) if z < low else 1.0
    width = math.sqrt(max(-square, 1e-9))

    def log_density(x: float) -> float:
        t = (x - centre) / width
        return -(a * math.log1p(t * t) / 2 + (a * centre + c1) / width * math.atan(t)) / c2

    def mass(start: float, end: float) -> float:
        top = log_density(-c1 / a)
        return float(
            scipy.integrate.quad(
                lambda x: math.exp(log_density(x) - top),
                start,
                end,
                epsabs=0,
                epsrel=1e-7,
                full_output=1,
            )[0]
        )

    whole = mass(-math.inf, 0) + mass(0, math.inf)
    return mass(-math.inf, z) / whole if z < 0 else 1 - mass(z, math.inf) / whole


def _lambda_moments(left: float, right: float) -> tuple[float, float, float, float]:
    """Of u^left / left - (1 - u)^right / right, for a uniform u."""
    raw = [
        sum(
            math.comb(n, j)
            * (-1 / right) ** j
            / left ** (n - j)
            * special.beta(left * (n - j) + 1, right * j + 1)
            for j in range(n + 1)
        )
        for n in (1, 2, 3, 4)
    ]
    m, variance = raw[0], abs(raw[1] - raw[0] ** 2)
    third = raw[2] - 3 * m * raw[1] + 2 * m**3
    fourth = raw[3] - 4 * m * raw[2] + 6 * m * m * raw[1] - 3 * m**4
    return m, math.sqrt(variance), third / variance**1.5, fourth / variance**2


def _generalised_lambda(z: float, s: float, k: float) -> float:
    """The FMKL form, valid where shapes between -1/4 and 1 give these moments."""
    fit = scipy.optimize.least_squares(
        lambda x: np.subtract(_lambda_moments(*x)[2:], (s, k)),
        (0.13, 0.14),
        bounds=(-0.249, 1.0),
        diff_step=1e-5,
    )
    if np.abs(fit.fun).max() > 1e-4:
        return math.nan
    (left, right), (mean, std, _, _) = fit.x, _lambda_moments(*fit.x)

    def gap(logit: float) -> float:
        value = special.expit(logit) ** left / left - special.expit(-logit) ** right / right
        return float((value - mean) / std - z)

    if gap(-700) >= 0 or gap(700) <= 0:
        return float(z > 0)
    return float(special.expit(scipy.optimize.brentq(gap, -700, 700)))


def _cubic_normal(z: float, s: float, k: float) -> float:
    """x = c (u² - 1) + b u + d u³, valid where it rises over |u| < 3 and out to z."""

    def gaps(x: Floats) -> list[float]:
        b, c, d = x
        excess = b * d + c * c * (1 + b * b + 28 * b * d)
        excess += d * d * (12 + 48 * b * d + 141 * c * c + 225 * d * d)
        return [
            b * b + 6 * b * d + 2 * c * c + 15 * d * d - 1,
            2 * c * (b * b + 24 * b * d + 105 * d * d + 2) - s,
            24 * excess + 3 - k,
        ]

    b, c, d = fit = scipy.optimize.root(gaps, (1.0, s / 6, 0.0)).x
    turns = [r.real for r in np.roots([3 * d, 2 * c, b]) if not r.imag]
    low, high = max([-37, *(t for t in turns if t < 0)]), min([37, *(t for t in turns if t > 0)])
    curve = np.polynomial.Polynomial([-c - z, b, c, d])
    if np.abs(gaps(fit)).max() > 1e-6 or low > -3 or high < 3 or curve(low) * curve(high) > 0:
        return math.nan
    return float(special.ndtr(scipy.optimize.brentq(curve, low, high)))


def _each(formula: Callable[[float, float, float], float]) -> Callable[..., Floats]:
    return np.vectorize(lambda z, s, k: formula(z, s, k) if k > s * s + 1 else np.nan, [float])


FORMULAS: dict[str, Callable[..., Floats]] = {
    "edgeworth": _edgeworth,
    "pearson": _each(_pearson),
    "generalised-lambda": _each(_generalised_lambda),
    "cubic-normal": _each(_cubic_normal),
    "second-moment": lambda z, skewness, kurtosis: special.ndtr(z),
}


def moment_probability(margin: Moments, formula: str = "edgeworth") -> Floats:
    """P(margin < 0) from the margin's four moments, which may be arrays of any shape.

    `formula` is edgeworth, pearson, generalised-lambda, cubic-normal or second-moment. Outside its
    range it gives NaN. A margin without spread fails for certain or not at all.
    """
    if formula not in FORMULAS:
        raise ValueError(f"formula must be one of {', '.join(FORMULAS)}, not {formula!r}")
    mean, std, skewness, kurtosis = (np.asarray(x, float) for x in vars(margin).values())
    pf, spread = np.where(std == 0, mean < 0, np.nan), std > 0
    with np.errstate(all="ignore"):
        z = np.clip(-mean[spread] / std[spread], -1e3, 1e3)
        pf[spread] = FORMULAS[formula](z, skewness[spread], kurtosis[spread])
    return pf


def never_falling(pf: Floats) -> Floats:
    """Pf(t) along the last axis, made to rise. The final value stays and caps the earlier ones."""
    rising = np.nan_to_num(np.fmax.accumulate(pf, axis=-1))
    return np.asarray(np.minimum(rising, pf[..., -1:]))
