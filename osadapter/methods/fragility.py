"""Incremental dynamic analysis: the same samples at each intensity, and a fragility curve."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ..core.cautions import Caution
from ..core.files import resolve_path, sha256
from ..core.problem import Floats
from ..core.records import ByName, Curve, Interval, Maybe, Number, ReadOnlyDict, Record
from ..core.study_table import AnyCase, Positive, Table
from ..display.canvas import Figures, literal, panels, points, with_unit
from ..display.limit_tables import limit_table
from ..display.numbers import Range, number
from ..display.sentences import NO_LIMIT
from ..display.tables import Column, TextTable, only_for
from ..errors import InputError, listed
from ..motions.hazard import Hazard, read_hazard
from ..motions.hazard_columns import HazardKeys
from ..reliability import standard_normals
from ..reliability.fragility import annual_rates, fit_fragility, log_capacities
from ..reliability.records import RecordScatter, spanning
from ..reliability.sampling import binomial_interval
from ..results.answer import Answer, no_answer
from ..results.findings import Findings, LimitFindings, ResponseFindings
from ..results.study_result import StudyResult
from ..running.runs import Runs, Task
from ..running.solvers import Solvers
from ..study.case import Intensities
from ..study.schema import Study
from ..tables.measures import Measure
from ..tables.vocabulary import Quantity
from ..trust.solver_check import run_checked
from .method import Method, own_keys

_SAMPLES_PER_RECORD = 20
_END_SHARE = 0.1  # of the annual rate, that may be owed to the ends of the hazard curve


class Fragility(Table):
    measure: Annotated[Literal["pga", "epa", "sa"], AnyCase]
    levels: tuple[Positive, ...] = Field(min_length=2, max_length=100)
    period: Positive | None = None
    hazard: str | None = None
    hazard_site: Annotated[int, Field(ge=1)] | str | tuple[float, float] | None = None
    hazard_column: int | str | None = None
    hazard_units: str | None = None
    hazard_years: Positive | None = None

    @field_validator("hazard", mode="before")
    @classmethod
    def _file(cls, given: object) -> object:
        if isinstance(given, list | tuple):
            raise ValueError("names a file, such as one with the columns 'PGA (g), annual rate'")
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.measure == "sa") != (self.period is not None):
            raise ValueError('period is needed with measure = "sa", and only then')
        if list(self.levels) != sorted(set(self.levels)):
            raise ValueError("levels must rise")
        return self


class FragilityKeys(Table):
    fragility: Fragility | None = None

    @model_validator(mode="after")
    def _given_if_chosen(self) -> Self:
        study = own_keys(self, Study)
        if study.analysis.method == "fragility" and not (self.fragility and study.excitation):
            raise ValueError("fragility: this method needs [fragility] and [excitation]")
        return self


class FragilityFit(Record):
    """The counts at each level and, if one could be fitted to them, a lognormal curve."""

    levels: Curve
    """The intensities, in g."""
    fraction: Curve
    """The share of the samples that failed at each."""
    median: Number = None
    """The intensity at which half fail, in g."""
    dispersion: Number = None
    """The standard deviation of its logarithm."""
    intensity: Maybe[Curve] = None
    """The intensities of the next three, in g."""
    curve: Maybe[Curve] = None
    """The probability of failure."""
    lower: Maybe[Curve] = None
    """The lower edge of its 95% band."""
    upper: Maybe[Curve] = None
    """The upper edge."""
    annual_rate: Maybe[float] = None
    """Of failure, with a hazard curve."""
    ci_records: Maybe[Interval] = None
    """With a suite: where the annual rate lies for other records like these, at 95%."""
    median_ci_records: Maybe[Interval] = None
    """The same for the median, in g."""


class Fractiles(Record):
    """Of a response's peak, at each level. None where too many analyses failed."""

    p16: Curve
    """16% of the samples lie below."""
    median: Curve
    """Half of them."""
    p84: Curve
    """84% of them."""


class FragilityLimit(LimitFindings):
    """Of one limit, over the intensities."""

    fragility: Maybe[FragilityFit] = None
    """Absent if every analysis failed."""

    def rank(self) -> tuple[float, ...]:
        return (-points(self.fragility.fraction if self.fragility else ()).sum(),)


class FragilityResponse(ResponseFindings):
    """Of one response, over the intensities."""

    ida: Fractiles
    """Its incremental dynamic analysis."""


class FragilityFindings(Findings):
    """Of the incremental dynamic analysis."""

    responses: ByName[FragilityResponse] = Field(default_factory=ReadOnlyDict)
    """By the response's name."""
    limits: ByName[FragilityLimit]
    """By the limit's name."""

    @property
    def fits(self) -> dict[str, FragilityFit]:
        return {name: limit.fragility for name, limit in self.limits.items() if limit.fragility}


def _column(
    heading: str, value: Callable[[FragilityFit], float | Range | None]
) -> Column[FragilityLimit]:
    return Column(
        heading, lambda limit: number(value(limit.fragility) if limit.fragility else None)
    )


_COLUMNS = [
    _column("Median (g)", lambda fit: fit.median),
    _column("Other records", lambda fit: fit.median_ci_records),
    _column("Dispersion", lambda fit: fit.dispersion),
    _column("Annual rate", lambda fit: fit.annual_rate),
    _column("Other records", lambda fit: fit.ci_records),
]


