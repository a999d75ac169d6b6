"""The method: from the case to the averaged equation, and its check by simulation."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats, Response
from ...display.canvas import Figures, points
from ...display.numbers import number
from ...display.tables import Column, only_for
from ...errors import UnsupportedModelError
from ...native.averaged import flag_system
from ...results.account import SolverRun
from ...results.answer import Answer
from ...results.findings import Findings
from ...results.study_result import StudyResult
from ...running.solvers import Solvers
from ...running.tracing import retrace
from ..method import Method, own_keys
from ..shared.estimates import series_system
from .averaging import AveragedLimit, AveragingKeys
from .figures import passage_figures
from .findings import PassageFindings, PassageLimit, PassagePlots

_CURVE_TOLERANCE = 0.05
_COLUMNS: list[Column[PassageLimit]] = [Column("Mean time (s)", lambda one: number(one.mean_time))]


class Kolmogorov(Method[PassageFindings]):
    name = "kolmogorov"
    explanation = "Pf is that of the averaged response's envelope reaching the limit."
    findings = PassageFindings
    analysis_keys = AveragingKeys
    checked = True
    own_columns = only_for(PassageLimit, _COLUMNS)

    def compute(self, solvers: Solvers) -> Answer[PassageFindings]:
        try:
            averaged, flag_element = _average(solvers)
            answer = _solve(averaged)
        except ValueError as error:
            source = solvers.case.study.source
            raise UnsupportedModelError(f"{source}: method kolmogorov: {error}") from None
        answer = self.with_check(answer, solvers)
        if answer.check:
            answer = _with_simulated_responses(answer, answer.check)
        loop_element = flag_element if answer.check else None
        first = next(iter(averaged.values()))
        return replace(
            answer, plot_data=lambda: PassagePlots(first.surface(), _loops(solvers, loop_element))
        )

    def figures(self, result: StudyResult[PassageFindings]) -> Figures:
        return passage_figures(result)

    def solver_runs(self, result: StudyResult[PassageFindings]) -> Mapping[str, SolverRun]:
        return {"Check": result.account}  # the equation itself takes no sample


def _average(solvers: Solvers) -> tuple[dict[str, AveragedLimit], int | None]:
    """Each limit's equation, and the element of the first flag spring."""
    case = solvers.case
    shaking, table = case.shaking, case.study.excitation
    stationary = table and table.envelope in (None, "constant")
    if not (stationary and shaking and (process := shaking.process)):
        raise ValueError("it needs a script shaken by a stationary process, with no envelope")
    if case.nataf.names or not len(case.limits):
        raise ValueError("it needs a limit, and takes no random variables; see monte-carlo")
    limited = [case.responses.items[i] for i in case.limits.responses]
    system, rows, element = flag_system(solvers.native_solver.model, shaking.directions[0], limited)
    lower, upper = (side[0] for side in case.limits.bounds(case.nominal()))
    if np.any(lower > -upper):
        raise ValueError("it takes limits on |response| only (max)")

    def density(omega: Floats) -> Floats:
        return process.spectral_density(omega) * shaking.level**2

    keys = own_keys(case.study.analysis, AveragingKeys)
    averaged = {
        name: AveragedLimit(system, density, row, limit, case.time, keys)
        for name, row, limit in zip(case.limits.names, rows, upper.tolist(), strict=True)
    }
    return averaged, element


def _solve(averaged: Mapping[str, AveragedLimit]) -> Answer[PassageFindings]:
    limits, warnings = {}, []
    for name, one in averaged.items():
        limits[name] = one.findings()
        for weakness in one.weaknesses():
            text = f"{name}: the averaging is weak here: {weakness}."
            warnings.append(Caution("averaging-weak", text))
    first = next(iter(averaged.values()))
    if first.keys.averaging == "published" and len(first.system.mass) == 2:
        text = (
            "The published form treats each mass as its own oscillator. It disagrees with "
            'simulation of the paper\'s own system; use analysis.averaging = "modal".'
        )
        warnings.append(Caution("published-averaging", text))
    findings = PassageFindings(limits=limits, system=series_system(limits.values()))
    return Answer(findings, None, tuple(warnings))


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
