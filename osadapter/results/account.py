"""How one case was run."""

from collections.abc import Sequence
from typing import Self

from ..core.cautions import Caution
from ..core.records import ByName, Given, Maybe, Number, Record
from ..running.runs import Runs


class Evaluations(Record):
    """Counts of samples."""

    total: int
    """All that were asked for."""
    computed: int
    """Those that were not in the store."""
    failed: int
    """Those whose analysis gave no result."""
    collapsed: Maybe[int] = None
    """With `analysis.collapse`: those that passed it. They are not among the failed."""


class SolverRun(Record):
    """Which solver ran a set of samples."""

    backend: str | None
    """One of "opensees", "native" and "function". None if no sample was needed."""
    backend_reason: str = ""
    """Why that one."""
    dt: Number = None
    """Its time step in s, if it has one."""
    evaluations: Evaluations
    """How many samples it ran."""
    convergence_change: Number = None
    """How far the peaks move under stricter convergence, as a fraction, if that was tried."""

    @staticmethod
    def of(runs: Runs | None) -> "SolverRun":
        if runs is None:
            return SolverRun(backend=None, evaluations=Evaluations(total=0, computed=0, failed=0))
        run = SolverRun(
            backend=runs.runner.backend,
            backend_reason=runs.reason,
            dt=runs.runner.step or None,
            evaluations=Evaluations(
                total=runs.total,
                computed=runs.computed,
                failed=runs.failed,
                collapsed=runs.collapsed if runs.case.limits.collapse else None,
            ),
        )
        if runs.convergence_change is None:
            return run
        return SolverRun(**run, convergence_change=runs.convergence_change)


class CodedWarning(Record):
    """A warning with its kind."""

    code: str
    """The same in every release."""
    text: str
    """As in `warnings`."""


class Account(SolverRun):
    """How a case was run, and what to heed."""

    method: str
    """The study's `analysis.method`, the one that `auto` chose, or the command's own."""
    method_reason: Maybe[str] = None
    """Why `auto` chose it."""
    error: str | None
    """Why there is no answer. None if there is one."""
    time: tuple[float, ...]
    """The instants of each curve whose name ends in `_t`, in s."""
    verification: Maybe[SolverRun] = None
    """The samples of the check by simulation."""
    rare_verification: Maybe[SolverRun] = None
    """Those with which it went on, where too few failed."""
    warnings: tuple[str, ...] = ()
    """Read each before you use a number. Those of a sweep's cases are led by the case."""
    coded_warnings: tuple[CodedWarning, ...] = ()
    """The same warnings, in the same order."""

    def with_warnings(self, warnings: Sequence[Caution]) -> Self:
        """With these in place of its own, each once."""
        coded = tuple(CodedWarning(code=one.code, text=str(one)) for one in dict.fromkeys(warnings))
        texts = tuple(one.text for one in coded)
        return self.model_copy(update={"warnings": texts, "coded_warnings": coded})

    @property
    def cautions(self) -> list[Caution]:
        """The warnings. Those of a file from before there were codes have an empty one."""
        coded = [Caution(one.code, one.text) for one in self.coded_warnings]
        return coded or [Caution("", text) for text in self.warnings]


class SweepPlace(Record):
    """Which case of a sweep."""

    sweep: int
    """The number of its [[sweep]] table, from 0."""
    set: ByName[Given]
    """The dotted keys that it sets, with their values."""
