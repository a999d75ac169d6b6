"""Samples under a suite, reduced to how each limit fares from one record to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.problem import Floats, Ints
from ..reliability import standard_normals
from ..reliability.form import SLOPE_STEP, on_axes
from ..reliability.records import RecordScatter
from ..study.case import Case
from ..study.limits import log_ratio
from .forecast import Work
from .runs import Outcome, Runs

_PREDICTED = 20_000  # samples of a surrogate
_MOST_VALUES = 10_000_000  # samples times limits; more would tell no more of the records


@dataclass(frozen=True)
class ByRecord:
    case: Case
    outcome: Outcome
    summarise: Callable[[Floats], RecordScatter]  # from a score for each of those samples
    predicted: Floats | None = None  # scores of other samples, in their place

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
        outcome = Runs(runs.runner, Work(runs.work.stage)).evaluate(
            case.samples(np.tile(values, (case.records, 1)), records)
        )

        def summarise(scores: Floats) -> RecordScatter:
            centre, ahead, behind = np.hsplit(scores.reshape(case.records, -1), [1, 1 + size])
            variances = (((ahead - behind) / (2 * SLOPE_STEP)) ** 2).sum(axis=1)
            return RecordScatter(centre[:, 0], float(np.sqrt(variances.mean())))

        return cls(case, outcome, summarise) if outcome.ok.all() else None

    @classmethod
    def of_predictions(
        cls, case: Case, outcome: Outcome, predict: Callable[[Floats, Ints], Floats]
    ) -> "ByRecord | None":
        """From random samples of a surrogate, which gives margins from normals and records."""
        if case.records == 1:
            return None
        count = max(min(_PREDICTED, _MOST_VALUES // len(case.limits)), 2 * case.records)
        records = np.arange(count) % case.records
        normals = standard_normals(count, len(case.nataf.names), case.study.analysis.seed)
        margins = predict(normals, records)
        size = case.limits.bounds(case.samples(case.nataf.to_physical(normals), records))[0]
        with np.errstate(invalid="ignore"):
            by_ratio = log_ratio(size, size - margins)
        signed = list(map(case.limits.is_signed, range(len(case.limits))))
        safety = np.where(signed, margins / case.limit_sizes, by_ratio)
        return cls(case, outcome, lambda scores: RecordScatter.of_samples(scores, records), safety)

    @cached_property
    def _safety(self) -> Floats:
        return self.outcome.safety(self.case) if self.predicted is None else self.predicted

    def of_limit(self, limit: int) -> RecordScatter:
        return self._scatter(self._safety[:, limit])

    def of_system(self) -> RecordScatter:
        return self._scatter(self._safety.min(axis=1))

    def of_peak(self, response: int, capacity: float) -> RecordScatter:
        """As of a limit with this `max`."""
        return self._scatter(log_ratio(np.array(capacity), self.outcome.peak[:, response]))

    def _scatter(self, scores: Floats) -> RecordScatter:
        """A failed or collapsed sample fails the limit, by as much as the worst of the others."""
        return self.summarise(np.nan_to_num(scores, nan=min(np.nanmin(scores), -1e-9)))
