"""What the points themselves can tell of an estimate that no simulation has checked."""

from dataclasses import replace

import numpy as np

from ...core.cautions import Caution
from ...display.numbers import chance
from ...errors import listed
from ...reliability import PointEstimates
from ...reliability.moment_formulas import moment_bound
from ...results.answer import Answer
from ...results.findings import Best, Findings, Probability
from ...running.forecast import Work
from ...running.runs import Runs
from .estimates import per_record
from .findings import MomentFindings, MomentLimit

_NOT_ADDITIVE = 0.25  # of the standard deviation
_FORMULAS_APART = 2  # times


def within_reach(
    answer: Answer[MomentFindings], runs: Runs, design: PointEstimates, reach: float
) -> Answer[MomentFindings]:
    """A Pf under `reach` is a guess at the tail's shape, so the moments' bound is the best."""
    system, limits = answer.findings.system, dict(answer.findings.limits)
    assert system
    moments = design.moments(per_record(runs.case, runs.outcome.margin))
    # What the runs off the axes found is variance too. One that failed leaves no bound at all.
    interaction = np.array([limit.get("interaction", 0) for limit in limits.values()], float)
    floor = np.maximum(moments.std, 1e-12 * runs.case.limit_sizes)
    kurtosis = np.where(interaction <= _NOT_ADDITIVE, moments.kurtosis, np.nan)
    widened = replace(moments, std=np.hypot(moments.std, floor * interaction), kurtosis=kurtosis)
    bounds = np.nan_to_num(moment_bound(widened), nan=1).mean(axis=0)
    beyond, most = [], 0.0
    for (name, limit), bound in zip(limits.items(), bounds, strict=True):
        if limit.pf is not None and limit.pf < reach:
            best = Best.between(0.0, max(bound, reach))
            limits[name], most = limit.merged(Probability(best=best)), most + (best.pf or 0)
            beyond.append(name)
        else:
            most += limit.pf or 0
    if not beyond:
        return answer
    if system.pf is not None and system.pf < reach:
        system = system.merged(Probability(best=Best.between(0.0, min(most, 1.0))))
    text = (
        f"For {listed(beyond)} the formula extrapolates beyond every run, to a Pf under "
        f"{reach:.0e}. The bound that follows from the moments is shown first. It holds only if "
        "they do, and so few runs can miss a sudden change."
    )
    findings = answer.findings.merged(Findings(limits=limits, system=system))
    return replace(answer, findings=findings).warned(Caution("beyond-the-points", text))


def with_spread(answer: Answer[MomentFindings], reach: float) -> Answer[MomentFindings]:
    """The formulas share four moments, so their spread is the least that Pf is in doubt."""
    apart, ratios = [], []
    for name, limit in answer.findings.limits.items():
        known = [pf for pf in (limit.formulas or {}).values() if pf is not None]
        if len(known) > 1 and max(known) > reach:
            ratios.append(max(known) / max(min(known), 1e-300))
            if ratios[-1] > _FORMULAS_APART:
                apart.append(f"{name} ({chance((min(known), max(known)))})")
    if apart:
        text = (
            f"The moment formulas differ for {listed(apart)}. Four moments do not fix this tail, "
            "so Pf may be as far off as that, or further."
        )
        return answer.warned(Caution("formulas-differ", text))
    if not ratios:
        return answer
    sign = f" The moment formulas agree within {max(ratios):.2f} times, a good sign but no proof."
    warnings = (Caution(w.code, w + sign) if w.code == "unchecked" else w for w in answer.warnings)
    return replace(answer, warnings=tuple(warnings))


def with_interaction(
    answer: Answer[MomentFindings], runs: Runs, design: PointEstimates
) -> Answer[MomentFindings]:
    """A few runs off the axes, under the first record: is the margin additive?"""
    case, (points, weights) = runs.case, design.probes()
    extra = Runs(runs.runner, Work("Testing for interaction", len(points)))
    found = extra.evaluate(case.samples(case.nataf.to_physical(points))).margin
    margins = per_record(case, runs.outcome.margin)[:, 0]
    misfit = np.sqrt(np.mean((found - weights @ margins) ** 2, axis=0))
    ratios = misfit / np.maximum(design.moments(margins).std, 1e-12 * case.limit_sizes)
    limits, strong = {}, []
    for (name, limit), ratio in zip(answer.findings.limits.items(), ratios, strict=True):
        limits[name] = limit.merged(MomentLimit(interaction=ratio))
        if not ratio <= _NOT_ADDITIVE:  # also if a run failed
            strong.append(name)
    findings = answer.findings.merged(MomentFindings(limits=limits, interaction_runs=extra.total))
    answer = replace(answer, findings=findings)
    if strong:
        text = (
            f"Runs off the axes show that the margin of {listed(strong)} is not additive in the "
            'variables, or they failed. Use analysis.reduction = "bivariate", or simulation.'
        )
        return answer.warned(Caution("margin-not-additive", text))
    return answer
