"""The method: a simulation, whose margins give the bounds."""

from collections.abc import Sequence

from pydantic import Field

from ...core.study_table import Table
from ...display.canvas import Figures
from ...display.limit_tables import OTHER_RECORDS, limit_table, probability_columns
from ...display.numbers import chance
from ...display.sentences import ANY_LIMIT_IS, for_other_records, stated
from ...display.tables import Column, TextTable
from ...errors import InputError
from ...results.answer import Answer, no_answer
from ...results.findings import SystemFindings
from ...results.study_result import StudyResult
from ...running.runs import Task
from ...running.solvers import Solvers
from ...trust.solver_check import run_checked
from ..method import Method, own_keys
from ..shared.simulation import simulate
from .figures import node_figures
from .findings import BoundsFindings
from .groups import bounded
from .tables import BOUNDS, group_table, node_tables

_SAMPLES = 2000
_FEWEST = 10
_MAX_LIMITS = 10_000  # their correlations fill a square matrix


class BoundsKeys(Table):
    order: int = Field(3, ge=1, le=3)


class Bounds(Method[BoundsFindings]):
    name = "bounds"
    explanation = "The bounds assume jointly normal margins; the direct count assumes nothing."
    findings = BoundsFindings
    has_random_samples = True
    analysis_keys = BoundsKeys
    shared_keys = ("samples", "sampling", "target_cov", "target_beta")

    def compute(self, solvers: Solvers) -> Answer[BoundsFindings]:
        case, analysis = solvers.case, solvers.case.study.analysis
        count, source = analysis.samples or _SAMPLES, case.study.source
        if count < _FEWEST or not len(case.limits):
            raise InputError(f"{source}: method bounds needs limits and {_FEWEST} samples")
        if len(case.limits) > _MAX_LIMITS:
            raise InputError(
                f"{source}: method bounds takes at most {_MAX_LIMITS:,} limits, not "
                f'{len(case.limits):,}; use "monte-carlo"'
            )
        task = Task(lambda runs: simulate(runs, count), "Simulating", count)
        simulation, runs = run_checked(solvers, task)
        if runs.outcome.ok.sum() < _FEWEST:
            error = "Too few analyses ran to their end to estimate the margins."
            return no_answer(BoundsFindings, runs, error)
        return bounded(simulation, runs, own_keys(analysis, BoundsKeys).order)

    def headline(self, result: StudyResult[BoundsFindings]) -> str:
        system = result.findings.system
        count, bounds = (
            stated(system.best_known(self.name), " by direct count"),
            (system.lower, system.upper),
        )
        text = f"{ANY_LIMIT_IS} {count}, and {chance(bounds)} by the bounds."
        return text + for_other_records(system)

    def answer_tables(self, result: StudyResult[BoundsFindings], wide: bool) -> list[TextTable]:
        columns = probability_columns(self.name)
        limits = limit_table("Failure probabilities", result, columns, wide, with_system=False)
        return [group_table(result.findings), limits]

    def sweep_columns(self, wide: bool) -> Sequence[Column[SystemFindings]]:
        return [*BOUNDS, OTHER_RECORDS] if wide else BOUNDS

    def detail_note(self, result: StudyResult[BoundsFindings]) -> str:
        if not result.findings.nodes:
            return ""
        return (
            "A node fails when any member that meets there does. P is the probability that one of "
            "its two likeliest members fails; the bounds on the node are P + ΔP_L and P + ΔP_U."
        )

    def detail_tables(self, result: StudyResult[BoundsFindings]) -> list[TextTable]:
        return node_tables(result)

    def figures(self, result: StudyResult[BoundsFindings]) -> Figures:
        yield from super().figures(result)
        yield from node_figures(result)
