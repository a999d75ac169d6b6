"""Samples under a suite, reduced to how each limit fares from one record to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.problem import Floats
from ..reliability.form import SLOPE_STEP, on_axes
from ..reliability.records import RecordScatter
from ..study.case import Case
from ..study.limits import log_ratio
from .runs import Outcome, Runs

_MOST_VALUES = 10_000_000  # samples times limits; more would tell no more of the records


@dataclass(frozen=True)
class ByRecord:
    case: Case
    outcome: Outcome
    summarise: Callable[[Floats], RecordScatter]  # from a score for each of those samples

    @classmethod
    def of_random_samples(cls, case: Case, outcome: Outcome) -> "ByRecord | None":
        """None unless they fall on two records or more of a suite."""
        if case.records == 1:
            return None
        outcome = outcome.first(_MOST_VALUES // max(len(case.limits), 1))
        records, numbers = np.unique(outcome.motion, return_inverse=True)
        if len(records) == 1 or not outcome.ok.any():
            return None
        return cls(case, outcome, lambda scores: RecordScatter.of_samples(scores, numbers))

    @classmethod
    def of_slopes(cls, runs: Runs) -> "ByRecord | None":
        """From the points with which a search for a design point starts, so from the store."""
        case, size = runs.case, len(runs.case.nataf.names)
        if case.records == 1:
            return None
        values = case.nataf.to_physical(np.vstack([np.zeros(size), on_axes(size, SLOPE_STEP)]))
        records = np.repeat(np.arange(case.records), len(values))
        outcome = Runs(runs.runner, runs.stage).evaluate(
            case.samples(np.tile(values, (case.records, 1)), records)
        )

        def summarise(scores: Floats) -> RecordScatter:
            centre, ahead, behind = np.hsplit(scores.reshape(case.records, -1), [1, 1 + size])
            variances = (((ahead - behind) / (2 * SLOPE_STEP)) ** 2).sum(axis=1)
            return RecordScatter(centre[:, 0], float(np.sqrt(variances.mean())))

        return cls(case, outcome, summarise) if outcome.ok.all() else None

    @classmethod
    def of_scattered_runs(cls, case: Case, outcome: Outcome, normals: Floats) -> "ByRecord | None":
        """From runs at any points: a plane for each record is fitted, all with the same slopes."""
        if case.records == 1:
            return None
        terms = np.hstack([np.eye(case.records)[outcome.motion], normals])

        def summarise(scores: Floats) -> RecordScatter:
            centres, slopes = np.split(np.linalg.lstsq(terms, scores)[0], [case.records])
            return RecordScatter(centres, float(np.linalg.norm(slopes)))

        return cls(case, outcome, summarise)

    @cached_property
    def _safety(self) -> Floats:
        outcome = self.outcome
        samples = self.case.samples(outcome.values, outcome.motion)
        return self.case.limits.safety(samples, outcome.low, outcome.high)

    def of_limit(self, limit: int) -> RecordScatter:
        return self._scatter(self._safety[:, limit])

    def of_system(self) -> RecordScatter:
        return self._scatter(self._safety.min(axis=1))

    def of_peak(self, response: int, capacity: float) -> RecordScatter:
        """As of a limit with this `max`."""
        return self._scatter(log_ratio(np.array(capacity), self.outcome.peak[:, response]))

    def _scatter(self, scores: Floats) -> RecordScatter:
        """A failed analysis fails the limit, by as much as the worst of the others."""
        return self.summarise(np.nan_to_num(scores, nan=min(np.nanmin(scores), -1e-9)))
