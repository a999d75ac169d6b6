"""Point estimates and the fourth-moment method. A suite's records combine by total probability."""

from functools import partial

import numpy as np

from ..core.problem import Floats, Samples
from ..errors import InputError
from ..reliability import Moments, PointEstimates, moment_probability
from ..reliability.moment_formulas import FORMULAS, never_falling
from ..running.backends import Backends
from ..running.case import Case
from ..running.ledger import Ledger
from .answer import Answer, Entry, listed, probability, response_entries, series_limits, unanswered
from .capacity import add_capacities, least_capacity
from .verification import UNCHECKED, verify

_NOT_ADDITIVE = 0.25  # of the standard deviation
_NEGLIGIBLE = 1e-4
_MAX_POINTS = 100_000


def fourth_moment(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    case.refuse_process("point estimates")
    size, bivariate = len(case.nataf.names), analysis.reduction == "bivariate"
    if bivariate and (size * analysis.points) ** 2 / 2 > _MAX_POINTS:
        raise InputError(f"analysis.reduction: bivariate would pass {_MAX_POINTS:,} points")
    design = PointEstimates(case.nataf.to_standard(case.nataf.mean), analysis.points, bivariate)
    values = case.nataf.to_physical(design.points)
    values[0] = case.nataf.mean
    samples = _under_each_record(case, values)
    answer, ledger = backends.simulate(
        lambda ledger: _estimate(ledger, design, samples), "Point estimates", len(samples)
    )
    if answer.error:
        return answer
    if not verify(answer, backends) and size and answer.limits:
        answer.warnings.append(UNCHECKED)
        if size > 1 and not bivariate and analysis.verify is None:
            _probe(answer, ledger, design)
    if invalid := [name for name, entry in answer.limits.items() if entry["pf"] is None]:
        text = (
            f"The {analysis.formula} formula is outside its range of validity for "
            f"{listed(invalid)}, and gives no number. Use simulation or another analysis.formula."
        )
        if any("check" not in answer.limits[name] for name in invalid):
            answer.error = text
        else:
            answer.warnings.append(text)
    return answer


def _under_each_record(case: Case, values: Floats) -> Samples:
    records = np.tile(np.arange(case.records), len(values))
    return case.samples(np.repeat(values, case.records, axis=0), records)


def _by_record(case: Case, rows: Floats) -> Floats:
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


def _estimate(ledger: Ledger, design: PointEstimates, samples: Samples) -> Answer:
    case, analysis = ledger.case, ledger.case.study.analysis
    margins = _by_record(case, ledger.margins_in_time(samples))
    if ledger.failed:
        return unanswered(
            ledger, f"{ledger.failed} of {ledger.total} analyses failed; point estimates need all."
        )
    peaks = _by_record(case, ledger.outcome.peak)
    of_peaks, nominal = design.moments(peaks), peaks[0].mean(axis=0)
    responses = response_entries(case.responses.names, nominal, of_peaks.mixed())
    answer = Answer(ledger, responses=responses)
    if not len(case.limits):
        return answer
    raw = _pf(design.moments(margins), analysis.formula)
    curves, last = never_falling(raw), design.moments(margins[..., -1])
    spread = {name: _pf(last, name) for name in FORMULAS} if len(raw) * case.records < 500 else {}
    shares = design.variance_shares(margins[..., -1].mean(axis=1))
    for i, name in enumerate(case.limits.names):
        entry = answer.limits[name] = probability(None if np.isnan(raw[i, -1]) else raw[i, -1])
        entry["pf_t"] = curves[i]
        entry["formulas"] = {formula: values[i] for formula, values in spread.items()}
        entry["variance_shares"] = dict(zip(case.nataf.names, shares[:, i], strict=True))

    def capacity(response: int, target: float) -> Entry:
        demand = Moments(*(values[:, response, None] for values in vars(of_peaks).values()))
        ceiling = 1.01 * float((demand.mean + 30 * demand.std).max())
        exceedance = partial(_exceedance, demand, analysis.formula)
        return {"capacity": least_capacity(exceedance, ceiling, target)}

    add_capacities(answer, case, capacity, "the formula is outside its range of validity there")
    answer.system = series_limits(answer.limits)
    # The equivalent extreme value: any limit fails when the least margin is negative.
    least = float(
        _pf(design.moments((margins[..., -1] / case.limit_sizes).min(axis=2)), analysis.formula)
    )
    if (lower := answer.system["lower"]) is not None and not np.isnan(least):
        answer.system |= probability(min(max(least, lower), answer.system["upper"]))
    names = np.array(case.limits.names)
    if bent := names[(np.abs(np.nan_to_num(raw - curves)) > 0.02).any(axis=1)].tolist():
        answer.warnings.append(
            f"The formula's Pf(t) falls with time for {listed(bent)}, which a first passage "
            "cannot. The curve shown never falls and ends at the formula's final value."
        )
    outside = np.isnan(moment_probability(last, analysis.formula)).any(axis=0)
    if replaced := names[outside & ~np.isnan(raw[:, -1])].tolist():
        answer.warnings.append(
            f"The Edgeworth series leaves [0, 1] far in the tail for {listed(replaced)}; the "
            "second-moment value stands in for it."
        )
    return answer


def _exceedance(demand: Moments, formula: str, capacities: Floats) -> Floats:
    margin = (capacities - demand.mean, demand.std, -demand.skewness, demand.kurtosis)
    return _pf(Moments(*np.broadcast_arrays(*margin)), formula)


def _probe(answer: Answer, ledger: Ledger, design: PointEstimates) -> None:
    """A few runs off the axes, under the first record: is the margin additive?"""
    case, (points, weights) = ledger.case, design.probes()
    extra = Ledger(ledger.runner, "Testing for interaction", len(points))
    found = extra.evaluate(case.samples(case.nataf.to_physical(points))).margin
    margins = _by_record(case, ledger.outcome.margin)[:, 0]
    misfit = np.sqrt(np.mean((found - weights @ margins) ** 2, axis=0))
    ratios = misfit / np.maximum(design.moments(margins).std, 1e-12 * case.limit_sizes)
    answer.more["interaction_runs"] = extra.total
    for entry, ratio in zip(answer.limits.values(), ratios, strict=True):
        entry["interaction"] = ratio
    if strong := [n for n, e in answer.limits.items() if not e["interaction"] <= _NOT_ADDITIVE]:
        answer.warnings.append(
            f"Runs off the axes show that the margin of {listed(strong)} is not additive in the "
            'variables, or they failed. Use analysis.reduction = "bivariate", or simulation.'
        )
