"""Point estimates and the fourth-moment method. A suite's records combine by total probability."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from pydantic import Field, field_validator
from scipy.special import ndtr

from ..core.cautions import Caution
from ..core.problem import Floats, Samples
from ..core.records import ByName, Maybe, Number
from ..core.study_table import AnyCase, Table
from ..display.limit_tables import values_table
from ..display.numbers import chance, per_cent
from ..display.tables import TextTable
from ..errors import InputError, listed
from ..reliability import Moments, PointEstimates, moment_probability
from ..reliability.moment_formulas import FORMULAS, moment_bound, never_falling
from ..reliability.records import RecordScatter
from ..results.answer import Answer, no_answer
from ..results.findings import Best, Capacity, Findings, LimitFindings, Probability, SystemFindings
from ..results.study_result import StudyResult
from ..running.by_record import ByRecord
from ..running.runs import Runs, Task
from ..running.solvers import Solvers
from ..study.case import Case
from ..trust.solver_check import run_checked
from .method import Method, own_keys
from .shared.capacity import least_capacity, with_capacities
from .shared.estimates import response_findings, series_system
from .shared.needs import refuse_process

Formula = Literal["edgeworth", "pearson", "generalised-lambda", "cubic-normal", "second-moment"]

_NOT_ADDITIVE = 0.25  # of the standard deviation
_NEGLIGIBLE = 1e-4
_MAX_POINTS = 100_000
_MOST_COMPARED = 500  # limits times records, for which every formula is worked out
_FORMULAS_APART = 2  # times
_NOTABLE_FALL = 0.02  # of Pf(t)


class MomentKeys(Table):
    points: int = Field(7, ge=3, le=21)
    reduction: Annotated[Literal["univariate", "bivariate"], AnyCase] = "univariate"
    formula: Annotated[Formula, AnyCase] = "edgeworth"

    @field_validator("points")
    @classmethod
    def _odd(cls, points: int) -> int:
        if points % 2 == 0:
            raise ValueError("must be odd, such as 5 or 7")
        return points


class MomentLimit(LimitFindings):
    """Of one limit, from four moments of its margin."""

    formulas: Maybe[ByName[Number]] = None
    """Pf by each formula; None outside its range of validity."""
    variance_shares: Maybe[ByName[Number]] = None
    """Each variable's share of the margin's variance, and that of the "(record)" in a suite."""
    interaction: Number = None
    """How far the margin is from a sum of one-variable terms, in standard deviations."""


class MomentFindings(Findings):
    """Of the fourth-moment method."""

    limits: ByName[MomentLimit]
    """By the limit's name."""
    interaction_runs: Maybe[int] = None
    """The further samples that measured `interaction`, in place of a check by simulation."""


class FourthMoment(Method[MomentFindings]):
    name = "fourth-moment"
    explanation = (
        "Pf follows from four moments of the margin, estimated at a few points. It can be far off "
        "in the tail."
    )
    findings = MomentFindings
    analysis_keys = MomentKeys
    shared_keys = ("target_beta",)
    checked = True

    def compute(self, solvers: Solvers) -> Answer[MomentFindings]:
        case, analysis = solvers.case, solvers.case.study.analysis
        keys = own_keys(analysis, MomentKeys)
        refuse_process(case, "point estimates")
        size, bivariate = len(case.nataf.names), keys.reduction == "bivariate"
        if bivariate and (size * keys.points) ** 2 / 2 > _MAX_POINTS:
            raise InputError(f"analysis.reduction: bivariate would pass {_MAX_POINTS:,} points")
        design = PointEstimates(case.nataf.to_standard(case.nataf.mean), keys.points, bivariate)
        samples = _under_each_record(case, design)
        estimate = partial(_estimate, design, samples, keys.formula)
        answer, runs = run_checked(solvers, Task(estimate, "Point estimates", len(samples)))
        if answer.error or not len(case.limits):
            return answer
        answer = self.with_check(answer, solvers)
        if not answer.check and size:
            reach = float(ndtr(-hermegauss(keys.points)[0][-1]))  # of the outermost point
            answer = _with_spread(_within_reach(answer, runs, design, reach), reach)
            if analysis.verify is None and size > 1 and not bivariate:
                answer = _with_interaction(answer, runs, design)
        if invalid := [name for name, one in answer.findings.limits.items() if one.pf is None]:
            text = (
                f"The {keys.formula} formula is outside its range of validity for "
                f"{listed(invalid)}, and gives no number. Use simulation or another "
                "analysis.formula."
            )
            if not answer.check:
                return replace(answer, error=text)
            return answer.warned(Caution("formula-out-of-range", text))
        return answer

    def detail_tables(self, result: StudyResult[MomentFindings]) -> list[TextTable]:
        limits = result.findings.limits
        formulas = "Pf by each moment formula (a dash: outside its range of validity)"
        shares = "Shares of the margin's variance"
        return [
            values_table(formulas, limits, lambda one: one.formulas, chance),
            values_table(shares, limits, lambda one: one.variance_shares, per_cent),
        ]


