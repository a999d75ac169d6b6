"""The method: its levels and hazard curve, and how its curves are shown."""

import math
from collections.abc import Callable
from functools import partial
from itertools import islice

import numpy as np

from ...core.files import resolve_path, sha256
from ...display.canvas import Figures, literal, panels, points, with_unit
from ...display.limit_tables import limit_table
from ...display.numbers import Range, number
from ...display.sentences import NO_LIMIT
from ...display.tables import Column, TextTable, only_for
from ...errors import InputError
from ...motions.hazard import Hazard, read_hazard
from ...motions.hazard_columns import HazardKeys
from ...results.answer import Answer
from ...results.findings import Findings
from ...results.study_result import StudyResult
from ...running.runs import Task
from ...running.solvers import Solvers
from ...study.case import Intensities
from ...study.schema import Study
from ...tables.measures import Measure
from ...tables.vocabulary import Quantity
from ...trust.solver_check import run_checked
from ..method import Method, own_keys
from .findings import FragilityFindings, FragilityFit, FragilityLimit
from .fitting import at_each_level
from .keys import Fragility, FragilityKeys

_SAMPLES_PER_RECORD = 20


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
        work = partial(at_each_level, levels, count, hazard)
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
        if len(fits) == 1 < len(result.findings.limits):
            text += " No other limit could be fitted."
        elif len(fits) > 1:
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
