"""The curves in sentences and tables."""

from collections.abc import Callable, Mapping

from ...display.limit_tables import ANY_LIMIT, MOST_ROWS, all_limits_table, holds_while
from ...display.numbers import NOTHING, Range, chance, number
from ...display.sentences import NO_LIMIT
from ...display.tables import Column, TextTable, only_for, tabulate
from ...errors import listed
from ...results.findings import likeliest
from ...results.study_result import StudyResult
from .findings import FragilityFindings, FragilityFit, WithCurve

COLLAPSE = "(collapse)"
_COUNTED_AT_ONCE = 6  # states, side by side


def measure(result: StudyResult[FragilityFindings]) -> str:
    """A result of the first release does not have the intensity's label."""
    intensity = result.provenance.intensity
    return intensity.label if intensity else result.provenance.study["fragility"]["measure"].upper()


def shown(findings: FragilityFindings) -> dict[str, WithCurve]:
    """The states, then collapse and the system, unless one of the states says the same."""
    rows: dict[str, WithCurve] = dict(likeliest(findings.states or findings.limits, MOST_ROWS))
    if findings.collapse and not (
        "collapse" in rows and _same(rows["collapse"], findings.collapse)
    ):
        rows[COLLAPSE] = findings.collapse
    if findings.system and len(findings.states) > 1:
        rows[ANY_LIMIT] = findings.system
    return rows


def _same(one: WithCurve, other: WithCurve) -> bool:
    return one.fragility == other.fragility


def fits_of(rows: Mapping[str, WithCurve]) -> dict[str, FragilityFit]:
    return {name: one.fragility for name, one in rows.items() if one.fragility}


def headline(result: StudyResult[FragilityFindings]) -> str:
    found, label = result.findings, measure(result)
    if not found.limits:
        return NO_LIMIT
    fits = fits_of(found.states or found.limits)
    fitted = {name: fit for name, fit in fits.items() if fit.curve}
    collapse = found.collapse.fragility if found.collapse else None
    sentences = []
    if found.system and (fit := found.system.fragility):
        subject = "Some limit" if len(fits) > 1 else next(iter(fits))
        if len(fits) > 1 and not fit.curve:
            sentences.append(f"The system has no curve: {fit.no_curve}.")
        elif not (subject == "collapse" and fit == collapse):
            sentences.append(_sentence(f"{subject} is exceeded", fit, label))
        if fit.curve:
            fitted = {}
    if fitted:  # there is no curve for the system
        name = min(fitted, key=lambda n: (-(fitted[n].annual_rate or 0), fitted[n].median))
        lead = f"Of the limits that have one, {name} is exceeded first,"
        sentences.append(_sentence(lead, fitted[name], label))
    if collapse:
        sentences.append(_sentence("Collapse comes", collapse, label))
        alike = [name for name, fit in fits.items() if fit == collapse and name != "collapse"]
        if alike and collapse.curve:
            sentences.append(f"That is the curve of {listed(alike)} too.")
    if len(fits) > 1 and (lacking := sum(not fit.curve for fit in fits.values())):
        sentences.append(f"{lacking} of the {len(fits)} limits could not be fitted.")
    return " ".join(sentences)


def _sentence(lead: str, fit: FragilityFit, label: str) -> str:
    if not fit.curve:
        return f"{lead} at an intensity that could not be fitted: {fit.no_curve}."
    median, dispersion = number(fit.median), number(fit.dispersion)
    text = f"{lead} at a median {label} of {median} g (dispersion {dispersion})"
    if fit.annual_rate is not None:
        text += f", {number(fit.annual_rate)} times a year"
    if fit.years:
        text += f", or with a probability of {chance(fit.probability)} in {fit.years:g} years"
    if fit.median_ci_records:
        rate = f", and {number(fit.ci_records, 2)} times a year" if fit.ci_records else ""
        text += f". For other records like these: {number(fit.median_ci_records)} g{rate} (95%)"
    return f"{text}."


def _column(heading: str, cell: Callable[[FragilityFit], str]) -> Column[WithCurve]:
    return Column(heading, lambda one: cell(one.fragility) if one.fragility else NOTHING)


def _numbers(
    heading: str, value: Callable[[FragilityFit], float | Range | None], digits: int = 3
) -> Column[WithCurve]:
    return _column(heading, lambda fit: number(value(fit), digits))


_OF_CURVE = [
    _column("Median (g)", lambda fit: number(fit.median) if fit.curve else "no curve"),
    _numbers("Other records", lambda fit: fit.median_ci_records),
    _numbers("Dispersion", lambda fit: fit.dispersion),
]
_OF_RATE = [
    _numbers("Annual rate", lambda fit: fit.annual_rate),
    _numbers("Other records", lambda fit: fit.ci_records, 2),
]
COLUMNS = only_for(WithCurve, [*_OF_CURVE, *_OF_RATE])


def answer_tables(result: StudyResult[FragilityFindings], wide: bool) -> list[TextTable]:
    rows = shown(result.findings)
    curves: list[Column[WithCurve]] = [
        *([holds_while(result.provenance)] if wide else []),
        *_OF_CURVE,
        _numbers("Without modelling", lambda fit: fit.fitted_dispersion),
    ]
    years = next((fit.years for fit in fits_of(rows).values() if fit.years), 0)
    risks = [
        *_OF_RATE,
        _column(f"In {years:g} years", lambda fit: chance(fit.probability)),
        _numbers("Other records", lambda fit: fit.probability_ci_records, 2),
    ]
    title = f"Lognormal fragility, by {measure(result)}"
    if len(every := result.findings.states or result.findings.limits) > MOST_ROWS:
        title += f": the {MOST_ROWS} likeliest of {len(every):,} limits"
    return [
        tabulate(title, "Limit", rows.items(), curves),
        tabulate("Rates and probabilities of exceeding", "Limit", rows.items(), risks),
        *_count_tables(fits_of(rows)),
    ]


def _count_tables(fits: Mapping[str, FragilityFit]) -> list[TextTable]:
    names, tables = [name for name, fit in fits.items() if fit.failures], []
    for start in range(0, len(names), _COUNTED_AT_ONCE):
        some = {name: fits[name] for name in names[start : start + _COUNTED_AT_ONCE]}
        first = next(iter(some.values()))
        columns = [
            first.levels,
            first.samples or (),
            *(fit.failures or () for fit in some.values()),
        ]
        rows = [list(map(number, row)) for row in zip(*columns, strict=True)]
        tables.append(TextTable("Samples that exceed", ["Level (g)", "Of", *some], rows))
    return tables


def every_limit(findings: FragilityFindings) -> TextTable:
    return all_limits_table({**findings.states, **findings.limits}, COLUMNS)


def member_table(findings: FragilityFindings) -> TextTable:
    members = {name: one for name, one in findings.limits.items() if name not in findings.states}
    rows = likeliest(members if findings.states else {}, MOST_ROWS)
    title = "Each storey or member by itself"
    if len(rows) < len(members):
        title += f": the {len(rows)} likeliest of {len(members):,}"
    return tabulate(title, "Limit", rows.items(), COLUMNS)
