"""Choosing the method from what a sample costs, the number of variables, and a first Pf."""

import math
from dataclasses import dataclass, replace

from scipy.special import ndtr

from ..core.cautions import Caution
from ..core.study_table import Positive, Table
from ..display.numbers import chance
from ..errors import UnsupportedModelError, duration
from ..reliability import standard_normals
from ..reliability.surrogate.sizes import MOST_RUNS, OWN_KERNELS, first_runs, usual_runs
from ..results.answer import Answer
from ..results.findings import Findings
from ..running.forecast import Work
from ..running.runner import Runner
from ..running.runs import Runs
from ..running.solvers import SetAside, Solvers
from ..trust.solver_check import warn_set_aside
from .method import Method, own_keys
from .monte_carlo import MonteCarlo
from .rare_events import Importance, Subset
from .surrogate.method import Surrogate

_SECONDS = 600.0
_SPARE = 0.8  # of the time; the rest is for starting, and for the checks
_CHECKING_RUNS = 4  # what the checks of the step take, in the time of one sample
_CHECK_SECONDS = 200  # from which the check by simulation fits in too
_LEARNING_SECONDS = 0.06  # the surrogate's own work on a run, for each limit

_CHEAP = 2000  # samples, from which a first count is worth its cost
_MOST_TRIED, _MOST_COUNTED = 10_000, 200_000
_WANTED_FAILURES, _ENOUGH_FAILURES = 400, 50  # which give a c.o.v. of 5% and 14%
_SEARCH = 7000  # samples that importance sampling takes for one limit
_LEVELS, _LEVEL_SAMPLES = 8, (300, 2000)  # of subset simulation
_FEW_VARIABLES, _SOME_VARIABLES = 10, 20


class AutoKeys(Table):
    time_limit: Positive | None = None  # in s


@dataclass(frozen=True)
class _Choice:
    method: Method[Findings]
    samples: int | None
    reason: str
    warning: Caution | None = None


class Auto(Method[Findings]):
    """A result names the method that was chosen, which then shows it."""

    name = "auto"
    explanation = "The method is chosen to suit the model and the time."
    findings = Findings
    analysis_keys = AutoKeys
    delegates = (MonteCarlo(), Importance(), Subset(), Surrogate())

    def compute(self, solvers: Solvers) -> Answer[Findings]:
        if not solvers.required(many_samples=True):
            try:
                return self._compute(solvers.natively())
            except (SetAside, UnsupportedModelError) as cause:  # choose anew, for OpenSees
                if isinstance(cause, UnsupportedModelError):  # some samples only are beyond it
                    warn_set_aside(solvers, str(cause))
                solvers.set_aside(str(cause))
        return self._compute(solvers)

    def _compute(self, solvers: Solvers) -> Answer[Findings]:
        analysis, budget = solvers.case.study.analysis, _Budget.of(solvers)
        choice = _choose(budget)
        reason = f"{budget}; {choice.reason}"
        solvers.session.say(f"Method {choice.method.name}, because {reason}")
        verify = analysis.verify
        if verify is None and budget.seconds < _CHECK_SECONDS:
            verify = False
        answer = choice.method.compute(solvers.with_analysis(samples=choice.samples, verify=verify))
        answer = replace(answer, chosen=(choice.method.name, reason))
        if analysis.target_beta and "target_beta" not in choice.method.shared_keys:
            text = (
                f"There is no capacity for β = {analysis.target_beta:g}: the time does not allow "
                "the samples that it takes. Raise analysis.time_limit."
            )
            answer = answer.warned(Caution("no-capacity", text))
        return answer.warned(choice.warning) if choice.warning else answer


@dataclass(frozen=True)
class _Budget:
    """All of it is stored or given, so a resumed run chooses alike."""

    runner: Runner
    seconds: float
    each: float  # seconds for a sample on one core
    workers: int

    @classmethod
    def of(cls, solvers: Solvers) -> "_Budget":
        seconds = own_keys(solvers.case.study.analysis, AutoKeys).time_limit or _SECONDS
        runner = (solvers.required(many_samples=True) or (solvers.native,))[0]
        solvers.session.say("Timing a sample")
        workers = runner.kept(f"workers for {seconds} s", lambda: runner.at_once)
        return cls(runner, seconds, solvers.seconds_each(runner), workers)

    def samples(self, extra_seconds: float = 0.0) -> int:
        """That fit in the time, if each also takes `extra_seconds` here."""
        left = _SPARE * self.seconds - _CHECKING_RUNS * self.each * bool(self.runner.step)
        count = max(int(left / (self.each / self.workers + extra_seconds)), self.workers)
        case = self.runner.case
        return min(count, case.study.analysis.samples or count, Runs.most(case))

    def __str__(self) -> str:
        capped = self.runner.case.study.analysis.samples == self.samples()
        allowed = (
            "analysis.samples allows" if capped else f"{duration(self.seconds, 3)} allow about"
        )
        return (
            f"a sample takes about {duration(self.each)}, and on {self.workers} worker(s) "
            f"{allowed} {self.samples():,}"
        )


