"""Moments from a few points: Gauss-Hermite nodes on the axes, or planes, through a reference."""

from dataclasses import dataclass
from itertools import combinations, product
from math import comb

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import NDArray

from ._arrays import Floats


@dataclass(frozen=True)
class Moments:
    """The first four moments of one quantity or of many, as arrays of one shape.

    Kurtosis is 3 for a normal variable. Skewness and kurtosis are NaN where std is 0.
    """

    mean: Floats
    std: Floats
    skewness: Floats
    kurtosis: Floats

    @classmethod
    def from_central(cls, mean: Floats, second: Floats, third: Floats, fourth: Floats) -> "Moments":
        """From the mean, and the second, third and fourth central moments."""
        with np.errstate(all="ignore"):
            # A spread at the level of rounding is none.
            std = np.sqrt(np.where(np.abs(second) <= (1e-13 * mean) ** 2, 0, second))
            scale = np.where(std > 0, std, np.nan)
            return cls(mean, std, third / scale**3, fourth / scale**4)

    @classmethod
    def of_samples(cls, values: Floats) -> "Moments":
        """The moments of `values` (samples, ...), over the first axis."""
        offset = values - (mean := values.mean(axis=0))
        square = offset * offset
        return cls.from_central(mean, *((square * x).mean(axis=0) for x in (1, offset, square)))

    def mixed(self) -> "Moments":
        """The moments of an equal mixture of the distributions along the first axis."""
        d, v = self.mean - self.mean.mean(axis=0), self.std**2
        third, fourth = np.nan_to_num(self.skewness) * v**1.5, np.nan_to_num(self.kurtosis) * v**2
        central = (v + d**2, third + 3 * v * d + d**3, fourth + 4 * third * d + 6 * v * d**2 + d**4)
        return Moments.from_central(self.mean.mean(axis=0), *(m.mean(axis=0) for m in central))


class PointEstimates:
    """The moments of a response from a few runs, at Gauss-Hermite points along each axis.

    The axes pass through `reference`, a (variables,) point of standard normals, and each has an odd
    number of `nodes`. `bivariate` adds a plane for each pair of variables. Run the model at each
    row of the attribute `points`, of which the first is the reference, and pass the results to
    `moments`.
    """

    def __init__(self, reference: Floats, nodes: int = 7, bivariate: bool = False) -> None:
        if nodes < 3 or nodes % 2 == 0:
            raise ValueError("the number of nodes must be odd, and at least 3")
        self._nodes, weights = hermegauss(nodes)
        self._weights, size = weights / weights.sum(), len(reference)
        reference = np.where(np.abs(reference) < 1e-9, 0.0, reference)
        found = {tuple(reference): 0}

        def index(axes: tuple[int, ...], place: tuple[float, ...]) -> int:
            point = reference.copy()
            point[list(axes)] = place
            return found.setdefault(tuple(point), len(found))

        lines = [[index((i,), (node,)) for node in self._nodes] for i in range(size)]
        self._lines = np.array(lines, np.int64).reshape(size, nodes)
        self._planes = {
            pair: np.array([index(pair, place) for place in product(self._nodes, repeat=2)])
            for pair in (combinations(range(size), 2) if bivariate else ())
        }
        self.points: Floats = np.array(list(found), float).reshape(len(found), size)

    def moments(self, values: Floats) -> Moments:
        """The moments of `values` (points, ...), for all trailing axes at once."""
        flat = np.ascontiguousarray(values, float).reshape(len(values), -1)
        central = (
            self._bivariate(flat) if self._planes else _additive(flat, self._lines, self._weights)
        )
        return Moments.from_central(*central.reshape(4, *values.shape[1:]))

    def _bivariate(self, values: Floats) -> Floats:
        """E[h] ≈ Σ planes - (m - 2) Σ lines + C(m - 1, 2) h(reference), for each power h."""
        size, weights = len(self._lines), np.zeros(len(values))
        for plane in self._planes.values():
            np.add.at(weights, plane, np.outer(self._weights, self._weights).ravel())
        for line in self._lines:
            np.add.at(weights, line, -(size - 2) * self._weights)
        weights[0] += comb(size - 1, 2)
        mean = values[0] + weights @ (values - values[0])
        return np.array([mean, *(weights @ (values - mean) ** k for k in (2, 3, 4))])

    def variances(self, values: Floats) -> Floats:
        """(variables, ...): the variance along each axis."""
        lines = np.moveaxis(values[self._lines] - values[0], 1, -1)
        return np.asarray((lines - (lines @ self._weights)[..., None]) ** 2 @ self._weights)

    def variance_shares(self, values: Floats) -> Floats:
        """(variables, ...): each axis's share of the variance along the axes."""
        variances = self.variances(values)
        with np.errstate(invalid="ignore"):
            shares: Floats = variances / variances.sum(axis=0)
        return shares

    def probes(self, count: int = 4) -> tuple[Floats, Floats]:
        """Points off the axes, and the weights on `points` that predict an additive response."""
        size, middle = len(self._lines), len(self._nodes) // 2
        signs = np.random.default_rng(0).choice([-1, 1], (count, size))
        signs[:4, :2] = np.array([[1, 1], [-1, -1], [1, -1], [-1, 1]])[:count, :size]
        weights = np.zeros((count, len(self.points)))
        weights[:, 0] = 1 - size
        for row, choice in zip(weights, middle + signs, strict=True):
            np.add.at(row, self._lines[np.arange(size), choice], 1)
        return self._nodes[middle + signs], weights


def _additive(values: Floats, lines: NDArray[np.int64], weights: Floats) -> Floats:
    """The mean and central moments of a sum of independent one-variable terms."""
    mean, (second, third, fourth) = values[0].copy(), np.zeros((3, values.shape[1]))
    for line in lines:
        change = values[line] - values[0]
        shift = weights @ change
        m2, m3, m4 = (weights @ (change - shift) ** power for power in (2, 3, 4))
        fourth += m4 + 6 * second * m2
        mean, second, third = mean + shift, second + m2, third + m3
    return np.array([mean, second, third, fourth])
