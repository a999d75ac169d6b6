"""What the analyses show of one kind of failure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.problem import Flags, Floats, Ints
from ...reliability.fragility import Capacities, Evidence
from .levels import Analyses


@dataclass(frozen=True)
class Observed:
    analyses: Analyses
    unsafe: Flags  # of each analysis
    safety: Floats  # ln(capacity / demand); NaN if it failed or collapsed

    def follows(self, other: "Observed") -> bool:
        """Whether it is the more severe state, which no sample reaches before the other."""
        if self.analyses.is_traced:
            return bool((self.capacities.known >= other.capacities.known).all())
        return not (self.unsafe & ~other.unsafe).any()

    def is_same(self, other: "Observed") -> bool:
        return self.follows(other) and other.follows(self)

    @cached_property
    def capacities(self) -> Capacities:
        curves = self.analyses.curves
        return Capacities.of_curves(self.analyses.level[curves], self.safety[curves])

    @cached_property
    def _table(self) -> Floats:
        """(samples, levels): 1 for a failure, 0 for none, and NaN where the sample has no run."""
        analyses = self.analyses
        if analyses.is_traced:
            first = np.full(len(analyses.record), np.inf)
            np.minimum.at(first, analyses.sample[self.unsafe], analyses.level[self.unsafe])
            return (first[:, None] <= analyses.levels).astype(float)
        table = np.full((len(analyses.record), len(analyses.levels)), np.nan)
        table[analyses.sample, np.searchsorted(analyses.levels, analyses.level)] = self.unsafe
        return table

    @property
    def counts(self) -> tuple[Ints, Ints]:
        """The failures at each level, and all samples there."""
        return (self._table == 1).sum(axis=0), (self._table >= 0).sum(axis=0)

    @cached_property
    def by_record(self) -> Floats:
        """(records, levels) shares. The samples of a record are not independent, and count once."""
        record = self.analyses.record
        sums = np.zeros((record.max() + 1, self._table.shape[1]))
        np.add.at(sums, record, self._table)
        return np.asarray(sums / np.bincount(record)[:, None])

    @cached_property
    def evidence(self) -> Evidence:
        if self.analyses.is_traced:
            return Evidence.of_capacities(self.capacities, self.analyses.record)
        return Evidence.of_counts(self.analyses.levels, self.by_record)
