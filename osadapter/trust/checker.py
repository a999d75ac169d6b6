"""How many samples a check by simulation can afford, and on which solver they run."""

from collections.abc import Callable
from functools import partial

from ..errors import duration
from ..results.answer import Answer
from ..results.findings import Findings
from ..running.runs import Found, Runs, Task
from ..running.solvers import Solvers
from .rare_check import Rare, go_on, plan
from .solver_check import run_checked, run_natively

Simulate = Callable[[Runs, int], Answer[Findings]]
"""Counts the failures among this many random samples."""

# On one core. The native solver's are reckoned from its model, and are on the long side.
_NATIVE_SECONDS = 30
_OTHER_SECONDS = 10
_MOST_SAMPLES = 10_000
_FEWEST_SAMPLES = 1000


class Checker:
    """Runs the check natively if that can be, and else on the solver of the method's `runs`."""

    def __init__(self, solvers: Solvers, runs: Runs | None) -> None:
        self._solvers, self._runs, self._analysis = solvers, runs, solvers.case.study.analysis
        self._natively = not solvers.refusal
        self._most = solvers.case.usual_samples(_MOST_SAMPLES)
        self._affordable = 0  # samples, in each of the check's two steps
        self.why_not = "the native solver could not be used for it"

    def simulate(self, simulate: Simulate) -> Answer[Findings] | None:
        """None if it is neither asked for nor cheap; `why_not` then says so."""
        if self._natively:
            count, is_cheap = self._native_count()
            if not (is_cheap or self._analysis.verify):
                return None
            if found := self._count_failures(simulate, count):
                return found
            self._natively, self._affordable = False, 0
        count, is_cheap = self._other_count()
        return self._count_failures(simulate, count) if is_cheap or self._analysis.verify else None

    def _native_count(self) -> tuple[int, bool]:
        """The samples to take, and whether they are cheap."""
        seconds = self._solvers.native_seconds()
        self._affordable = affordable = int(_NATIVE_SECONDS / seconds)
        count = min(self._most, max(affordable // 100 * 100, _FEWEST_SAMPLES))
        count = self._analysis.samples or count
        # The least that can tell anything is worth about three times the usual wait.
        if count <= affordable or (count <= _FEWEST_SAMPLES and affordable > 300):
            return count, True
        self.why_not = _would_take(count, seconds)
        return count, False

    def _other_count(self) -> tuple[int, bool]:
        """The same on OpenSees or for a function, by what the method's own samples took."""
        count = self._analysis.samples or _MOST_SAMPLES
        if not self._runs or self._runs.runner.backend == "native":
            return count, False
        seconds = self._solvers.seconds_each(self._runs.runner)
        self._affordable = int(_OTHER_SECONDS / seconds)
        if not self._analysis.samples and self._most <= self._affordable:
            count = self._most
        if not (self._analysis.verify or self._analysis.samples) and self._affordable < count:
            count = _FEWEST_SAMPLES
        self.why_not = _would_take(count, seconds)
        return count, count <= self._affordable

    def _count_failures(self, simulate: Simulate, count: int) -> Answer[Findings] | None:
        if self._analysis.verify:
            self._affordable = max(self._affordable, count)
        done = self._run(Task(lambda runs: simulate(runs, count), "Checking by simulation", count))
        return done[0] if done else None

    def go_on(self, estimated: Findings, simulation: Answer[Findings]) -> tuple[Rare, Runs | None]:
        plain = simulation.runs
        assert plain
        affordable = self._affordable
        if self._natively:  # a script that has to run anew for each sample may be most of the cost
            by_script = int(_NATIVE_SECONDS / max(plain.runner.seconds_each(), 1e-9))
            affordable = min(
                affordable, max(by_script, plain.total if self._analysis.verify else 0)
            )
        if todo := plan(estimated, simulation.findings, plain, affordable):
            task = Task(
                partial(go_on, todo, plain),
                "Checking what is too rare to count",
                usual=todo.usual,
                shorter="leave out limits that are far from failing",
            )
            return self._run(task) or (Rare(), None)
        return Rare(), None

    def _run(self, task: Task[Found]) -> tuple[Found, Runs] | None:
        if self._natively:
            return run_natively(self._solvers, task)
        return run_checked(self._solvers, task, many_samples=False)


def _would_take(count: int, seconds_each: float) -> str:
    return f"{count:,} samples would take about {duration(count * seconds_each)} on one core"
