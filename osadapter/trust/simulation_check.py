"""Checking a method's figures by simulation."""

from dataclasses import replace

from ..core.cautions import Caution
from ..core.records import Interval
from ..errors import listed
from ..reliability import Estimate
from ..reliability.sampling import is_conclusive
from ..results.answer import Answer
from ..results.findings import Capacity, Check, F, Findings, LimitFindings, Probability
from ..running.runs import Runs
from ..running.solvers import Solvers
from .agreement import agreement
from .checker import Checker, Simulate
from .rare_check import Rare

_CAPACITY_TOLERANCE = 0.05


def check_by_simulation(answer: Answer[F], solvers: Solvers, simulate: Simulate) -> Answer[F]:
    """The answer with a `check` on each limit, if that is asked for or cheap."""
    case, system = solvers.case, answer.findings.system
    # With only the record random, a method that has run every record has nothing left to check.
    if answer.error or not system or not (case.is_random or case.study.analysis.verify):
        return answer
    why_not = "analysis.verify is false"
    if case.study.analysis.verify is not False:
        checker = Checker(solvers, answer.runs)
        simulation = checker.simulate(simulate)
        if simulation and not simulation.error:
            return _compared(answer, simulation, *checker.go_on(answer.findings, simulation))
        if simulation:
            text = "The check by simulation gave no number: every analysis failed."
            return answer.warned(Caution("check-failed", text))
        why_not = checker.why_not
    if system.ci or not case.is_random:
        return answer
    capacities = ", nor was the capacity" if case.study.analysis.target_beta else ""
    text = (
        f"This estimate was not checked by simulation{capacities}, because {why_not}. It can be "
        "ten times off or more. Set analysis.verify = true to check it."
    )
    return answer.warned(Caution("unchecked", text))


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
    system = found.system.merged(Probability(check=check))
    checked = Findings(limits=limits, system=system, collapse=counted.collapse)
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
        pf_range=None if rare else counted.pf_range,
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