def _choose(budget: _Budget) -> _Choice:
    case, affordable = budget.runner.case, budget.samples()
    if not case.is_random and case.records <= affordable:
        # The store answers for a record that is drawn again.
        count = _MOST_TRIED if case.records > 1 else 1
        return _Choice(MonteCarlo(), count, "at most the record is random, and each runs once")
    if not len(case.limits):
        return _Choice(MonteCarlo(), min(affordable, _CHEAP), "there is no limit, only responses")
    if affordable < _CHEAP:
        return _for_few_runs(budget, "that is too few to count a small Pf", affordable)

    most = min(affordable, _MOST_COUNTED)
    if case.study.analysis.target_beta and most * case.target_pf >= _ENOUGH_FAILURES:
        count = _samples_for(case.target_pf, most)
        return _Choice(MonteCarlo(), count, "analysis.target_beta asks for a count")
    design, count = case.study.design, min(case.usual_samples(_MOST_TRIED), most)
    if design and count * ndtr(-design.target_beta) >= _ENOUGH_FAILURES:
        return _Choice(MonteCarlo(), count, "[design] asks for a count")
    tried = min(affordable // 5, _MOST_TRIED)
    failures = _count_failures(budget.runner, tried)
    # A limit far rarer than the system gets what the count gives it.
    pf = failures / tried
    found = f"{failures:,} of a first {tried:,} failed"
    if failures >= 5 and pf * most >= _ENOUGH_FAILURES:
        count = _samples_for(pf, most)
        return _Choice(MonteCarlo(), count, f"{found}, so Pf, near {chance(pf)}, can be counted")
    found, left = f"{found}, so Pf is too small to count", (affordable - tried) // len(case.limits)
    if not case.noise_size and case.dimension <= _FEW_VARIABLES:
        if left >= _SEARCH:
            return _Choice(Importance(), None, f"{found}, and the variables are few")
    elif left // _LEVELS >= _LEVEL_SAMPLES[0]:
        count = min(left // _LEVELS, _LEVEL_SAMPLES[1])
        return _Choice(Subset(), count, f"{found}, and the variables are many")
    return _for_few_runs(budget, f"{found} or to search for", affordable)


def _samples_for(pf: float, most: int) -> int:
    return min(max(int(_WANTED_FAILURES / pf), _MOST_TRIED), most)


def _count_failures(runner: Runner, count: int) -> int:
    """Among the first samples of Monte Carlo, which finds them in the store."""
    case, analysis = runner.case, runner.case.study.analysis
    normals = standard_normals(count, case.dimension, analysis.seed, analysis.sampling)
    # Not counted as computed here, so that the method that follows can.
    runs = Runs(runner, Work("Finding a first Pf", count), tally=False)
    return int(runs.evaluate(case.from_normals(normals)).unsafe.any(axis=1).sum())


def _for_few_runs(budget: _Budget, why: str, affordable: int) -> _Choice:
    case = budget.runner.case
    shape = len(case.nataf.names), case.records
    runs = budget.samples(_LEARNING_SECONDS * min(len(case.limits) + 1, OWN_KERNELS))
    runs = min(runs, MOST_RUNS if case.study.analysis.samples else usual_runs(*shape))
    needed = math.ceil(1.5 * first_runs(*shape))
    if case.noise_size or shape[0] > _SOME_VARIABLES:
        obstacle = "the variables are too many for a surrogate"
    elif not shape[0]:
        obstacle = "a surrogate needs a variable"
    elif runs < needed:
        obstacle = f"a surrogate needs {needed} runs"
    else:
        return _Choice(
            Surrogate(),
            runs,
            f"{why}, and a surrogate can learn {shape[0]} variable(s) from up to {runs:,} runs",
        )
    count = min(affordable, _MOST_COUNTED)
    text = (
        f"Only {count:,} samples fit in the time, too few to pin down a Pf below about "
        f"{chance(min(10 / count, 1))}. Raise analysis.time_limit or samples, or add workers."
    )
    return _Choice(MonteCarlo(), count, f"{why}, but {obstacle}", Caution("time-too-short", text))
