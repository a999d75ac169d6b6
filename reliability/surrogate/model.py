"""What the runs so far say of every limit, and how surely."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from .._arrays import Flags, Floats
from .kriging import Kriging, first_kernel, tuned_kernel
from .sizes import OWN_KERNELS

FEWEST = 3  # runs to fit to
_RETUNE = 1.15  # when the runs have grown by this factor
_SQUASH = 3.0  # times the typical margin: beyond it, margins count by their logarithm
_LARGEST = 3.0  # on that scale: 30 times the typical margin
_CHUNK = 500  # points, whose covariances with the runs then stay in the cache


class Surrogate:
    """A point is a row of standard normals, and then the number of its record."""

    def __init__(self, dimension: int, records: int) -> None:
        self._first = first_kernel(dimension, records)
        self._kernels: dict[tuple[int, ...], Any] = {}
        self._tuned_at = 0
        self.groups: list[tuple[list[int], Kriging]] = []

    def fit(self, points: Floats, margins: Floats, ranking: Floats | None = None) -> None:
        """NaN marks a failed analysis. The limits of highest `ranking` get kernels of their own.

        A run that failed, or that collapsed, would spoil a smooth fit. It only marks its
        surroundings as failing.
        """
        self._has_result = has_result = np.asarray(~np.isnan(margins).any(axis=1))
        if not self._tuned_at:  # fixed from then on, so that the kernels keep their meaning
            self._size = _SQUASH * _typical(margins[has_result])
        values = np.clip(np.arcsinh(margins / self._size), -_LARGEST, _LARGEST)
        ok = has_result & ~((values < 0).all(axis=1) & (values == -_LARGEST).any(axis=1))
        self._ok = ok = ok if ok.sum() >= FEWEST else has_result
        self._runs, self._sound, self._unsound = (
            KDTree(_apart(own)) for own in (points, points[ok], points[~ok])
        )
        points, values = points[ok], values[ok]
        self._values = values
        if len(points) >= _RETUNE * self._tuned_at:
            if ranking is None:
                ranking = -values.mean(axis=0) / (values.std(axis=0) + 1e-300)
            self._tune(points, values, ranking)
        self.groups = [
            (list(group), Kriging(kernel, points, values[:, group]))
            for group, kernel in self._kernels.items()
        ]

    def _tune(self, points: Floats, values: Floats, ranking: Floats) -> None:
        order = np.argsort(-ranking, kind="stable").tolist()
        groups = [(i,) for i in order[:OWN_KERNELS]] + [tuple(sorted(order[OWN_KERNELS:]))]
        old, self._kernels, self._tuned_at = self._kernels, {}, len(points)
        for group in filter(None, groups):
            starts = [self._first, old[group]] if group in old else [self._first]
            some = group[:: -(-len(group) // OWN_KERNELS)]
            self._kernels[group] = tuned_kernel(starts, points, values[:, some])

    def safety(self, points: Floats) -> Floats:
        """(points, limits): the margin over its standard deviation."""
        mean, deviation = self._predict(points)
        return np.asarray(mean / deviation)

    def _predict(self, points: Floats) -> Floats:
        found = np.empty((2, len(points), len(self._size)))
        for start in range(0, len(points), _CHUNK):
            rows = slice(start, start + _CHUNK)
            for limits, kriging in self.groups:
                found[:, rows, limits] = kriging.predict(points[rows])
        return found

    def margins(self, points: Floats) -> Floats:
        """(points, limits), by its mean. NaN where the nearest run failed or collapsed."""
        found = self._size * np.sinh(np.clip(self._predict(points)[0], -_LARGEST, _LARGEST))
        return np.where(self.soundness(points)[:, None] < 0, np.nan, found)

    def soundness(self, points: Floats) -> Floats:
        """On the same scale, and below zero if the nearest run failed or collapsed."""
        if not self._unsound.n:
            return np.full(len(points), np.inf)
        failed, sound = (tree.query(_apart(points))[0] for tree in (self._unsound, self._sound))
        return np.asarray(3 * np.log((failed + 1e-12) / (sound + 1e-12)))

    def has_result(self, points: Floats) -> Flags:
        """Whether the nearest run has."""
        return np.asarray(self._has_result[self._runs.query(_apart(points))[1]])

    def left_out(self) -> Floats:
        """Each run's margins as the other runs predict them; NaN for one that was not fitted."""
        found = np.full((len(self._ok), len(self._size)), np.nan)
        found[self._ok] = self._size * np.sinh(np.clip(self._left_out(), -_LARGEST, _LARGEST))
        return found

    def _left_out(self) -> Floats:
        found = np.empty_like(self._values)
        for limits, kriging in self.groups:
            found[:, limits] = kriging.left_out
        return found

    def explained(self) -> Floats:
        """Q² of each limit: the share of its variance that those predictions account for."""
        missed = np.mean((self._left_out() - self._values) ** 2, axis=0)
        return np.asarray(1 - missed / np.maximum(self._values.var(axis=0), 1e-24))


def _apart(points: Floats) -> Floats:
    """So that a point's nearest run is one under its own record."""
    return np.column_stack([points[:, :-1], 100 * points[:, -1]])


def _typical(margins: Floats) -> Floats:
    """A size of each margin, whatever a collapse gives."""
    sizes = np.abs(margins)
    sound = np.maximum(margins.max(axis=0), sizes.min(axis=0))
    typical = np.minimum(np.median(sizes, axis=0), 10 * sound)
    return np.where((typical > 0) & np.isfinite(typical), typical, 1.0)
