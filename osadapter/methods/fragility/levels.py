"""Running the samples at given levels, or tracing each up to its capacities."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.problem import Flags, Floats, Ints, Samples
from ...reliability import standard_normals
from ...running.runs import Outcome, Runs
from ...study.case import Case

LADDER = np.round(np.outer(10.0 ** np.arange(-3, 4), (1, 1.5, 2, 3, 5, 7)).ravel(), 5)  # in g
FIRST_LEVEL, HIGHEST = 0.05, 10.0
RUNS_A_TRACE = 30  # about
_PRECISION = 1.035  # the ratio of the levels between which a capacity is known to lie


@dataclass(frozen=True)
class Analyses:
    """A row for each analysis of `outcome`."""

    outcome: Outcome
    sample: Ints
    level: Floats
    levels: Floats  # at which the samples are counted
    record: Ints  # of each sample; its own number under a single record
    is_traced: bool = False

    @cached_property
    def curves(self) -> Ints:
        """(samples, points): each one's rows by rising level. A short one repeats its last."""
        order, counts = np.lexsort((self.level, self.sample)), np.bincount(self.sample)
        places = np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        return np.asarray(order[(np.cumsum(counts) - counts)[:, None] + places])

    @property
    def has_own_records(self) -> bool:
        """Whether each level has, so that no sample has a curve."""
        return len(self.sample) == len(self.record) and not self.is_traced

    def at_levels(self, values: Floats) -> list[Floats]:
        """Of the samples at each level. One whose trace has ended below it gives NaN."""
        found = [values[self.level == level] for level in self.levels]
        if not self.is_traced:
            return found
        blank = np.full((len(self.record), *values.shape[1:]), np.nan)
        return [np.concatenate([own, blank[len(own) :]]) for own in found]


def draw(case: Case, count: int) -> tuple[Samples, Ints]:
    """The samples, and the `record` of each as in `Analyses`."""
    analysis = case.study.analysis
    normals = standard_normals(count, len(case.nataf.names), analysis.seed, analysis.sampling)
    samples = case.samples(case.nataf.to_physical(normals), np.arange(count) % case.records)
    return samples, samples.motion if case.records > 1 else np.arange(count)


def at_each_level(runs: Runs, count: int, levels: Floats) -> Analyses:
    samples, record = draw(runs.case, count)
    for level in levels:
        runs.evaluate(replace(samples, scale=samples.scale * level / levels[-1]))
    numbers = np.tile(np.arange(count), len(levels))
    return Analyses(runs.outcome, numbers, np.repeat(levels, count), levels, record)


def at_own_levels(runs: Runs, count: int, of_records: Floats) -> Analyses:
    """Multiple-stripe analysis: each record has one level."""
    samples, record = draw(runs.case, count)
    outcome, level = runs.evaluate(samples), of_records[samples.motion]
    return Analyses(outcome, np.arange(count), level, np.unique(level), record)


def traced(runs: Runs, count: int, highest: float) -> Analyses:
    """Up a ladder of levels until every state is reached, and then by halving at each capacity."""
    samples, record = draw(runs.case, count)
    trace, everyone = _Trace(runs, samples), np.arange(count)
    levels = [FIRST_LEVEL]
    trace.run(everyone, FIRST_LEVEL)
    for level in LADDER[LADDER < FIRST_LEVEL][::-1].tolist():
        if not (trace.fails_at == levels[0]).any() or runs.failed == runs.total:
            break
        trace.run(everyone, level)
        levels.insert(0, level)
    for level in [*LADDER[(LADDER > FIRST_LEVEL) & (highest > LADDER)].tolist(), highest]:
        if np.isfinite(trace.fails_at).all():
            break
        trace.run(np.flatnonzero(~trace.has_ended), level)
        levels.append(level)
    while len(points := trace.midpoints()):
        trace.run(points[:, 0].astype(np.int64), points[:, 1])
    return Analyses(runs.outcome, trace.sample, trace.level, np.array(levels), record, True)


class _Trace:
    """The levels that each sample has run at. The case is scaled to 1 g."""

    def __init__(self, runs: Runs, samples: Samples) -> None:
        self._runs, self._samples, limits = runs, samples, runs.case.limits
        self.sample, self.level = np.zeros(0, np.int64), np.zeros(0)
        self.has_ended: Flags = np.zeros(len(samples), np.bool_)  # it has collapsed, or failed
        # The lowest level at which it reaches each state, and collapse if that is asked for.
        self.fails_at = np.full((len(samples), len(limits.states) + bool(limits.collapse)), np.inf)

    def run(self, rows: Ints, levels: Floats | float) -> None:
        some, limits = self._samples.take(rows), self._runs.case.limits
        outcome = self._runs.evaluate(replace(some, scale=some.scale * levels))
        level, unsafe = np.zeros(len(rows)) + levels, outcome.unsafe
        self.sample, self.level = np.append(self.sample, rows), np.append(self.level, level)
        self.has_ended[rows[~outcome.ok]] = True
        reached = [unsafe[:, members].any(axis=1) for members in limits.states.values()]
        flags = np.column_stack([*reached, ~outcome.ok])[:, : self.fails_at.shape[1]]
        np.minimum.at(self.fails_at, rows, np.where(flags, level[:, None], np.inf))

    def midpoints(self) -> Floats:
        """Rows of a sample and a level, for each capacity that is not yet known closely."""
        holds_at, level = np.zeros(self.fails_at.shape), self.level[:, None]
        np.maximum.at(holds_at, self.sample, level * (level < self.fails_at[self.sample]))
        is_open = (holds_at > 0) & np.isfinite(self.fails_at)
        rows, states = np.nonzero(is_open & (self.fails_at > _PRECISION * holds_at))
        middle = np.sqrt(holds_at[rows, states] * self.fails_at[rows, states])
        return np.unique(np.column_stack([rows, middle.round(7)]), axis=0)
