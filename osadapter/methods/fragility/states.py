"""From the analyses to the findings: a curve for each damage state, the system and collapse."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ...core.cautions import Caution
from ...display.limit_tables import ANY_LIMIT
from ...errors import listed
from ...motions.scaling import large_factors
from ...results.answer import Answer, CsvRows, no_answer
from ...running.runs import Runs
from ...study.case import Case
from ...study.limits import log_ratio
from .curves import Fitted, Risk, fit_together
from .demands import response_curves
from .findings import FragilityFindings, FragilityLimit, FragilitySystem, WithCurve
from .levels import Analyses
from .observed import Observed
from .showing import COLLAPSE


def answer_of(runs: Runs, analyses: Analyses, risk: Risk) -> Answer[FragilityFindings]:
    case, outcome = runs.case, analyses.outcome
    if runs.failed == runs.total:
        return no_answer(FragilityFindings, runs, "Every analysis failed.")
    unsafe, safety = outcome.unsafe, outcome.safety(case)

    def any_of(limits: list[int]) -> Observed:
        return Observed(
            analyses, np.asarray(unsafe[:, limits].any(axis=1)), safety[:, limits].min(axis=1)
        )

    states = {name: any_of(limits) for name, limits in case.limits.states.items()}
    whole = {ANY_LIMIT: any_of(list(range(len(case.limits))))} if states else {}
    if watched := case.limits.collapse:
        to_collapse = log_ratio(np.array(list(watched.values())), outcome.peak[:, list(watched)])
        whole[COLLAPSE] = Observed(analyses, ~outcome.ok, to_collapse.min(axis=1))
    observed = states | whole
    fits = dict(zip(observed, fit_together(list(observed.values()), risk), strict=True))

    # The storeys or members of a state have curves too, and those of one response do not cross.
    by_response, members = defaultdict(list), dict[str, Fitted]()
    for i, name in enumerate(case.limits.names):
        if name not in states:
            by_response[case.limits.responses[i]].append(i)
    for limits in by_response.values():
        found = fit_together([any_of([i]) for i in limits], risk)
        members |= {case.limits.names[i]: one for i, one in zip(limits, found, strict=True)}

    each = fits | members
    findings = FragilityFindings(
        levels=tuple(analyses.levels),
        responses=response_curves(case, analyses, risk),
        limits={name: FragilityLimit(fragility=each[name].fit) for name in case.limits.names},
        states={name: _state(case, name, fits[name]) for name in states},
        system=FragilitySystem(fragility=fits[ANY_LIMIT].fit) if states else None,
        collapse=WithCurve(fragility=fits[COLLAPSE].fit) if watched else None,
    )
    warnings = [warning.about(name) for name, one in fits.items() for warning in one.warnings]
    warnings += [*_of_members(members), *_of_failures(runs), *_of_scaling(case, analyses, fits)]
    none_fitted = fits and not any(one.fit.curve for one in each.values())
    error = "No fragility curve could be fitted." if none_fitted else None
    files = {"capacities": _capacity_rows(case, observed)} if analyses.is_traced else {}
    return Answer(findings, runs, tuple(warnings), error, csv_files=files)


def _state(case: Case, name: str, fitted: Fitted) -> FragilityLimit:
    limit = case.study.limits.get(name) or case.study.analysis.collapse
    assert limit
    return FragilityLimit(fragility=fitted.fit, **limit.model_dump(exclude_none=True))


def _of_members(members: Mapping[str, Fitted]) -> list[Caution]:
    """One of each kind. That some storey never reaches a state is only to be expected."""
    by_code = defaultdict(list)
    for name, one in members.items():
        for warning in one.warnings:
            by_code[warning.code].append((name, warning))
    by_code.pop("no-curve", None)
    return [
        warning.about(name, f" Likewise {listed([other for other, _ in rest])}." if rest else "")
        for (name, warning), *rest in by_code.values()
    ]


def _of_failures(runs: Runs) -> list[Caution]:
    if not runs.failed:
        return []
    text = f"{runs.failed} analyses failed and are counted as failures"
    if runs.case.limits.collapse:
        text += ", and in the curve of collapse, though they had not reached analysis.collapse."
    else:
        text += ". If the structure collapses in them, analysis.collapse ends them sooner."
    return [Caution("analyses-failed", text)]


def _of_scaling(case: Case, analyses: Analyses, fits: Mapping[str, Fitted]) -> list[Caution]:
    """The levels far above every median hardly matter, so the factors are judged at the highest."""
    assert case.shaking and case.intensities
    medians = [(one.fit.median, name) for name, one in fits.items() if one.fit.median]
    if analyses.has_own_records:  # their factors are known, and judged, when they are read
        return []
    level, where = float(analyses.levels[-1]), "the highest level"
    if medians and max(medians)[0] < level:
        level, name = max(reversed(medians), key=lambda one: one[0])  # of equals, collapse
        where = f"the median of {name}"
    times = level / case.intensities.levels[-1]
    return large_factors(case.shaking.applied, times, f" to reach {level:.3g} g, {where}")


def _capacity_rows(case: Case, observed: Mapping[str, Observed]) -> CsvRows:
    """Blank where a capacity lies beyond the levels."""
    columns = {
        f"{name} (g)": np.where(one.capacities.side, np.nan, np.exp(one.capacities.known)).tolist()
        for name, one in observed.items()
    }
    return [
        {"trace": n, "motion": n % case.records, **dict(zip(columns, values, strict=True))}
        for n, values in enumerate(zip(*columns.values(), strict=True))
    ]
