"""Importance sampling of standard normals from a mixture of wider and shifted ones."""

import numpy as np
from scipy.special import logsumexp

from ._arrays import Floats


def draw_mixture(
    centres: Floats, widths: Floats, shares: Floats, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Points, and the ratio of the standard normal density to the mixture's at each."""
    dimension = centres.shape[1]
    chosen = rng.choice(len(centres), count, p=shares)
    points = centres[chosen] + widths[chosen, None] * rng.standard_normal((count, dimension))
    distances = (points**2).sum(axis=1)
    squares = distances[:, None] - 2 * points @ centres.T + (centres**2).sum(axis=1)
    mixture = logsumexp(
        np.log(shares) - dimension * np.log(widths) - squares / (2 * widths**2), axis=1
    )
    return points, np.exp(-distances / 2 - mixture)
