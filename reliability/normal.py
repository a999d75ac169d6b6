"""Bivariate and trivariate normal probabilities, for the far tail and singular correlations.

Both integrate the density along the correlation (Plackett), by the tanh-sinh rule, which resolves
the thin layers that appear at an end of the range when a correlation nears ±1.
"""

import math

import numpy as np

from ._compiled import compiled

_LEVELS = 8
_T = np.arange(-3.25, 3.26, 2.0**-_LEVELS)
_NODES = 1 / (1 + np.exp(np.pi * np.sinh(_T)))
_WEIGHTS = np.pi / 4 * np.cosh(_T) / np.cosh(np.pi / 2 * np.sinh(_T)) ** 2
_FIRST_STRIDE = 2 ** (_LEVELS - 2)


@compiled
def normal_cdf(x: float) -> float:
    return math.erfc(-x / math.sqrt(2)) / 2


@compiled
def _along(h: float, k: float, angle: float) -> float:
    """dP/dθ at the correlation cos(angle), for an angle from 0 to π/2."""
    sine = max(math.sin(angle), 1e-150)
    return math.exp(-(((h - k) / sine) ** 2) / 2 - h * k / (1 + math.cos(angle))) / (2 * math.pi)


@compiled
def _integrand(x: float, h: float, k: float, c: float, r: float, s: float, t: float) -> float:
    """With c = NaN, `_along` between the angles r and s. Else Plackett's term of a triple."""
    if math.isnan(c):
        return (s - r) * _along(h, k, r + (s - r) * x)
    top = math.asin(r)
    rho, sign = math.sin(top * (1 - x)), math.copysign(1.0, r)
    other, free = s * rho / r, math.cos(top * (1 - x)) ** 2
    variance = free * (free - other * other - t * t + 2 * rho * other * t)
    excess = c * free - h * (other - rho * t) - k * (t - rho * other)
    given = normal_cdf(excess / math.sqrt(max(variance, 1e-300)))
    return top * given * _along(h, sign * k, math.pi / 2 - abs(top) * (1 - x))


@compiled
def _integral(h: float, k: float, c: float, r: float, s: float, t: float, floor: float) -> float:
    total, last, stride = 0.0, math.inf, _FIRST_STRIDE
    for i in range(0, len(_NODES), stride):
        total += _WEIGHTS[i] * _integrand(_NODES[i], h, k, c, r, s, t)
    while stride > 1 and abs(total * stride - last) > 1e-8 * (
        abs(total * stride) + floor * 2**_LEVELS
    ):
        last, stride = total * stride, stride // 2
        for i in range(stride, len(_NODES), 2 * stride):
            total += _WEIGHTS[i] * _integrand(_NODES[i], h, k, c, r, s, t)
    return float(total * stride / 2**_LEVELS)


@compiled
def bivariate_normal(first: float, second: float, correlation: float) -> float:
    """P(X < first, Y < second), for two standard normals with this correlation.

    Every term is positive, so the tail keeps its digits.
    """
    h, k, rho = max(min(first, second), -40.0), min(max(first, second), 40.0), correlation
    if rho >= 1 or k >= 40 or h <= -40:
        return normal_cdf(h)
    if rho >= 0:
        start = normal_cdf(h) * normal_cdf(k)
        return start + _integral(h, k, math.nan, math.acos(rho), math.pi / 2, 0.0, start)
    start = max(normal_cdf(h) - normal_cdf(-k), 0.0)
    return start + _integral(h, -k, math.nan, 0.0, math.acos(min(-rho, 1.0)), 0.0, start)


@compiled
def trivariate_normal(
    first: float, second: float, third: float, rho12: float, rho13: float, rho23: float
) -> float:
    """P(X1 < first, X2 < second, X3 < third), for standard normals with these correlations.

    The error is about 1e-9 of the result, or if that is larger, of the probability that it would
    have if only the most strongly correlated pair were correlated.
    """
    a, b = min(max(first, -40.0), 40.0), min(max(second, -40.0), 40.0)
    c, ab, ac, bc = min(max(third, -40.0), 40.0), rho12, rho13, rho23
    if abs(ab) > max(abs(ac), abs(bc)):
        a, c, ab, bc = c, a, bc, ab
    elif abs(ac) > abs(bc):
        a, b, ac, bc = b, a, bc, ac
    if bc > 1 - 1e-14:
        return bivariate_normal(a, min(b, c), ab)
    if bc < 1e-14 - 1:
        return max(bivariate_normal(a, b, ab) - bivariate_normal(a, -c, ab), 0.0)
    total = start = normal_cdf(a) * bivariate_normal(b, c, bc)
    if ab:
        total += _integral(a, b, c, ab, ac, bc, start)
    if ac:
        total += _integral(a, c, b, ac, ab, bc, start)
    return max(total, 0.0)
