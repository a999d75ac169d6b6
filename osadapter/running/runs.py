"""The samples that a method has asked for, reduced to what statistics needs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..core.problem import STATUSES, Analysed, Extremes, Flags, Floats, History, Ints, Samples
from ..errors import InputError
from ..study.case import Case
from .forecast import FEWER_SAMPLES, Work
from .runner import Runner

TRACED_SAMPLES = 15
_DRAWN = 3  # samples that are picked at random, to be compared with OpenSees
_BATCH_VALUES = 8_000_000
_MAX_KEPT_VALUES = 200_000_000


@dataclass(frozen=True)
class Outcome(Analysed):
    """A row for each sample. A failed analysis has NaN for its extremes and margins.

    A collapsed one has the extremes that it had reached, and margins of minus infinity.
    """

    values: Floats
    motion: Ints
    scale: Floats
    status: NDArray[np.uint8]
    low: Floats  # (samples, responses), over the whole analysis
    high: Floats
    margin: Floats  # (samples, limits), at the end
    crossing: NDArray[np.int16]  # the first time index past the limit; len(time) if there is none

    @property
    def final(self) -> Floats:
        return np.stack([self.low, self.high])

    @property
    def unsafe(self) -> Flags:
        """(samples, limits): past the limit, or not known to be within it."""
        return ~(self.margin >= 0)

    def safety(self, case: Case) -> Floats:
        """As `LimitSet.safety`. NaN unless the sample ran to its end."""
        low, high = np.where(self.ok[:, None], self.final, np.nan)
        return case.limits.safety(case.samples(self.values, self.motion), low, high)

    def first(self, count: int) -> "Outcome":
        return Outcome(*(getattr(self, f.name)[:count] for f in fields(self)))

    @classmethod
    def join(cls, parts: "list[Outcome]") -> "Outcome":
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True)
class Trace:
    """One sample's traced responses, for the report."""

    history: History
    peak: Floats  # the running peak, (traced responses, times)


Found = TypeVar("Found")


@dataclass(frozen=True)
class Task(Generic[Found]):
    """Work that asks for samples. It is done anew if the step or the solver fails its check."""

    work: "Callable[[Runs], Found]"
    stage: str  # this and the rest are as in `Work`
    planned: int = 0
    usual: int = 0
    shorter: str = FEWER_SAMPLES

    def run(self, runner: Runner, reason: str) -> "tuple[Found, Runs]":
        runs = Runs(runner, Work(self.stage, self.planned, reason, self.usual, self.shorter))
        return self.work(runs), runs


