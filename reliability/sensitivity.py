"""Sobol indices by sampling."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._arrays import Floats
from .sampling import standard_normals


@dataclass(frozen=True)
class SobolIndices:
    """The share of each output's variance that each variable causes.

    `first` is for the variable alone, and `total` with its interactions. Each is (variables,
    outputs). An error is the half width of a 95% interval.
    """

    first: Floats
    total: Floats
    first_error: Floats
    total_error: Floats


def sobol_indices(
    model: Callable[[Floats], Floats], dimension: int, samples: int = 4096, seed: int = 1
) -> SobolIndices:
    """Sobol's indices, from samples x (dimension + 2) runs of a model.

    `model` maps (points, dimension) independent standard normals to (points,) or (points, outputs).
    Saltelli's and Jansen's estimators on Sobol points; errors from 16 independent scramblings.
    """
    count = -(-samples // 16) * 16
    a, b = np.hsplit(standard_normals(count, 2 * dimension, seed, "sobol"), 2)
    mixed = [np.where(np.arange(dimension) == i, b, a) for i in range(dimension)]
    values = model(np.vstack([a, b, *mixed])).reshape(dimension + 2, count // 16, 16, -1)
    values = values - values[:2].mean(axis=(0, 1, 2))
    variance, change = (values[:2] ** 2).mean(axis=(0, 1)), values[2:] - values[0]
    with np.errstate(invalid="ignore"):
        parts = np.array([values[1] * change, change**2 / 2]).mean(axis=2)
        indices = parts.mean(axis=2) / variance.mean(axis=0)
        scatter = (parts - indices[:, :, None] * variance).std(axis=2, ddof=1) / variance.mean(
            axis=0
        )
    return SobolIndices(indices[0], indices[1], *(2.131 * scatter / 4))
