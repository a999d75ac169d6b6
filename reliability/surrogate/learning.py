"""Running the model where the surrogate is in doubt, until its band on Pf is narrow."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from .._arrays import Flags, Floats
from ..sampling import Estimate
from .model import FEWEST, Surrogate
from .picking import first_points, most_telling, probes
from .population import FLOOR, Population
from .sizes import MOST_RUNS, OWN_KERNELS, first_runs

Margins = Callable[[Floats, NDArray[np.int64]], Floats]
"""From (points, dimension) standard normals, and each one's record, to (points, limits) margins."""

_NARROW = 0.2  # the band's width over Pf
_SAMPLES, _FINAL_SAMPLES = 8000, 100_000
_MOST_VALUES = 10_000_000  # samples x limits


@dataclass(frozen=True)
class Learned:
    """What `learn_surrogate` found.

    The first four fields have an entry for each limit, and a last one for any limit's failing.
    """

    estimates: tuple[Estimate, ...]  # each interval holds the surrogate's band and the sampling's
    if_sound: Floats  # Pf had the failed analyses been safe
    is_followed: Flags  # whether runs were spent on it
    is_settled: Flags  # whether the band is narrow
    is_complete: bool  # False if the runs were used up
    explained: Floats  # Q² of each limit, by leaving out one run at a time
    margins: Floats  # (runs, limits)
    left_out: Floats  # the same, as the other runs predict them
    runs: NDArray[np.int64]  # by the end of each round
    bands: Floats  # (rounds, 3, limits + 1): the lower end, Pf and the upper end
    predict: Margins  # the surrogate itself


def learn_surrogate(
    margins: Margins,
    dimension: int,
    runs: int = 200,
    seed: int = 1,
    records: int = 1,
    batch: int = 1,
) -> Learned | None:
    """Each limit's Pf from a Kriging model, which chooses the points at which to run.

    `margins(points, numbers)` maps (points, dimension) standard normals, and each one's record from
    0, to (points, limits) margins. A NaN is a failed analysis, which counts as a failure. It is
    asked for `runs` points at most, `batch` or more at a time. The `records` are equally likely.
    The result is None if too few points give a margin.
    """
    if not first_runs(dimension, records) <= runs <= MOST_RUNS:
        least = first_runs(dimension, records)
        raise ValueError(f"the surrogate takes {least} to {MOST_RUNS:,} runs here, not {runs:,}")
    state = _Learning(margins, (dimension, records), seed)
    state.run(first_points(dimension, records, state.rng))
    if np.sum(~np.isnan(state.margins).any(axis=1)) < FEWEST:
        return None
    probed: Floats | None = None  # the band that the last probes were to test
    while True:
        # On one thread, small matrices are quicker, and a resumed run picks the same points.
        with threadpool_limits(1):
            population = state.update()
            band, urgency = population.band, _urgency(population.band)
            is_borne_out = probed is not None and _holds(probed, band[1])
            is_complete = is_borne_out and not urgency.any()
            if is_complete or len(state.points) >= runs:
                return state.result(is_complete)
            # Later rounds are dearer, so they take more points.
            count = batch * math.ceil(len(state.points) / 25 / batch)
            if urgency.any():
                points = most_telling(state.model, population, urgency, count, state.rng)
            else:
                probed, count = band, batch * math.ceil((dimension + 2 + records) / batch)
                pf = band[1, _is_followed(band)].min()
                points = probes(state.model, state.points, pf, records, count, state.rng)
            if not len(points):
                return state.result(not urgency.any())
        state.run(points[: runs - len(state.points)])


def _is_followed(band: Floats) -> Flags:
    """The likeliest limits, and the system."""
    return np.append(np.argsort(np.argsort(-band[2, :-1], kind="stable")) < OWN_KERNELS, True)


def _excess(band: Floats) -> Floats:
    """Each band's width over what is allowed."""
    low, pf, high = band
    return np.asarray((high - low) / (_NARROW * np.minimum(pf, 1.05 - pf) + FLOOR))


def _urgency(band: Floats) -> Floats:
    excess = _excess(band)
    return np.where(_is_followed(band) & (excess > 1), np.log1p(excess), 0.0)


def _holds(band: Floats, pf: Floats) -> bool:
    within = (pf >= (1 - _NARROW) * band[0] - FLOOR) & (pf <= (1 + _NARROW) * band[2] + FLOOR)
    return bool(within[_is_followed(band)].all())


class _Learning:
    def __init__(self, margins: Margins, shape: tuple[int, int], seed: int) -> None:
        self._evaluate, self._shape, self.rng = margins, shape, np.random.default_rng(seed)
        self.model, self.points = Surrogate(*shape), np.zeros((0, shape[0] + 1))
        self._found: list[Floats] = []
        self._population: Population | None = None
        self._rounds: dict[int, Floats] = {}

    @property
    def margins(self) -> Floats:
        return np.vstack(self._found)

    def run(self, points: Floats) -> None:
        found = self._evaluate(points[:, :-1], points[:, -1].astype(np.int64))
        self._found.append(np.asarray(found, float).reshape(len(points), -1))
        self.points = np.vstack([self.points, points])

    def update(self) -> Population:
        last = self._population
        self.model.fit(self.points, self.margins, last.band[2, :-1] if last else None)
        for _ in range(1 if last else 3):  # each draw finds the failures better than the last
            population = self._draw(_SAMPLES)
        return population

    def _draw(self, count: int) -> Population:
        count = min(count, max(_MOST_VALUES // self._found[0].shape[1], _SAMPLES))
        drawn = Population.draw(self.model, self._population, self._shape, count, self.rng)
        self._population, self._rounds[len(self.points)] = drawn, drawn.band
        return drawn

    def result(self, is_complete: bool) -> Learned:
        self._draw(_SAMPLES)
        final, count = self._draw(_FINAL_SAMPLES), len(self.points)
        estimates = []
        for (low, pf, high), error in zip(final.band.T, final.sampling_error(), strict=True):
            below, above = (math.hypot(end - pf, 1.96 * error) for end in (low, high))
            interval = (max(float(pf - below), 0.0), min(max(float(pf + above), FLOOR), 1.0))
            if interval[1] <= FLOOR:
                estimates.append(Estimate(0.0, (0.0, FLOOR), None, count))
            else:
                cov = float(below + above) / (2 * 1.96 * float(pf)) if pf else None
                estimates.append(Estimate(float(pf), interval, cov, count))
        return Learned(
            tuple(estimates),
            final.if_sound(self.model),
            _is_followed(final.band),
            _excess(final.band) <= 1,
            is_complete,
            self.model.explained(),
            self.margins,
            self.model.left_out(),
            np.array(list(self._rounds)),
            np.array(list(self._rounds.values())),
            lambda normals, records: self.model.margins(np.column_stack([normals, records])),
        )
