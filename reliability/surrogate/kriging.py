"""Kriging by scikit-learn, which is slow to import. A point's last column is its record."""

import warnings
from typing import Any

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from scipy.optimize import minimize
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from .._arrays import Floats

_ITERATIONS = 40


class _OfVariables:
    """Makes a kernel blind to the record."""

    def __call__(self, X: Floats, Y: Floats | None = None, eval_gradient: bool = False) -> Any:
        return super().__call__(X[:, :-1], None if Y is None else Y[:, :-1], eval_gradient)  # type: ignore[misc]

    def diag(self, X: Floats) -> Any:
        return super().diag(X[:, :-1])  # type: ignore[misc]


class _Matern(_OfVariables, kernels.Matern):  # type: ignore[misc]
    pass


class _Plane(_OfVariables, kernels.DotProduct):  # type: ignore[misc]
    pass


class _SameRecord(kernels.StationaryKernelMixin, kernels.NormalizedKernelMixin, kernels.Kernel):  # type: ignore[misc]
    def __init__(self) -> None:
        pass

    def __call__(self, X: Floats, Y: Floats | None = None, eval_gradient: bool = False) -> Any:
        same = (X[:, -1:] == (X if Y is None else Y)[:, -1]).astype(float)
        return (same, np.empty((*same.shape, 0))) if eval_gradient else same


def first_kernel(dimension: int, records: int) -> Any:
    """A plane, Matérn's 5/2 round it, and the solver's noise. Each record departs from that."""

    def size(start: float) -> Any:
        return kernels.ConstantKernel(start, (1e-4, 1e3))

    def bumps(lengths: Floats | float) -> Any:
        return _Matern(lengths, (0.3, 50.0), nu=2.5)

    signal = size(0.1) * _Plane(3.0, "fixed") + size(1.0) * bumps(np.full(dimension, 4.0))
    if records > 1:
        signal += _SameRecord() * (size(0.01) * _Plane(10.0, "fixed") + size(0.1) * bumps(4.0))
    return signal + kernels.WhiteKernel(1e-5, (1e-7, 0.1))


def _optimise(objective: Any, start: Floats, bounds: Floats) -> tuple[Floats, float]:
    options = {"maxiter": _ITERATIONS, "ftol": 1e-5}
    found = minimize(objective, start, method="L-BFGS-B", jac=True, bounds=bounds, options=options)
    return found.x, float(found.fun)


def tuned_kernel(starts: list[Any], points: Floats, values: Floats) -> Any:
    """The likeliest that is found from these."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a bound is a fair answer
        fits = [
            GaussianProcessRegressor(start, optimizer=_optimise, normalize_y=True).fit(
                points, values
            )
            for start in starts
        ]
    return max(fits, key=lambda fit: fit.log_marginal_likelihood_value_).kernel_


class Kriging:
    """Of several margins, (runs, margins), with one kernel. Each has its own variance."""

    def __init__(self, kernel: Any, points: Floats, values: Floats) -> None:
        self._offset, self._points = values.mean(axis=0), points
        self._kernel, self._signal = kernel, kernel.k1
        fit = GaussianProcessRegressor(kernel, optimizer=None).fit(points, values - self._offset)
        self._factor, self._weights = fit.L_, fit.alpha_.reshape(values.shape)
        precision = np.diag(cho_solve((fit.L_, True), np.eye(len(points))))[:, None]
        self.left_out: Floats = values - self._weights / precision
        """Each run's margins, as all the other runs predict them."""
        likeliest = np.mean((values - self._offset) * self._weights, axis=0)
        crossed = np.mean(self._weights**2 / precision, axis=0)
        self._scale = np.sqrt(np.maximum(np.maximum(likeliest, crossed), 1e-24))

    def _explained(self, between: Floats) -> Floats:
        return np.asarray(solve_triangular(self._factor, between.T, lower=True, check_finite=False))

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and its standard deviation, with the noise: each (points, margins)."""
        between = self._signal(points, self._points)
        variance = self._kernel.diag(points) - (self._explained(between) ** 2).sum(axis=0)
        deviation = np.sqrt(np.maximum(variance, 1e-12))[:, None] * self._scale
        return self._offset + between @ self._weights, deviation

    def correlation(self, points: Floats) -> Floats:
        """Between the errors at these points."""
        explained = self._explained(self._signal(points, self._points))
        covariance = self._signal(points) - explained.T @ explained
        deviation = np.sqrt(np.maximum(np.diag(covariance), 1e-12))
        return np.asarray(np.clip(covariance / np.outer(deviation, deviation), -1, 1))
