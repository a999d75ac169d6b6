"""The method: the equation's answer, and its check by simulation."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats, Response
from ...display.canvas import Figures, points
from ...display.numbers import number
from ...display.tables import Column, only_for
from ...errors import UnsupportedModelError
from ...results.account import SolverRun
from ...results.answer import Answer
from ...results.findings import Findings
from ...results.study_result import StudyResult
from ...running.solvers import Solvers
from ...running.tracing import retrace
from ..method import Method
from ..shared.estimates import series_system
from .equations import Equations, equations
from .figures import passage_figures
from .findings import PassageFindings, PassageLimit, PassagePlots
from .keys import AveragingKeys

_CURVE_TOLERANCE = 0.05
_COLUMNS: list[Column[PassageLimit]] = [
    Column("Method's mean time (s)", lambda one: number(one.mean_time)),
]


class Kolmogorov(Method[PassageFindings]):
    name = "kolmogorov"
    explanation = (
        "Pf solves the backward Kolmogorov equation of one mode: for its displacement and "
        "velocity, or with averaging for its envelope alone."
    )
    findings = PassageFindings
    analysis_keys = AveragingKeys
    checked = True
    has_own_loop = True
    own_columns = only_for(PassageLimit, _COLUMNS)

    def compute(self, solvers: Solvers) -> Answer[PassageFindings]:
        try:
            posed = equations(solvers)
            answer = _solve(posed)
        except ValueError as error:
            source = solvers.case.study.source
            cause = str(error).removeprefix(f"{source}: ")
            raise UnsupportedModelError(f"{source}: method kolmogorov: {cause}") from None
        answer = self.with_check(answer, solvers)
        if answer.check:
            answer = _with_simulated_responses(answer, answer.check)
        loop_element = posed.flag_element if answer.check else None
        first = next(iter(posed.limits.values()))
        return replace(
            answer, plot_data=lambda: PassagePlots(first.surface(), _loops(solvers, loop_element))
        )

    def detail_note(self, result: StudyResult[PassageFindings]) -> str:
        findings = result.findings
        if findings.averaging != "none":
            return "The equation was averaged."
        errors = [one.grid_error or 0 for one in findings.limits.values()]
        return (
            "The equation was solved in phase space, without averaging. On a grid two thirds as "
            f"fine, R(t) differs by {max(errors):.1g} at most."
        )

    def figures(self, result: StudyResult[PassageFindings]) -> Figures:
        return passage_figures(result)

    def solver_runs(self, result: StudyResult[PassageFindings]) -> Mapping[str, SolverRun]:
        return {"Check": result.account}  # the equation itself takes no sample


def _solve(posed: Equations) -> Answer[PassageFindings]:
    limits = {name: one.findings() for name, one in posed.limits.items()}
    warnings = [w.about(name) for name, one in posed.limits.items() for w in one.warnings()]
    system = series_system(limits.values())
    findings = PassageFindings(limits=limits, system=system, averaging=posed.averaging)
    return Answer(findings, None, (*warnings, *posed.warnings))


def _with_simulated_responses(
    answer: Answer[PassageFindings], simulation: Answer[Findings]
) -> Answer[PassageFindings]:
    """The check's samples become the result's own, and its whole curve is compared."""
    assert simulation.runs
    noise = 1.36 / np.sqrt(simulation.runs.total)  # Kolmogorov and Smirnov's, at 95%
    for name, limit in answer.findings.limits.items():
        simulated = simulation.findings.limits[name]
        gap = float(np.abs(points(limit.pf_t) - points(simulated.pf_t)).max())
        if gap > _CURVE_TOLERANCE + noise:
            text = f"{name}: R(t) is up to {gap:.2f} from the simulation's."
            answer = answer.warned(Caution("curve-disagrees", text))
    findings = answer.findings.merged(Findings(responses=simulation.findings.responses))
    return replace(answer, findings=findings, runs=simulation.runs)


def _loops(solvers: Solvers, element: int | None) -> dict[str, Floats]:
    """The flag's deformation and force in one sample, on each solver at hand."""
    if element is None:
        return {}
    items = tuple(Response(q, q, element=element) for q in ("deformation", "force"))
    runners = (
        [solvers.opensees, solvers.native] if solvers.session.has_opensees else [solvers.native]
    )
    traces = {one.backend: retrace(one, items, solvers.case.nominal()) for one in runners}
    return {name: trace.history.values for name, trace in traces.items() if trace}
