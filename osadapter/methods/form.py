"""FORM and SORM."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field
from scipy.special import ndtr

from ..core.cautions import Caution
from ..core.problem import Floats
from ..core.records import ByName, Maybe, Number
from ..core.study_table import Table
from ..display.limit_tables import values_table
from ..display.numbers import chance, number, per_cent
from ..display.tables import TextTable
from ..errors import listed
from ..reliability import DesignPoint, design_points, sorm
from ..reliability.form import RESTARTS, on_axes
from ..results.answer import Answer
from ..results.findings import Findings, LimitFindings
from ..results.study_result import StudyResult
from ..running.by_record import ByRecord
from ..running.margins import normal_margin
from ..running.runs import Runs, Task
from ..running.solvers import Solvers
from ..study.case import Case
from ..trust.solver_check import run_checked
from .method import Method, own_keys
from .shared.estimates import series_system
from .shared.needs import refuse_process, require_margin

_REACH = 6.0  # in standard deviations: how far out a record without a design point is tried
_NOTABLE_SHARE = 0.02  # of the first design point's probability, for another to be warned of
_USUAL_STEPS = 6  # of a search


class FormKeys(Table):
    restarts: int | None = Field(None, ge=0, le=100)


class FormLimit(LimitFindings):
    """Over a suite, the design point is that of the worst record."""

    form_pf: Number = None
    """The first-order estimate, which SORM corrects."""
    design_point: Maybe[ByName[Number]] = None
    """The variables at the likeliest point of failure."""
    importance_factors: Maybe[ByName[Number]] = None
    """Each variable's α², which sum to 1."""


class FormFindings(Findings):
    """Of FORM and SORM."""

    limits: ByName[FormLimit]
    """By the limit's name."""


class Form(Method[FormFindings]):
    name = "form"
    explanation = "FORM replaces the limit by a plane at its likeliest point of failure."
    findings = FormFindings
    analysis_keys = FormKeys
    checked = True
    second_order = False

    def compute(self, solvers: Solvers) -> Answer[FormFindings]:
        case = solvers.case
        refuse_process(case, "FORM")
        require_margin(case, len(case.nataf.names))
        task = Task(
            lambda runs: _search(runs, self.second_order),
            "Searching for design points",
            usual=_USUAL_STEPS * (2 * len(case.nataf.names) + 1) * len(case.limits) * case.records,
            shorter="leave out limits, variables or records that matter little",
        )
        (answer, why_not), _ = run_checked(solvers, task)
        answer = self.with_check(answer, solvers).requiring_numbers(why_not)
        return answer if answer.check else answer.warned(*_strongly_curved(answer.findings))

    def detail_tables(self, result: StudyResult[FormFindings]) -> list[TextTable]:
        limits, factors = (
            result.findings.limits,
            "Importance factors, by the order of the variables",
        )
        return [
            values_table("The design point", limits, lambda one: one.design_point, number),
            values_table(factors, limits, lambda one: one.importance_factors, per_cent),
        ]


class Sorm(Form):
    name = "sorm"
    explanation = "SORM replaces the limit by a paraboloid at its likeliest point of failure."
    second_order = True


@dataclass(frozen=True)
class _UnderRecord:
    pf: float
    first_order_pf: float
    design: DesignPoint | None = None  # None for a record that never fails, or always does


class _NoNumber(Exception):
    """The message says why."""


