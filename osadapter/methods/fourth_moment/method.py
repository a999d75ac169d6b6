"""The method: its keys, its steps and its tables."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

from numpy.polynomial.hermite_e import hermegauss
from pydantic import Field, field_validator
from scipy.special import ndtr

from ...core.cautions import Caution
from ...core.study_table import AnyCase, Table
from ...display.limit_tables import values_table
from ...display.numbers import chance, per_cent
from ...display.tables import TextTable
from ...errors import InputError, listed
from ...reliability import PointEstimates
from ...results.answer import Answer
from ...results.study_result import StudyResult
from ...running.runs import Task
from ...running.solvers import Solvers
from ...trust.solver_check import run_checked
from ..method import Method, own_keys
from ..shared.needs import refuse_process
from .estimates import estimate_moments, under_each_record
from .findings import MomentFindings
from .unchecked import with_interaction, with_spread, within_reach

Formula = Literal["edgeworth", "pearson", "generalised-lambda", "cubic-normal", "second-moment"]
_MAX_POINTS = 100_000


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
        samples = under_each_record(case, design)
        work = partial(estimate_moments, design, samples, keys.formula)
        shorter = "leave out variables or records that matter little"
        task = Task(work, "Point estimates", len(samples), shorter=shorter)
        answer, runs = run_checked(solvers, task)
        if answer.error or not len(case.limits):
            return answer
        answer = self.with_check(answer, solvers)
        if not answer.check and size:
            reach = float(ndtr(-hermegauss(keys.points)[0][-1]))  # of the outermost point
            if analysis.verify is None and size > 1 and not bivariate:
                answer = with_interaction(answer, runs, design)
            answer = with_spread(within_reach(answer, runs, design, reach), reach)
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
