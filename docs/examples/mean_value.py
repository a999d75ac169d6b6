"""The mean-value method: β is the margin at the medians over its linearised standard deviation.

An example of a whole method. To try it, copy it into osadapter/methods/ and add the line
"mean_value:MeanValue" to registry.py there.
"""

from functools import partial

import numpy as np
from pydantic import Field
from scipy.special import ndtr

from osadapter.core.cautions import Caution
from osadapter.core.records import ByName, Number
from osadapter.core.study_table import Table
from osadapter.display.canvas import Figures, literal, panels, points
from osadapter.display.numbers import number
from osadapter.display.tables import Column, only_for
from osadapter.methods.method import Method, own_keys
from osadapter.methods.shared.estimates import series_system
from osadapter.methods.shared.needs import refuse_process, require_margin
from osadapter.results.answer import Answer, no_answer
from osadapter.results.findings import Findings, LimitFindings, Probability
from osadapter.results.study_result import StudyResult
from osadapter.running.margins import normal_margin
from osadapter.running.runs import Runs, Task
from osadapter.running.solvers import Solvers
from osadapter.trust.solver_check import run_checked


class MeanValueKeys(Table):
    offset: float = Field(0.5, gt=0)  # for the slopes, in standard deviations


class MeanValueLimit(LimitFindings):
    """Of one limit."""

    margin_std: Number = None
    """The standard deviation of its margin."""


class MeanValueFindings(Findings):
    """Of the mean-value method."""

    limits: ByName[MeanValueLimit]
    """By the limit's name."""


class MeanValue(Method[MeanValueFindings]):
    name = "mean-value"
    explanation = "The margin is taken as normal, with the slopes that it has at the centre."
    findings = MeanValueFindings
    analysis_keys = MeanValueKeys
    checked = True
    own_columns = only_for(MeanValueLimit, [Column("Std", lambda one: number(one.margin_std))])

    def compute(self, solvers: Solvers) -> Answer[MeanValueFindings]:
        case = solvers.case
        refuse_process(case, self.name)
        require_margin(case, len(case.nataf.names))
        offset = own_keys(case.study.analysis, MeanValueKeys).offset
        answer, _ = run_checked(solvers, Task(partial(_linearise, offset), "Finding slopes"))
        return self.with_check(answer, solvers)

    def figures(self, result: StudyResult[MeanValueFindings]) -> Figures:
        limits = result.findings.limits
        figure, (axes,) = panels()
        axes.bar(list(map(literal, limits)), points([limit.beta for limit in limits.values()]))
        yield "β of each limit", figure


def _linearise(offset: float, runs: Runs) -> Answer[MeanValueFindings]:
    case, size = runs.case, len(runs.case.nataf.names)
    normals = np.vstack([np.zeros(size), offset * np.eye(size)])
    limits = {}
    for i, name in enumerate(case.limits.names):
        centre, *beside = normal_margin(runs, i, record=0)(normals)
        if runs.failed:
            return no_answer(MeanValueFindings, runs, "An analysis failed.")
        std = float(np.linalg.norm((beside - centre) / offset))
        limits[name] = MeanValueLimit(margin_std=std).merged(Probability.of(ndtr(-centre / std)))
    answer = Answer(MeanValueFindings(limits=limits, system=series_system(limits.values())), runs)
    if case.records > 1:
        return answer.warned(Caution("first-record-only", "Only the first record was used."))
    return answer
