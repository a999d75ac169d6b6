"""Checking a method's figures by simulation."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..core.cautions import Caution
from ..core.records import Interval
from ..errors import listed
from ..reliability import Estimate
from ..reliability.sampling import is_conclusive
from ..results.answer import Answer
from ..results.findings import Capacity, Check, F, Findings, LimitFindings, Probability
from ..running.runs import Found, Runs, Task
from ..running.solvers import Solvers
from .agreement import agreement
from .rare_check import Rare, go_on, plan
from .solver_check import run_checked, run_natively

Simulate = Callable[[Runs, int], Answer[Findings]]
"""Counts the failures among this many random samples."""

# On one core. The native solver's are reckoned from its model, and are on the long side.
_NATIVE_SECONDS = 30
_OTHER_SECONDS = 10
_MOST_SAMPLES = 10_000
_FEWEST_SAMPLES = 1000
_CAPACITY_TOLERANCE = 0.05


def check_by_simulation(answer: Answer[F], solvers: Solvers, simulate: Simulate) -> Answer[F]:
    """The answer with a `check` on each limit, if that is asked for or cheap."""
    case, system = solvers.case, answer.findings.system
    if answer.error or not system:
        return answer
    why_not = "analysis.verify is false"
    if case.study.analysis.verify is not False:
        checker = _Checker(solvers, answer.runs)
        simulation = checker.simulate(simulate)
        if simulation and not simulation.error:
            return _compared(answer, simulation, *checker.go_on(answer.findings, simulation))
        if simulation:
            text = "The check by simulation gave no number: every analysis failed."
            return answer.warned(Caution("check-failed", text))
        why_not = checker.why_not
    if system.ci or not (case.nataf.names or case.noise_size):
        return answer
    capacities = ", nor was the capacity" if case.study.analysis.target_beta else ""
    text = (
        f"This estimate was not checked by simulation{capacities}, because {why_not}. It can be "
        "ten times off or more. Set analysis.verify = true to check it."
    )
    return answer.warned(Caution("unchecked", text))


class _Checker:
    """Runs the check natively if that can be, and else on the solver of the method's `runs`."""

    def __init__(self, solvers: Solvers, runs: Runs | None) -> None:
        self._solvers, self._runs, self._analysis = solvers, runs, solvers.case.study.analysis
        self._natively, self._affordable = not solvers.refusal, 0
        self.why_not = "the native solver could not be used for it"

    def simulate(self, simulate: Simulate) -> Answer[Findings] | None:
        case, asked, given = self._solvers.case, self._analysis.verify, self._analysis.samples
        count = given or _MOST_SAMPLES

        def run() -> Answer[Findings] | None:
            self._affordable = max(self._affordable, count if asked else 0)
            done = self._run(
                Task(lambda runs: simulate(runs, count), "Checking by simulation", count)
            )
            return done[0] if done else None

        if self._natively:
            seconds = self._solvers.native_seconds()
            self._affordable = int(_NATIVE_SECONDS / seconds)
            count = given or min(count, max(self._affordable // 100 * 100, _FEWEST_SAMPLES))
            # The least that can tell anything is worth about three times the usual wait.
            is_cheap = count <= self._affordable or (
                count <= _FEWEST_SAMPLES and self._affordable > 300
            )
            if not (is_cheap or asked):
                self.why_not = _would_take(count, seconds)
                return None
            if found := run():
                return found
            self._natively, self._affordable = False, 0
        if self._runs and self._runs.runner.backend != "native":
            seconds = max(self._runs.runner.seconds_each(), 1e-5)
            self._affordable = int(_OTHER_SECONDS / seconds)
            if not (asked or given) and self._affordable < count:
                count = _FEWEST_SAMPLES
            self.why_not = _would_take(count, seconds)
        is_random = case.nataf.names or case.noise_size
        return run() if asked or (is_random and count <= self._affordable) else None

    def go_on(self, estimated: Findings, simulation: Answer[Findings]) -> tuple[Rare, Runs | None]:
        plain = simulation.runs
        assert plain
        if todo := plan(estimated, simulation.findings, plain, self._affordable):
            task = Task(partial(go_on, todo, plain), "Checking what is too rare to count")
            return self._run(task) or (Rare(), None)
        return Rare(), None

    def _run(self, task: Task[Found]) -> tuple[Found, Runs] | None:
        if self._natively:
            return run_natively(self._solvers, task)
        return run_checked(self._solvers, task, many_samples=False)


def _would_take(count: int, seconds_each: float) -> str:
    seconds = count * seconds_each
    unit, size = (
        ("hours", 3600) if seconds > 7200 else ("minutes", 60) if seconds > 120 else ("s", 1)
    )
    return (
        f"{count:,} samples would take about {float(f'{seconds / size:.1g}'):g} {unit} on one core"
    )


def _compared(
    answer: Answer[F], simulation: Answer[Findings], rare: Rare, rare_runs: Runs | None
) -> Answer[F]:
    found, counted, plain = answer.findings, simulation.findings, simulation.runs
    assert found.system and counted.system and plain
    limits = {}
    for i, (name, limit) in enumerate(found.limits.items()):
        design = counted.limits[name].design
        if design and (capacity := rare.capacities.get(plain.case.limits.responses[i])):
            design = Capacity(capacity=capacity[0], ci=capacity[1:], code_rule=design.code_rule)
        check = _check(limit.pf, counted.limits[name], rare.limits.get(i))
        check = Check(**check, pf_t=counted.limits[name].pf_t, design=design)
        limits[name] = limit.merged(Probability(check=check))
    check = _check(found.system.pf, counted.system, rare.system)
    checked = Findings(limits=limits, system=found.system.merged(Probability(check=check)))
    # Whether a capacity is lacking is known only now.
    said = [one for one in (*simulation.warnings, *rare.warnings) if one.code != "no-capacity"]
    answer = replace(answer, findings=found.merged(checked), check=simulation, rare_runs=rare_runs)
    return answer.warned(
        *(one.about("In the check by simulation") for one in said),
        *_of_probabilities(checked),
        *_of_capacities(limits),
    )


def _check(pf: float | None, counted: Probability, rare: tuple[Estimate, str] | None) -> Check:
    simulated: float | None = rare[0].pf if rare else counted.pf
    interval: Interval | None = rare[0].ci if rare else counted.ci
    assert interval and simulated is not None
    return Check(
        pf=simulated,
        ci=interval,
        source=rare[1] if rare else "simulation",
        conclusive=is_conclusive(interval),
        agrees=None if pf is None else agreement(pf, simulated, interval),
    )


def _of_probabilities(checked: Findings) -> list[Caution]:
    judged: list[tuple[str, Probability]] = list(checked.limits.items())
    if checked.system and len(judged) > 1:
        judged.append(("any limit", checked.system))
    warnings, unsure = [], []
    for name, one in judged:
        if one.check and one.check.agrees is False:
            low, high = one.check.ci
            text = (
                f"{name}: the estimate, Pf = {one.pf:.3g}, disagrees with the simulation, "
                f"{one.check.pf:.3g} (95%: {low:.3g} to {high:.3g}). Use the simulation."
            )
            warnings.append(Caution("check-disagrees", text))
        # A method that samples has an interval of its own.
        elif one.check and not one.check.conclusive and not one.ci and name in checked.limits:
            unsure.append(name)
    if unsure:
        text = (
            f"Too few simulated samples exceeded {listed(unsure)} to confirm the estimate. Only "
            "the simulation's interval is borne out; the method's figure is an extrapolation."
        )
        warnings.append(Caution("check-inconclusive", text))
    return warnings


def _of_capacities(limits: dict[str, LimitFindings]) -> list[Caution]:
    warnings, unchecked = [], []
    for name, limit in limits.items():
        own = limit.design.capacity if limit.design else None
        simulated = limit.check.design if limit.check else None
        if own is None:
            continue
        if not (simulated and simulated.capacity is not None and simulated.ci):
            unchecked.append(name)
            continue
        low, high = simulated.ci[0] or 0, simulated.ci[1] or float("inf")
        if not (1 - _CAPACITY_TOLERANCE) * low <= own <= (1 + _CAPACITY_TOLERANCE) * high:
            text = (
                f"{name}: the method's capacity, {own:.3g}, disagrees with the simulation's, "
                f"{simulated.capacity:.3g} (95%: {low:.3g} to {high:.3g}). Use the simulation."
            )
            warnings.append(Caution("capacity-disagrees", text))
    if unchecked:
        text = (
            f"The capacity of {listed(unchecked)} lies beyond what the check could reach. From "
            "moments alone it can be far too low. Raise analysis.samples, with verify = true."
        )
        warnings.append(Caution("capacity-unchecked", text))
    return warnings
