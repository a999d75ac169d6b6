"""The method: its levels and its hazard curve."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest

import numpy as np

from ...core.files import resolve_path, sha256
from ...display.canvas import Figures, points
from ...display.tables import Column, TextTable
from ...errors import InputError
from ...motions.hazard import Hazard, read_hazard
from ...motions.hazard_columns import HazardKeys
from ...motions.shaking import GroundMotions
from ...results.answer import Answer
from ...results.findings import SystemFindings
from ...results.study_result import StudyResult
from ...running.runs import Runs, Task
from ...running.solvers import Solvers
from ...study.case import Case, Intensities
from ...study.schema import Study
from ...tables.measures import Measure
from ...tables.vocabulary import Quantity
from ...trust.solver_check import MANY_SAMPLES, run_checked
from ..method import Method, own_keys
from . import levels, showing
from .curves import Risk
from .figures import fragility_figures
from .findings import FragilityFindings
from .keys import Fragility, FragilityKeys
from .states import answer_of

_SAMPLES_PER_RECORD = 20
_YEARS = 50.0
_QUANTITIES = {
    "pga": Quantity.PGA,
    "epa": Quantity.EPA,
    "sa": Quantity.SA,
    "sa-avg": Quantity.AVERAGE_SA,
}


class IncrementalAnalysis(Method[FragilityFindings]):
    name = "fragility"
    explanation = (
        "Lognormal curves are fitted to the failures at each level or, without levels, to the "
        "intensity at which each sample first fails. Those of ordered states do not cross."
    )
    findings = FragilityFindings
    study_keys = FragilityKeys
    shared_keys = ("samples", "sampling")
    gives_pf = False
    has_random_samples = True
    own_columns = showing.COLUMNS
    motion_note = ", at the highest of the study's levels (1 g if it gives none)"
    histories_note = ", at the first level"

    def intensities(self, study: Study) -> Intensities:
        table, excitation = _table(study), study.excitation
        assert excitation
        has_fixed_scale = isinstance(excitation.scale, float) and excitation.scale != 1
        if excitation.process or excitation.target or excitation.scale_to or has_fixed_scale:
            raise InputError(
                f"{study.source}: fragility: it scales records itself; remove pga, epa, sa, "
                "sa_avg, scale_to, process or a fixed scale"
            )
        # The factors are judged where they matter, once the curves are known.
        unsaid = [] if excitation.levels else ["large-scale-factor"]
        if not (given := tuple(excitation.levels) or table.levels):
            given, unsaid = (levels.FIRST_LEVEL, 1.0), [*unsaid, "motion-too-strong"]
        return Intensities(
            table.measure, table.period, given, table.periods, table.component, tuple(unsaid)
        )

    def compute(self, solvers: Solvers) -> Answer[FragilityFindings]:
        case, table = solvers.case, _table(solvers.case.study)
        added, hazard = table.modelling_dispersion or 0.0, _hazard(solvers, table)
        risk = Risk(added, hazard, table.years or _YEARS, case.records > 1)
        asked = case.study.analysis.samples or case.records * _SAMPLES_PER_RECORD
        count = case.records * (math.ceil(asked / case.records) if case.nataf.names else 1)
        analyse, stage, planned = _plan(case, table, count)
        usual = 0 if planned else levels.RUNS_A_TRACE * count
        shorter = "lower analysis.samples; take fewer records or levels"
        task = Task(
            lambda runs: answer_of(runs, analyse(runs), risk), stage, planned, usual, shorter
        )
        return run_checked(solvers, task, (planned or usual) >= MANY_SAMPLES)[0]

    def headline(self, result: StudyResult[FragilityFindings]) -> str:
        return showing.headline(result)

    def answer_tables(self, result: StudyResult[FragilityFindings], wide: bool) -> list[TextTable]:
        return showing.answer_tables(result, wide)

    def sweep_columns(self, wide: bool) -> Sequence[Column[SystemFindings]]:
        return [*super().sweep_columns(wide), *showing.COLUMNS]

    def detail_tables(self, result: StudyResult[FragilityFindings]) -> list[TextTable]:
        return [showing.member_table(result.findings)]

    def every_limit(self, result: StudyResult[FragilityFindings]) -> TextTable:
        return showing.every_limit(result.findings)

    def figures(self, result: StudyResult[FragilityFindings]) -> Figures:
        return fragility_figures(result)

    def samples_by_level(self, result: StudyResult[FragilityFindings]) -> dict[float, int | None]:
        system, given = result.findings.system, points(result.findings.levels or ()).tolist()
        counts = system.fragility.samples if system and system.fragility else None
        return dict(zip_longest(given, counts or ()))


def _table(study: Study) -> Fragility:
    table = own_keys(study, FragilityKeys).fragility
    assert table
    return table


def _plan(
    case: Case, table: Fragility, count: int
) -> tuple[Callable[[Runs], levels.Analyses], str, int]:
    """What runs the samples, its name, and the number of analyses if that is known."""
    assert isinstance(case.shaking, GroundMotions)
    if all(own := [components[0].level for components in case.shaking.records]):
        stripes = partial(levels.at_own_levels, count=count, of_records=np.array(own))
        return stripes, "Multiple-stripe analysis", count
    if table.levels:
        each = partial(levels.at_each_level, count=count, levels=np.array(table.levels))
        return each, "Incremental dynamic analysis", count * len(table.levels)
    if not len(case.limits):
        raise InputError(
            f"{case.study.source}: fragility: give levels, or a limit or analysis.collapse to find "
            "them by"
        )
    tracing = partial(levels.traced, count=count, highest=table.highest or levels.HIGHEST)
    return tracing, "Tracing each sample to its capacities", 0


def _hazard(solvers: Solvers, table: Fragility) -> Hazard | None:
    shaking = solvers.case.shaking
    assert isinstance(shaking, GroundMotions) and shaking.scaling.intensity
    if not table.hazard:
        return None
    damping = 0.05 if table.measure == "sa" else None
    keys = HazardKeys(
        Measure(_QUANTITIES[table.measure], shaking.scaling.intensity.period, damping),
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