class Runs:
    """Runs samples in batches of bounded memory, and remembers each of them."""

    def __init__(self, runner: Runner, work: Work, tally: bool = True) -> None:
        """Without `tally`, its samples count as computed by whoever asks for them next."""
        self._tally = tally
        self.runner, self.case, self.work = runner, runner.case, work
        self.reason = work.reason  # a comparison with OpenSees adds to it
        self._forecast = runner.forecast(work)
        self.total = self.computed = 0
        self.notes: dict[int, str] = {}
        self.convergence_change: float | None = None  # of the peaks, if it had to be checked
        self.traces: list[Trace] = []
        self._parts: list[Outcome] = []
        self._notable: dict[str, tuple[float, Samples]] = {}
        self._lots = np.random.default_rng(self.case.study.analysis.seed)
        self._refuse_beyond(work.planned)

    @property
    def outcome(self) -> Outcome:
        """All samples so far, in the order in which they were asked for."""
        self._parts = [Outcome.join(self._parts)]
        return self._parts[0]

    @property
    def failed(self) -> int:
        return sum(int(part.failed.sum()) for part in self._parts)

    @property
    def collapsed(self) -> int:
        return sum(int(part.collapsed.sum()) for part in self._parts)

    @property
    def notable(self) -> list[Samples]:
        """The first, those that decide, a failed one, and some at random."""
        return [sample for kind, (_, sample) in self._notable.items() if kind != "eased"]

    @property
    def eased(self) -> Samples | None:
        """The most severe sample among those that needed a retry or a looser test."""
        return self._notable["eased"][1] if "eased" in self._notable else None

    @property
    def deciding(self) -> list[Samples]:
        """The most severe sample that stands, the nearest to a limit, and a collapsed one."""
        kinds = ("severe", "near", "collapsed")
        return [self._notable[kind][1] for kind in kinds if kind in self._notable]

    def evaluate(self, samples: Samples) -> Outcome:
        return Outcome.join([self._batch(batch)[0] for batch in self._batches(samples)])

    def margins_in_time(self, samples: Samples) -> Floats:
        """(samples, limits, times). Meant for few samples."""
        margins = self.case.limits.margins
        return np.concatenate([margins(one, self._batch(one)[1]) for one in self._batches(samples)])

    @staticmethod
    def most(case: Case) -> int:
        """The samples that fit in memory."""
        # A variable is held as a normal too, and in the store's key; that key has an overhead.
        return _MAX_KEPT_VALUES // (_width(case) + 3 * len(case.nataf.names) + 20)

    def _refuse_beyond(self, total: int) -> None:
        if total > (most := self.most(self.case)):
            raise InputError(
                f"{self.case.study.source}: analysis.samples: with this many variables, responses "
                f"and limits at most {most:,} analyses fit in memory, not {total:,}"
            )

    def _batches(self, samples: Samples) -> Iterator[Samples]:
        """From the second on, the solver works on the next while each is stored and reduced."""
        self._refuse_beyond(self.total + len(samples))
        size = int(np.clip(_BATCH_VALUES // (_width(self.case) * len(self.case.time)), 256, 8192))
        samples = replace(samples, traced=self.total + np.arange(len(samples)) < TRACED_SAMPLES)
        batches = [samples.take(slice(i, i + size)) for i in range(0, len(samples), size)]
        for number, batch in enumerate(batches):
            if number == 1:
                self.runner.start(batch)
            if 1 <= number < len(batches) - 1:
                self.runner.start(batches[number + 1])
            yield batch

    def _batch(self, samples: Samples) -> tuple[Outcome, Extremes]:
        start, report = self.total, self.runner.session.progress

        def advance(done: int) -> None:
            report(self.work.stage, start + done, self.work.planned)

        advance(0)
        extremes = self.runner.run(samples, advance, self._forecast)
        margins, crossing = self.case.limits.final_margins(samples, extremes)
        for row in np.flatnonzero(extremes.ok & np.isnan(margins).any(axis=1)):
            extremes.status[row] = STATUSES.index("error")
            extremes.notes[int(row)] = "The script's capacities(p) gave no number."
            extremes.low[row] = extremes.high[row] = margins[row] = np.nan
            crossing[row] = 0
        outcome = Outcome(
            samples.values,
            samples.motion,
            samples.scale,
            extremes.status,
            extremes.low[:, :, -1].copy(),
            extremes.high[:, :, -1].copy(),
            margins,
            crossing,
        )
        self._remember(samples, extremes, outcome)
        advance(len(samples))
        return outcome, extremes

    def _remember(self, samples: Samples, extremes: Extremes, outcome: Outcome) -> None:
        self.notes.update({self.total + row: note for row, note in extremes.notes.items()})
        traced = list(self.case.problem.traced)
        for row, history in sorted(extremes.histories.items()):
            if samples.traced[row]:
                peak = np.maximum(extremes.high[row, traced], -extremes.low[row, traced])
                self.traces.append(Trace(history, peak))
        if len(self.case.limits):
            severity = (outcome.margin / self.case.limit_sizes).min(axis=1)
        else:
            severity = -outcome.peak[:, 0]
        severity[outcome.collapsed] = np.nan
        ranks = {
            "first": self.total + np.arange(len(samples), dtype=float),
            "severe": severity,
            "near": np.abs(severity),
            "failed": np.where(outcome.failed, 0, np.nan),
            "collapsed": np.where(outcome.collapsed, 0, np.nan),
            "eased": np.where(
                np.isin(np.arange(len(samples)), list(extremes.notes)), severity, np.nan
            ),
        }
        # Past every limit, any two results agree, so such a sample is drawn last.
        lots = self._lots.random((len(samples), _DRAWN)) + outcome.unsafe.all(axis=1, keepdims=True)
        ranks |= {f"drawn {i}": lot for i, lot in enumerate(lots.T)}
        for kind, rank in ranks.items():
            row = int(np.argmin(np.nan_to_num(rank, nan=np.inf)))
            if rank[row] < self._notable.get(kind, (np.inf,))[0]:
                self._notable[kind] = (float(rank[row]), samples.take(np.array([row])))
        self._parts.append(outcome)
        self.total += len(samples)
        if self._tally:
            self.computed += self.runner.count_computed(samples)


def _width(case: Case) -> int:
    return 2 * len(case.responses.items) + len(case.limits)
