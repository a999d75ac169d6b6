"""Running the samples at each level, and fitting a curve to each limit's failures."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats
from ...errors import listed
from ...motions.hazard import Hazard
from ...reliability import standard_normals
from ...reliability.fragility import annual_rates, fit_fragility, log_capacities
from ...reliability.records import RecordScatter, spanning
from ...reliability.sampling import binomial_interval
from ...results.answer import Answer, no_answer
from ...running.runs import Runs
from .findings import Fractiles, FragilityFindings, FragilityFit, FragilityLimit, FragilityResponse

_END_SHARE = 0.1  # of the annual rate, that may be owed to the ends of the hazard curve


def at_each_level(
    levels: Floats, count: int, hazard: Hazard | None, runs: Runs
) -> Answer[FragilityFindings]:
    case, analysis = runs.case, runs.case.study.analysis
    normals = standard_normals(count, len(case.nataf.names), analysis.seed, analysis.sampling)
    samples = case.samples(case.nataf.to_physical(normals), np.arange(count) % case.records)
    outcomes = [
        runs.evaluate(replace(samples, scale=samples.scale * level / levels[-1]))
        for level in levels
    ]
    if runs.failed == runs.total:
        return no_answer(FragilityFindings, runs, "Every analysis failed.")
    # (samples, levels, limits). The samples of one record are not independent, so they count once.
    failed = np.stack([outcome.unsafe for outcome in outcomes], axis=1).astype(float)
    safety = None
    if case.records > 1:
        failed = failed.reshape(count // case.records, case.records, *failed.shape[1:]).mean(axis=0)
        safety = np.stack([case.limits.safety(samples, o.low, o.high) for o in outcomes], axis=1)
    limits, warnings = {}, []
    for i, name in enumerate(case.limits.names):
        fit, of_fit = _fit(levels, failed[..., i], hazard)
        if safety is not None and fit.median:
            capacities = log_capacities(levels, safety[..., i])
            fit = _for_other_records(
                fit, RecordScatter.of_samples(capacities, samples.motion), hazard
            )
        limits[name] = FragilityLimit(fragility=fit)
        warnings += [warning.about(name) for warning in of_fit]
    peaks = np.array([outcome.peak for outcome in outcomes])
    p16, median, p84 = np.quantile(
        np.where(np.isnan(peaks), np.inf, peaks), (0.16, 0.5, 0.84), axis=1, method="higher"
    )
    responses = {
        name: FragilityResponse(
            ida=Fractiles(p16=tuple(p16[:, i]), median=tuple(median[:, i]), p84=tuple(p84[:, i]))
        )
        for i, name in enumerate(case.responses.names)
    }
    if runs.failed:
        text = f"{runs.failed} analyses failed and are counted as failures."
        warnings.append(Caution("analyses-failed", text))
    findings = FragilityFindings(responses=responses, limits=limits)
    none_fitted = limits and not any(fit.curve for fit in findings.fits.values())
    error = "No fragility curve could be fitted." if none_fitted else None
    return Answer(findings, runs, tuple(warnings), error)


def _fit(
    levels: Floats, failed: Floats, hazard: Hazard | None
) -> tuple[FragilityFit, list[Caution]]:
    """`failed` is (records or samples, levels)."""
    counts = FragilityFit(levels=tuple(levels), fraction=tuple(failed.mean(axis=0)))
    try:
        curve = fit_fragility(levels, failed)
    except ValueError as error:
        which = "higher" if not failed.any() else "lower" if failed.all() else "closer"
        return counts, [Caution("no-curve", f"no fragility curve: {error}. Try {which} levels.")]
    warnings = []
    if not levels[0] <= curve.median <= levels[-1]:
        text = "the median lies outside the levels, and is extrapolated."
        warnings.append(Caution("median-extrapolated", text))
    _, lower, upper = curve.curve(levels)
    least, most = np.array([binomial_interval(round(n), len(failed)) for n in failed.sum(axis=0)]).T
    if missed := [f"{level:g} g" for level in levels[(least > upper) | (most < lower)]]:
        text = (
            f"the lognormal curve misses the failures counted at {listed(missed)}. Rely on the "
            "counts."
        )
        warnings.append(Caution("curve-misses-counts", text))
    annual_rate = None
    if hazard is not None:
        annual_rate, from_ends = curve.annual_rate(hazard.intensity, hazard.rate)
        if from_ends > _END_SHARE:
            text = "the annual rate depends on the hazard beyond the table's ends; extend it."
            warnings.append(Caution("hazard-too-short", text))
    intensity = np.linspace(levels[0] / 2, levels[-1], 60)
    probability, lower, upper = curve.curve(intensity)
    fit = FragilityFit(
        **counts,
        median=curve.median,
        dispersion=curve.dispersion,
        intensity=tuple(intensity),
        curve=tuple(probability),
        lower=tuple(lower),
        upper=tuple(upper),
        annual_rate=annual_rate,
    )
    return fit, warnings


def _for_other_records(
    fit: FragilityFit, capacities: RecordScatter, hazard: Hazard | None
) -> FragilityFit:
    """From the intensity at which each sample fails, which says more than the counts."""
    assert fit.median
    most, least = (math.exp(-end) for end in capacities.interval(lambda mean, std: -mean))
    rates = None
    if hazard and fit.annual_rate is not None:
        rate = partial(annual_rates, intensity=hazard.intensity, exceedance=hazard.rate, points=201)
        rates = spanning(capacities.interval(rate), (fit.annual_rate, fit.annual_rate))
    medians = spanning((least, most), (fit.median, fit.median))
    return FragilityFit(**fit, ci_records=rates, median_ci_records=medians)
