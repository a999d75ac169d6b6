"""OpenSees' own answer, from many native samples and a few OpenSees runs."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from pydantic import Field

from ..core.cautions import Caution
from ..core.problem import Floats, Ints
from ..core.records import Maybe
from ..core.study_table import Table
from ..errors import InputError
from ..reliability import Estimate, standard_normals
from ..reliability.two_solver import corrected_estimates
from ..results.account import SolverRun
from ..results.answer import Answer, no_answer
from ..results.findings import Findings
from ..results.study_result import StudyResult
from ..running.by_record import ByRecord
from ..running.forecast import Work
from ..running.runs import Runs, Task
from ..running.solvers import Solvers
from ..trust.time_step import run_at_checked_step
from .method import Method, own_keys
from .shared.estimates import answer_of_estimates

_SAMPLES = 200_000


class TwoSolverKeys(Table):
    opensees_runs: int = Field(300, ge=50, le=100_000)


class TwoSolverFindings(Findings):
    """Of the two solvers together."""

    screening: Maybe[SolverRun] = None
    """The native samples. The result's own `evaluations` are OpenSees'."""


class TwoSolver(Method[TwoSolverFindings]):
    name = "two-solver"
    explanation = "Pf is counted on the native solver, and corrected by OpenSees runs."
    findings = TwoSolverFindings
    analysis_keys = TwoSolverKeys
    shared_keys = ("samples",)

    def compute(self, solvers: Solvers) -> Answer[TwoSolverFindings]:
        case, analysis = solvers.case, solvers.case.study.analysis
        if not len(case.limits):
            raise InputError(f"{case.study.source}: method two-solver needs a limit")
        count, budget = (
            analysis.samples or _SAMPLES,
            own_keys(analysis, TwoSolverKeys).opensees_runs,
        )
        native = Runs(solvers.native, Work("Simulating", count, "it screens the samples"))
        opensees = solvers.opensees  # now, so that its absence is found before the screening
        samples = case.from_normals(standard_normals(count, case.dimension, analysis.seed))

        def margins(runs: Runs, rows: Ints) -> Floats:
            """Of each limit, and then of the system."""
            each = runs.evaluate(samples.take(rows)).margin / case.limit_sizes
            return np.column_stack([each, each.min(axis=1)])

        def correct(runs: Runs) -> list[Estimate]:
            return corrected_estimates(screened, partial(margins, runs), budget, analysis.seed)

        screened = margins(native, np.arange(count))
        task = Task(
            correct, "Correcting with OpenSees", budget, shorter="lower analysis.opensees_runs"
        )
        reason = "it decides the samples near a limit"
        (*each, whole), exact = run_at_checked_step(solvers, task, opensees, reason)
        if exact.failed == exact.total:
            return no_answer(TwoSolverFindings, exact, "Every OpenSees analysis failed.")
        estimated = answer_of_estimates(exact, each, whole)
        findings = TwoSolverFindings(screening=SolverRun.of(native)).merged(estimated.findings)
        by_record = ByRecord.of_random_samples(case, native.outcome)
        answer = Answer(findings, exact, estimated.warnings, by_record=by_record, draw=native)
        if failed := exact.failed + native.failed:
            text = f"{failed} analyses failed and are counted as failures."
            return answer.warned(Caution("analyses-failed", text))
        return answer

    def solver_runs(self, result: StudyResult[TwoSolverFindings]) -> Mapping[str, SolverRun]:
        screening = result.findings.screening
        return {**super().solver_runs(result), **({"Screening": screening} if screening else {})}
