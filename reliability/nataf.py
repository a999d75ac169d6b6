"""The Nataf transformation between correlated variables and independent standard normals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy  # which loads `optimize` only when it is used
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr, ndtri

from ._arrays import Floats


class Nataf:
    """Turns independent standard normals u into correlated variables x, and back.

    `marginals` maps each name to a SciPy distribution. `correlations` maps pairs of names to the
    correlation of the variables themselves. The attributes `names` and `mean` follow the order of
    `marginals`. x_i = F_i⁻¹(Φ(z_i)) with z = L u, where L L' gives the variables the correlations
    asked.
    """

    def __init__(
        self,
        marginals: Mapping[str, Any],
        correlations: Mapping[tuple[str, str], float] | None = None,
    ) -> None:
        self.names, self._marginals = tuple(marginals), list(marginals.values())
        self.mean = np.array([float(marginal.mean()) for marginal in self._marginals])
        for name, mean in zip(self.names, self.mean, strict=True):
            if not np.isfinite(mean):
                raise ValueError(f"{name} has no finite mean")
        self.normal_correlation = np.eye(len(self.names))
        for pair, value in (correlations or {}).items():
            i, j = map(self.names.index, pair)
            self.normal_correlation[[i, j], [j, i]] = self._adjusted(i, j, value)
        values, vectors = np.linalg.eigh(self.normal_correlation)
        if len(values) and values[0] < 1e-10:
            names = [
                n for n, part in zip(self.names, vectors[:, 0], strict=True) if abs(part) > 1e-6
            ]
            raise ValueError(f"the correlations between {', '.join(names)} cannot all hold at once")
        self._factor = np.linalg.cholesky(self.normal_correlation)

    def marginal(self, name: str) -> Any:
        """A variable's own SciPy distribution."""
        return self._marginals[self.names.index(name)]

    def to_physical(self, normals: Floats) -> Floats:
        """The variables' values, from (points, variables) independent standard normals."""
        values = np.empty(np.shape(normals))
        for i, row in enumerate(self._factor):
            # Not a matrix product, whose rounding would depend on the number of points.
            z = sum(row[j] * normals[..., j] for j in np.flatnonzero(row))
            values[..., i] = self._quantile(i, np.asarray(z))
        return values

    def to_standard(self, values: Floats) -> Floats:
        """The inverse of `to_physical`."""
        z = np.empty(np.shape(values))
        for i, marginal in enumerate(self._marginals):
            above = marginal.sf if hasattr(marginal, "sf") else marginal.ccdf
            below = marginal.cdf(values[..., i])
            z[..., i] = np.where(below < 0.5, ndtri(below), -ndtri(above(values[..., i])))
        normals: Floats = np.linalg.solve(self._factor, z.T).T
        return normals

    def _quantile(self, i: int, z: Floats) -> Floats:
        marginal, tail = self._marginals[i], np.maximum(ndtr(-np.abs(z)), 1e-300)
        frozen = hasattr(marginal, "ppf")
        lower, upper = (marginal.ppf, marginal.isf) if frozen else (marginal.icdf, marginal.iccdf)
        values: Floats = np.where(z < 0, lower(tail), upper(tail))
        return values

    def _adjusted(self, i: int, j: int, wanted: float) -> float:
        nodes, weights = hermegauss(48)
        first, second = np.meshgrid(nodes, nodes)
        weight = np.outer(weights, weights) / (2 * np.pi)

        def standardised(index: int, z: Floats) -> Floats:
            x = self._quantile(index, np.clip(z, -8, 8))
            x = x - np.sum(weight * x)
            result: Floats = x / np.sqrt(np.sum(weight * x * x))
            return result

        def correlation(rho: float) -> float:
            other = standardised(j, rho * first + np.sqrt(1 - rho**2) * second)
            return float(np.sum(weight * standardised(i, first) * other))

        low, high = correlation(-1), correlation(1)
        if not low + 1e-9 < wanted < high - 1e-9:
            raise ValueError(
                f"{self.names[i]} and {self.names[j]} cannot have a correlation of {wanted:g}; "
                f"their distributions allow more than {low:.3f} and less than {high:.3f}"
            )
        return float(
            scipy.optimize.brentq(lambda rho: correlation(rho) - wanted, -1, 1, xtol=1e-13)
        )
