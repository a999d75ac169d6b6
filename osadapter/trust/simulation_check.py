"""Checking an approximation by simulation."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ..core.cautions import Caution
from ..core.records import Interval
from ..errors import listed
from ..reliability import reliability_index
from ..results.answer import Answer
from ..results.findings import Check, F, Findings, LimitFindings, Probability
from ..running.runs import Runs, Task
from ..running.solvers import Solvers
from .solver_check import run_checked, run_natively

P = TypeVar("P", bound=Probability)
Simulate = Callable[[Runs, int], Answer[Findings]]
"""Counts the failures among this many random samples."""

BETA_TOLERANCE = 0.2
PF_TOLERANCE = 0.05
_WIDEST = 4  # the ratio of an interval's ends; it takes about ten failures
_CHEAP_SECONDS = 30
_MOST_SAMPLES = 10_000
_FEWEST_SAMPLES = 1000
_UNCHECKED = Caution(
    "unchecked",
    "This estimate was not checked by simulation, and can be ten times off or more. Set "
    "analysis.verify = true to check it.",
)


def agrees(pf: float, interval: Interval) -> bool:
    """Within 0.2 in β, or 5% in Pf, of the nearest end of the simulation's 95% interval."""
    nearest = min(max(pf, interval[0]), interval[1])
    if abs(pf - nearest) <= PF_TOLERANCE * nearest:
        return True
    return bool(abs(reliability_index(pf) - reliability_index(nearest)) <= BETA_TOLERANCE)


def check_by_simulation(answer: Answer[F], solvers: Solvers, simulate: Simulate) -> Answer[F]:
    """The answer with a `check` on each limit, if that is asked for or cheap."""
    case, system = solvers.case, answer.findings.system
    if answer.error or not system:
        return answer
    if simulation := _simulation(solvers, simulate):
        answer = answer.warned(
            *(w.about("In the check by simulation") for w in simulation.warnings)
        )
        if not simulation.error:
            return _compared(answer, simulation)
        text = "The check by simulation gave no number: every analysis failed."
        answer = answer.warned(Caution("check-failed", text))
    is_approximate = not system.ci and (case.nataf.names or case.noise_size)
    return answer.warned(_UNCHECKED) if is_approximate else answer


def _simulation(solvers: Solvers, simulate: Simulate) -> Answer[Findings] | None:
    analysis = solvers.case.study.analysis
    if analysis.verify is False:
        return None
    count, is_cheap = analysis.samples or _MOST_SAMPLES, False
    if not solvers.refusal:
        affordable = int(_CHEAP_SECONDS / solvers.native_seconds())
        if not analysis.samples:
            count = min(count, max(affordable // 100 * 100, _FEWEST_SAMPLES))
        # The least that can tell anything is worth about three times the usual wait.
        is_cheap = count <= affordable or (count <= _FEWEST_SAMPLES and affordable > 300)
    task = Task(lambda runs: simulate(runs, count), "Checking by simulation", count)
    done = None
    if not solvers.refusal and (is_cheap or analysis.verify):
        done = run_natively(solvers, task)
    if not done and analysis.verify:
        done = run_checked(solvers, task, many_samples=False)
    return done[0] if done else None


def _compared(answer: Answer[F], simulation: Answer[Findings]) -> Answer[F]:
    found, simulated = answer.findings, simulation.findings
    assert found.system and simulated.system
    limits = {name: _checked(one, simulated.limits[name]) for name, one in found.limits.items()}
    system = _checked(found.system, simulated.system)
    judged: list[tuple[str, Probability]] = list(limits.items())
    if len(limits) > 1:
        judged.append(("any limit", system))
    warnings = []
    for name, one in judged:
        if one.check and one.check.agrees is False:
            low, high = one.check.ci
            text = (
                f"{name}: the estimate, Pf = {one.pf:.3g}, disagrees with the simulation, "
                f"{one.check.pf:.3g} (95%: {low:.3g} to {high:.3g}). Use the simulation."
            )
            warnings.append(Caution("check-disagrees", text))
    if unsure := [name for name, one in limits.items() if one.check and one.check.is_unsure]:
        text = (
            f"Too few simulated samples exceeded {listed(unsure)} to confirm the estimate. Only "
            "the simulation's interval is borne out; the figure is an extrapolation."
        )
        warnings.append(Caution("check-inconclusive", text))
    checked = found.merged(Findings(limits=limits, system=system))
    return replace(answer, findings=checked, check=simulation).warned(*warnings)


def _checked(estimate: P, simulated: Probability) -> P:
    assert simulated.ci and simulated.pf is not None
    of_limit = simulated if isinstance(simulated, LimitFindings) else LimitFindings()
    check = Check(
        pf=simulated.pf,
        ci=simulated.ci,
        pf_t=of_limit.pf_t,
        design=of_limit.design,
        conclusive=simulated.ci[1] <= _WIDEST * simulated.ci[0],
        agrees=None if estimate.pf is None else agrees(estimate.pf, simulated.ci),
    )
    return estimate.merged(Probability(check=check))
