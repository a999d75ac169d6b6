"""From the runs at the points to moments, and from those to probabilities and capacities."""

from functools import partial

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats, Samples
from ...errors import listed
from ...reliability import Moments, PointEstimates, moment_probability
from ...reliability.moment_formulas import FORMULAS, never_falling
from ...reliability.records import RecordScatter
from ...results.answer import Answer, no_answer
from ...results.findings import Capacity, Probability, SystemFindings
from ...running.by_record import ByRecord
from ...running.runs import Runs
from ...study.case import Case
from ..shared.capacity import least_capacity, with_capacities
from ..shared.estimates import response_findings, series_system
from .findings import MomentFindings, MomentLimit

_NEGLIGIBLE = 1e-4
_MOST_COMPARED = 500  # limits times records, for which every formula is worked out
_NOTABLE_FALL = 0.02  # of Pf(t)


def under_each_record(case: Case, design: PointEstimates) -> Samples:
    values = case.nataf.to_physical(design.points)
    values[0] = case.nataf.mean  # exactly, so that the store can share it
    records = np.tile(np.arange(case.records), len(values))
    return case.samples(np.repeat(values, case.records, axis=0), records)


def per_record(case: Case, rows: Floats) -> Floats:
    """(points, records, ...) from the rows of `under_each_record`."""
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


def estimate_moments(
    design: PointEstimates, samples: Samples, formula: str, runs: Runs
) -> Answer[MomentFindings]:
    case = runs.case
    margins = per_record(case, runs.margins_in_time(samples))  # (points, records, limits, times)
    if runs.failed:
        error = f"{runs.failed} of {runs.total} analyses failed; point estimates need all."
        return no_answer(MomentFindings, runs, error)
    if runs.collapsed:
        error = (
            f"{runs.collapsed} of {runs.total} samples collapsed, and moments cannot stand for "
            'that. Use the method "monte-carlo", "surrogate" or "auto".'
        )
        return no_answer(MomentFindings, runs, error)
    peaks = per_record(case, runs.outcome.peak)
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
    moments = design.moments(per_record(case, scores))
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