def _search(runs: Runs, second_order: bool) -> tuple[Answer[FormFindings], str]:
    """The answer, and why a limit has no number if one has none."""
    case, limits, warnings, causes = runs.case, {}, list[Caution](), []
    for i, name in enumerate(case.limits.names):
        try:
            each = [_under_record(runs, i, n, second_order, warnings) for n in range(case.records)]
            limits[name] = _over_records(case, each)
        except _NoNumber as cause:
            limits[name] = FormLimit.of(None)
            causes.append(str(cause))
            continue
        for pf, outcome in ((0, "held"), (1, "failed")):
            if settled := [str(n) for n, one in enumerate(each) if not one.design and one.pf == pf]:
                text = (
                    f"{name} {outcome} at every point that was tried under record(s) "
                    f"{listed(settled)}. With no design point there, Pf is taken as {pf}."
                )
                warnings.append(Caution("no-design-point", text))
    if runs.failed:
        text = f"{runs.failed} analyses failed; searches that met one were dropped."
        warnings.append(Caution("analyses-failed", text))
    if runs.collapsed:
        text = (
            f"{runs.collapsed} samples collapsed. A margin jumps there, and a design point cannot "
            'follow that, so Pf may leave collapse out. Rely on the check, or use "subset".'
        )
        warnings.append(Caution("collapse-not-followed", text))
    findings = FormFindings(limits=limits, system=series_system(limits.values()))
    answer = Answer(findings, runs, tuple(warnings), by_record=ByRecord.of_slopes(runs))
    more = "more restarts, " if own_keys(case.study.analysis, FormKeys).restarts == 0 else ""
    return answer, f'{" or ".join(dict.fromkeys(causes))}. Try {more}"subset" or "monte-carlo".'


def _under_record(
    runs: Runs, limit: int, record: int, second_order: bool, warnings: list[Caution]
) -> _UnderRecord:
    case, margin = runs.case, normal_margin(runs, limit, record)
    size, tried = len(case.nataf.names), list[Floats]()

    def watched(normals: Floats) -> Floats:
        values = margin(normals)
        tried.append(values[np.linalg.norm(normals, axis=1) < _REACH + 0.5])
        return values

    analysis = case.study.analysis
    restarts = own_keys(analysis, FormKeys).restarts
    found = design_points(watched, size, RESTARTS if restarts is None else restarts, analysis.seed)
    if not found:
        if case.records > 1:
            for radius in (_REACH / 2, _REACH):
                watched(on_axes(size, radius))
            # A failed analysis is neither, so it leaves the record unsettled.
            for pf, alike in ((0.0, np.concatenate(tried) >= 0), (1.0, np.concatenate(tried) < 0)):
                if alike.all():
                    return _UnderRecord(pf, pf)
        raise _NoNumber("the search did not converge")
    first_order = float(ndtr(-found[0].beta))
    second = sorm(margin, found[0]) if second_order else first_order
    if second is None:
        raise _NoNumber("the curvature is out of SORM's range")
    warnings += _further_points(case.limits.names[limit], found)
    return _UnderRecord(second, first_order, found[0])


def _over_records(case: Case, each: list[_UnderRecord]) -> FormLimit:
    """By total probability."""
    names, pf = case.nataf.names, float(np.mean([one.pf for one in each]))
    limit = FormLimit(form_pf=float(np.mean([one.first_order_pf for one in each])))
    designs = [(one.pf, one.design) for one in each if one.design]
    if len(designs) < len(each) and pf < 10 * ndtr(-_REACH):
        raise _NoNumber("the search found no failure")
    if designs:
        worst = max(designs, key=lambda pair: pair[0])[1]
        limit = FormLimit(
            **limit,
            design_point=dict(zip(names, case.nataf.to_physical(worst.point), strict=True)),
            importance_factors=dict(zip(names, worst.direction**2, strict=True)),
        )
    return limit.merged(LimitFindings.of(pf))


def _strongly_curved(findings: FormFindings) -> list[Caution]:
    """Without a check, SORM's correction is the one sign of how far a plane is from the limit."""
    curved = [
        f"{name} ({chance(one.form_pf)} to {chance(one.pf)})"
        for name, one in findings.limits.items()
        if one.pf and one.form_pf and not 0.5 <= one.pf / one.form_pf <= 2
    ]
    if not curved:
        return []
    text = (
        f"The curvature changes Pf more than twofold for {listed(curved)}, so a paraboloid may fit "
        "no better than a plane."
    )
    return [Caution("strongly-curved", text)]


def _further_points(limit: str, found: list[DesignPoint]) -> list[Caution]:
    least = _NOTABLE_SHARE * ndtr(-abs(found[0].beta))
    others = [f"{design.beta:.2f}" for design in found[1:] if ndtr(-abs(design.beta)) > least]
    if not others:
        return []
    text = (
        f"{limit}: there are further design points (β = {listed(others)}), so this Pf is not to "
        'be trusted. Use method "importance" or "subset".'
    )
    return [Caution("further-design-points", text)]
