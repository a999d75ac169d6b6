"""FORM and SORM."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..core.cautions import Caution
from ..core.records import ByName, Maybe, Number
from ..display.limit_tables import values_table
from ..display.numbers import number, per_cent
from ..display.tables import TextTable
from ..errors import listed
from ..reliability import DesignPoint, design_points, sorm
from ..results.answer import Answer
from ..results.findings import Findings, LimitFindings
from ..results.study_result import StudyResult
from ..running.runs import Runs, Task
from ..running.solvers import Solvers
from ..study.case import Case
from ..trust.solver_check import run_checked
from .method import Method
from .shared.estimates import series_system
from .shared.margins import normal_margin
from .shared.needs import refuse_process, require_margin

_NOTABLE_SHARE = 0.02  # of the first design point's probability, for another to be warned of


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
    checked = "when cheap"
    second_order = False

    def compute(self, solvers: Solvers) -> Answer[FormFindings]:
        refuse_process(solvers.case, "FORM")
        require_margin(solvers.case, len(solvers.case.nataf.names))
        task = Task(lambda runs: _search(runs, self.second_order), "Searching for design points")
        return self.with_check(run_checked(solvers, task)[0], solvers)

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
    design: DesignPoint


def _search(runs: Runs, second_order: bool) -> Answer[FormFindings]:
    case, limits, warnings, causes = runs.case, {}, list[Caution](), []
    for i, name in enumerate(case.limits.names):
        each = []
        for record in range(case.records):
            margin = normal_margin(runs, i, record)
            found = design_points(margin, len(case.nataf.names), seed=case.study.analysis.seed)
            if not found:
                causes.append("the search did not converge")
                break
            first_order = float(ndtr(-found[0].beta))
            pf = sorm(margin, found[0]) if second_order else first_order
            if pf is None:
                causes.append("the curvature is out of SORM's range")
                break
            each.append(_UnderRecord(pf, first_order, found[0]))
            warnings += _further_points(name, found)
        limits[name] = (
            _over_records(case, each) if len(each) == case.records else FormLimit.of(None)
        )
    if runs.failed:
        text = f"{runs.failed} analyses failed; searches that met one were dropped."
        warnings.append(Caution("analyses-failed", text))
    findings = FormFindings(limits=limits, system=series_system(limits.values()))
    why_not = f'{" or ".join(dict.fromkeys(causes))}. Try "subset" or "monte-carlo".'
    return Answer(findings, runs, tuple(warnings)).requiring_numbers(why_not)


def _over_records(case: Case, each: list[_UnderRecord]) -> FormLimit:
    """By total probability."""
    names, worst = case.nataf.names, max(each, key=lambda one: one.pf).design
    return FormLimit(
        form_pf=float(np.mean([one.first_order_pf for one in each])),
        design_point=dict(zip(names, case.nataf.to_physical(worst.point), strict=True)),
        importance_factors=dict(zip(names, worst.direction**2, strict=True)),
    ).merged(LimitFindings.of(float(np.mean([one.pf for one in each]))))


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
