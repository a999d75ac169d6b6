"""Weighted samples of the surrogate, drawn where it may fail, so that a small Pf is counted too."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from .._arrays import Flags, Floats
from ..mixture import draw_mixture
from .model import Surrogate

BAND = 2.0  # standard deviations of the surrogate, either way
FLOOR = 1e-9  # a Pf that is not told from zero
_WIDTHS = (1.0, 1.6, 2.5)  # of the samples round the origin
_CENTRES = 120


@dataclass(frozen=True)
class Population:
    points: Floats
    weights: Floats  # which sum to about 1
    own: Floats  # (points, limits): `Surrogate.safety`
    soundness: Floats

    @classmethod
    def draw(
        cls,
        model: Surrogate,
        last: "Population | None",
        shape: tuple[int, int],
        count: int,
        rng: np.random.Generator,
    ) -> "Population":
        """Some round the origin, and the rest round the points of `last` that may fail.

        `shape` is the number of variables and of records.
        """
        dimension, records = shape
        centres, of_record = np.zeros((len(_WIDTHS), dimension)), np.full(records, 1 / records)
        widths, shares = np.array(_WIDTHS), np.full(len(_WIDTHS), 1 / len(_WIDTHS))
        if last is not None and (wanted := last._interest()).any():
            rows, times = np.unique(rng.choice(len(wanted), _CENTRES, p=wanted), return_counts=True)
            centres = np.vstack([centres, last.points[rows, :-1]])
            widths = np.append(widths, np.ones(len(rows)))
            shares = np.append(0.4 * shares, 0.6 * times / _CENTRES)
            of_record = (
                of_record + np.bincount(last.points[:, -1].astype(int), wanted, records)
            ) / 2
        normals, weights = draw_mixture(centres, widths, shares, count, rng)
        record = rng.choice(records, count, p=of_record)
        points = np.column_stack([normals, record])
        weights /= count * records * of_record[record]
        return cls(points, weights, model.safety(points), model.soundness(points))

    @cached_property
    def safety(self) -> Floats:
        """Of each limit, and then of the system. A failed analysis fails them all."""
        with_system = np.column_stack([self.own, self.own.min(axis=1)])
        return np.minimum(with_system, self.soundness[:, None])

    def _share(self, inside: Flags) -> Floats:
        """Where most points fail, the rest are the better counted."""
        one, other = self.weights @ inside, self.weights @ ~inside
        return np.asarray(np.where(one < 0.2, one, one / (one + other)))

    @cached_property
    def band(self) -> Floats:
        """(3, limits + 1): Pf at the surrogate's safest, at its mean, and at its least safe."""
        return np.array([self._share(self.safety < level) for level in (-BAND, 0.0, BAND)])

    def if_sound(self, model: Surrogate) -> Floats:
        """Pf had the failed analyses been safe."""
        return self._share((self.safety < 0) & model.has_result(self.points)[:, None])

    def sampling_error(self) -> Floats:
        """The standard deviation of each Pf."""
        pf, failed = self.band[1], self.safety < 0
        centred: Floats = failed - np.where(pf < 0.2, 0, pf)
        return np.asarray(np.std(self.weights[:, None] * centred, 0) * math.sqrt(len(failed)))

    def _interest(self) -> Floats:
        """Shares that serve each limit alike, and the system as much as all of them."""
        each = self.weights[:, None] * ndtr(-self.safety / BAND)
        each /= np.maximum(each.sum(axis=0), FLOOR)
        wanted = each[:, :-1].mean(axis=1) + each[:, -1]
        return np.asarray(wanted / wanted.sum() if wanted.sum() > 1e-200 else 0 * wanted)

    def doubt(self) -> Floats:
        """(points, limits + 1): the chance that a point's sign is wrong, times its weight."""
        return np.asarray(self.weights[:, None] * ndtr(-np.abs(self.safety)))