class IncrementalAnalysis(Method[FragilityFindings]):
    name = "fragility"
    explanation = "A lognormal curve is fitted to the failures at each intensity."
    findings = FragilityFindings
    study_keys = FragilityKeys
    shared_keys = ("samples", "sampling")
    own_columns = only_for(FragilityLimit, _COLUMNS)
    motion_note = ", at the highest level"
    histories_note = ", at the lowest level"

    def intensities(self, study: Study) -> Intensities:
        table, excitation = _table(study), study.excitation
        assert excitation
        has_fixed_scale = isinstance(excitation.scale, float) and excitation.scale != 1
        if excitation.process or excitation.target or has_fixed_scale:
            raise InputError(
                f"{study.source}: fragility: it scales records itself; remove pga, epa, sa, "
                "process or a fixed scale"
            )
        return Intensities(table.measure, table.period, table.levels)

    def compute(self, solvers: Solvers) -> Answer[FragilityFindings]:
        case, table = solvers.case, _table(solvers.case.study)
        levels, hazard = np.array(table.levels), _hazard(solvers, table)
        asked = case.study.analysis.samples or case.records * _SAMPLES_PER_RECORD
        count = case.records * (math.ceil(asked / case.records) if case.nataf.names else 1)
        work = partial(_at_each_level, levels, count, hazard)
        task = Task(work, "Incremental dynamic analysis", count * len(levels))
        return run_checked(solvers, task)[0]

    def headline(self, result: StudyResult[FragilityFindings]) -> str:
        if not result.findings.limits:
            return NO_LIMIT
        fits = {name: fit for name, fit in result.findings.fits.items() if fit.curve}
        name = min(fits, key=lambda n: (-(fits[n].annual_rate or 0), fits[n].median))
        fit = fits[name]
        text = (
            f"{name} is exceeded at a median {_measure(result)} of {number(fit.median)} g "
            f"(dispersion {number(fit.dispersion)})"
        )
        text += "." if fit.annual_rate is None else f", {number(fit.annual_rate)} times a year."
        if fit.median_ci_records:
            rate = f", and {number(fit.ci_records, 2)} times a year" if fit.ci_records else ""
            median = number(fit.median_ci_records)
            text += f" For other records like these: {median} g{rate} (95%)."
        if len(result.findings.limits) > 1:
            first = "lowest median" if fit.annual_rate is None else "highest rate"
            text += f" It has the {first} of {len(fits)} fitted limits."
        return text

    def answer_tables(self, result: StudyResult[FragilityFindings], wide: bool) -> list[TextTable]:
        return [limit_table("Lognormal fragility", result, self.own_columns, wide)]

    def figures(self, result: StudyResult[FragilityFindings]) -> Figures:
        found = result.findings
        if not found.responses:
            return
        figure, (left, right) = panels(1, 2, 3)
        name = next(
            (limit.response for limit in found.limits.values()), next(iter(found.responses))
        )
        ida, levels = found.responses[name].ida, _stated_table(result).levels
        for label, peaks in (("16%", ida.p16), ("median", ida.median), ("84%", ida.p84)):
            left.plot(points(peaks), levels, "o-", ms=3, label=label)
        intensity = f"{_measure(result)} (g)"
        left.set(
            xlabel=f"Peak of {with_unit(name, result.provenance.units[name])}", ylabel=intensity
        )
        for n, (name, fit) in enumerate(islice(found.fits.items(), 8)):
            right.plot(levels, points(fit.fraction), f"oC{n}", ms=3.5, label=literal(name))
            if fit.curve:
                x = points(fit.intensity)
                right.plot(x, points(fit.curve), f"C{n}")
                right.fill_between(
                    x, points(fit.lower), points(fit.upper), color=f"C{n}", alpha=0.2
                )
        right.set(xlabel=intensity, ylabel="Failure probability")
        left.legend(fontsize=8)
        if found.limits:
            right.legend(fontsize=8)
        yield "Incremental dynamic analysis, and fragility with its 95% band", figure


def _table(study: Study) -> Fragility:
    table = own_keys(study, FragilityKeys).fragility
    assert table
    return table


def _stated_table(result: StudyResult[Findings]) -> Fragility:
    return Fragility.model_validate(result.provenance.study["fragility"])


def _measure(result: StudyResult[Findings]) -> str:
    return _stated_table(result).measure.upper()


def _hazard(solvers: Solvers, table: Fragility) -> Hazard | None:
    if not table.hazard:
        return None
    damping = 0.05 if table.measure == "sa" else None
    keys = HazardKeys(
        Measure(Quantity[table.measure.upper()], table.period, damping),
        table.hazard_site,
        table.hazard_column,
        table.hazard_units,
        table.hazard_years,
    )
    path = resolve_path(table.hazard, solvers.case.study.folder)
    hazard = read_hazard(path, keys)
    solvers.session.files[str(path)] = sha256(path)
    solvers.session.read_as.append(hazard.how)
    solvers.warnings += hazard.how.warnings
    return hazard


def _at_each_level(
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
    if case.records > 1:
        failed = failed.reshape(count // case.records, case.records, *failed.shape[1:]).mean(axis=0)
    safety = np.stack([case.limits.safety(samples, one.low, one.high) for one in outcomes], axis=1)
    limits, warnings = {}, []
    for i, name in enumerate(case.limits.names):
        fit, doubts = _fit(levels, failed[..., i], hazard)
        if case.records > 1 and fit.median:
            capacities = log_capacities(levels, safety[..., i])
            fit = _for_other_records(
                fit, RecordScatter.of_samples(capacities, samples.motion), hazard
            )
        limits[name] = FragilityLimit(fragility=fit)
        warnings += [doubt.about(name) for doubt in doubts]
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