def _under_each_record(case: Case, design: PointEstimates) -> Samples:
    values = case.nataf.to_physical(design.points)
    values[0] = case.nataf.mean  # exactly, so that the store can share it
    records = np.tile(np.arange(case.records), len(values))
    return case.samples(np.repeat(values, case.records, axis=0), records)


def _by_record(case: Case, rows: Floats) -> Floats:
    """(points, records, ...) from the rows of `_under_each_record`."""
    return rows.reshape(len(rows) // case.records, case.records, *rows.shape[1:])


def _pf(moments: Moments, formula: str) -> Floats:
    """The mean over the records, the first axis.

    Far out, the Edgeworth series steps just outside [0, 1]. Where a normal tail is negligible
    too, that tail is used; nearer in, there is no number.
    """
    pf = moment_probability(moments, formula)
    if formula == "edgeworth":
        normal = moment_probability(moments, "second-moment")
        pf = np.where(np.isnan(pf) & (np.minimum(normal, 1 - normal) < _NEGLIGIBLE), normal, pf)
    return np.asarray(pf.mean(axis=0))


def _estimate(
    design: PointEstimates, samples: Samples, formula: str, runs: Runs
) -> Answer[MomentFindings]:
    case = runs.case
    margins = _by_record(case, runs.margins_in_time(samples))  # (points, records, limits, times)
    if runs.failed:
        error = f"{runs.failed} of {runs.total} analyses failed; point estimates need all."
        return no_answer(MomentFindings, runs, error)
    peaks = _by_record(case, runs.outcome.peak)
    demands = design.moments(peaks)
    responses = response_findings(case.responses.names, demands.mixed(), peaks[0].mean(axis=0))
    if not len(case.limits):
        return Answer(MomentFindings(responses=responses, limits={}), runs)
    limits, warnings = _limits(case, design, margins, formula)
    system = _system(case, design, margins[..., -1], formula, series_system(limits.values()))
    findings = MomentFindings(responses=responses, limits=limits, system=system)
    by_record = ByRecord(case, runs.outcome, partial(_scatter, case, design))
    answer = Answer(findings, runs, by_record=by_record if case.records > 1 else None)
    why_not = "the formula is outside its range of validity there"
    answer = with_capacities(answer, case, partial(_capacity, demands, formula), why_not)
    return answer.warned(*warnings)


def _limits(
    case: Case, design: PointEstimates, margins: Floats, formula: str
) -> tuple[dict[str, MomentLimit], list[Caution]]:
    in_time, at_end = _pf(design.moments(margins), formula), design.moments(margins[..., -1])
    curves, final = never_falling(in_time), in_time[:, -1]
    compared = FORMULAS if len(case.limits) * case.records < _MOST_COMPARED else ()
    by_formula = {name: _pf(at_end, name) for name in compared}
    causes, shares = _variance_shares(case, design, margins[..., -1])
    limits = {}
    for i, name in enumerate(case.limits.names):
        limits[name] = MomentLimit(
            pf_t=tuple(curves[i]),
            formulas={other: values[i] for other, values in by_formula.items()},
            variance_shares=dict(zip(causes, shares[:, i], strict=True)),
        ).merged(Probability.of(None if np.isnan(final[i]) else final[i]))
    names, warnings = np.array(case.limits.names), []
    if falling := names[(np.abs(in_time - curves) > _NOTABLE_FALL).any(axis=1)].tolist():
        text = (
            f"The formula's Pf(t) falls with time for {listed(falling)}, which a first passage "
            "cannot. The curve shown never falls and ends at the formula's final value."
        )
        warnings.append(Caution("pf-falls-with-time", text))
    outside = np.isnan(moment_probability(at_end, formula)).any(axis=0)
    if replaced := names[outside & ~np.isnan(final)].tolist():
        text = (
            f"The Edgeworth series leaves [0, 1] far in the tail for {listed(replaced)}; the "
            "second-moment value stands in for it."
        )
        warnings.append(Caution("normal-tail-used", text))
    return limits, warnings


def _variance_shares(
    case: Case, design: PointEstimates, margins: Floats
) -> tuple[list[str], Floats]:
    """The causes, and (causes, limits) their shares. `margins` is (points, records, limits)."""
    causes, variances = list(case.nataf.names), design.variances(margins).mean(axis=1)
    if case.records > 1:
        causes.append("(record)")
        variances = np.vstack([variances, design.moments(margins).mean.var(axis=0)])
    with np.errstate(invalid="ignore"):
        return causes, variances / variances.sum(axis=0)


def _scatter(case: Case, design: PointEstimates, scores: Floats) -> RecordScatter:
    moments = design.moments(_by_record(case, scores))
    return RecordScatter(moments.mean, float(np.sqrt(np.mean(np.nan_to_num(moments.std) ** 2))))


def _system(
    case: Case, design: PointEstimates, margins: Floats, formula: str, bounds: SystemFindings
) -> SystemFindings:
    """By the equivalent extreme value: any limit fails when the least margin is negative."""
    pf = float(_pf(design.moments((margins / case.limit_sizes).min(axis=2)), formula))
    if bounds.lower is None or bounds.upper is None or np.isnan(pf):
        return bounds
    return bounds.merged(Probability.of(min(max(pf, bounds.lower), bounds.upper)))


def _capacity(demands: Moments, formula: str, response: int, target: float) -> Capacity:
    demand = Moments(*(values[:, response, None] for values in vars(demands).values()))

    def exceedance(capacities: Floats) -> Floats:
        margin = (capacities - demand.mean, demand.std, -demand.skewness, demand.kurtosis)
        return _pf(Moments(*np.broadcast_arrays(*margin)), formula)

    ceiling = 1.01 * float((demand.mean + 30 * demand.std).max())
    return Capacity(capacity=least_capacity(exceedance, ceiling, target))


def _within_reach(
    answer: Answer[MomentFindings], runs: Runs, design: PointEstimates, reach: float
) -> Answer[MomentFindings]:
    """A Pf under `reach` is a guess at the tail's shape, so the moments' bound is the best."""
    system, limits = answer.findings.system, dict(answer.findings.limits)
    assert system
    bounds = moment_bound(design.moments(_by_record(runs.case, runs.outcome.margin))).mean(axis=0)
    beyond, most = [], 0.0
    for (name, limit), bound in zip(limits.items(), bounds, strict=True):
        if limit.pf is not None and limit.pf < reach:
            limits[name] = limit.merged(Probability(best=Best.between(0.0, max(bound, reach))))
            beyond.append(name)
        most += limits[name].best_known(FourthMoment.name).pf or 0
    if not beyond:
        return answer
    if system.pf is not None and system.pf < reach:
        system = system.merged(Probability(best=Best.between(0.0, min(most, 1.0))))
    text = (
        f"For {listed(beyond)} the formula extrapolates beyond every run, to a Pf under "
        f"{reach:.0e}. The bound that follows from the moments is shown first."
    )
    findings = answer.findings.merged(Findings(limits=limits, system=system))
    return replace(answer, findings=findings).warned(Caution("beyond-the-points", text))


def _with_spread(answer: Answer[MomentFindings], reach: float) -> Answer[MomentFindings]:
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


def _with_interaction(
    answer: Answer[MomentFindings], runs: Runs, design: PointEstimates
) -> Answer[MomentFindings]:
    """A few runs off the axes, under the first record: is the margin additive?"""
    case, (points, weights) = runs.case, design.probes()
    extra = Runs(runs.runner, "Testing for interaction", len(points))
    found = extra.evaluate(case.samples(case.nataf.to_physical(points))).margin
    margins = _by_record(case, runs.outcome.margin)[:, 0]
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
