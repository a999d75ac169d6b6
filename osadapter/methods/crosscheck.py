"""The same samples through both solvers."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.problem import History
from ..core.records import ByName, Number, Record
from ..display.canvas import Figures, legend, panels, solver_line
from ..display.limit_tables import MOST_ROWS
from ..display.numbers import NOTHING, per_cent, yes_or_no
from ..display.tables import Column, TextTable, tabulate
from ..display.units import Unit, unit_of
from ..errors import listed
from ..reliability import standard_normals
from ..results.account import SolverRun
from ..results.answer import Answer
from ..results.findings import Findings
from ..results.study_result import StudyResult
from ..running.collapse import past_every_limit
from ..running.forecast import Work
from ..running.runs import Runs
from ..running.solvers import Solvers
from .method import Method

_SAMPLES = 8


class ComparedResponse(Record):
    """In the sample where the solvers are furthest apart."""

    opensees: Number
    """Its peak on OpenSees."""
    native: Number
    """Its peak on the native solver."""
    difference: Number
    """The larger gap of its minimum and its maximum, as a fraction."""
    agrees: bool
    """Whether that is within the tolerance."""


class Comparison(Record):
    """Of the two solvers."""

    tolerance: float
    """The study's `analysis.tolerance`."""
    agrees: bool
    """Whether every response does."""
    past_every_limit: int = 0
    """Samples that differ by more, but are left out: both solvers pass every limit in them."""
    native: SolverRun
    """The native samples. The result's own `evaluations` are OpenSees'."""
    responses: ByName[ComparedResponse]
    """By the response's name."""


class CrosscheckFindings(Findings):
    """Of `osadapter crosscheck`."""

    crosscheck: Comparison
    """How far the solvers are apart."""


_COLUMNS: list[Column[tuple[ComparedResponse, Unit]]] = [
    Column("Unit", lambda row: row[1].label or NOTHING),
    Column("OpenSees", lambda row: row[1].text(row[0].opensees, 5)),
    Column("Native", lambda row: row[1].text(row[0].native, 5)),
    Column("Difference", lambda row: per_cent(row[0].difference, 3)),
    Column("Agrees", lambda row: yes_or_no(row[0].agrees)),
]


class Crosscheck(Method[CrosscheckFindings]):
    name = "crosscheck"
    explanation = "The same samples ran on both solvers."
    findings = CrosscheckFindings
    histories_note = None  # its own figure has them

    def compute(self, solvers: Solvers) -> Answer[CrosscheckFindings]:
        case, analysis = solvers.case, solvers.case.study.analysis
        count = _SAMPLES if case.dimension or case.noise_size else 1
        samples = case.from_normals(standard_normals(count, case.dimension, analysis.seed))
        alone = replace(solvers.native, solver=solvers.native_solver)  # with no OpenSees behind it
        native = Runs(alone, Work("Native solver", count, "it is being compared"))
        exact = Runs(solvers.opensees, Work("OpenSees", count, "it is being compared"))
        ours, theirs = native.evaluate(samples), exact.evaluate(samples)
        gaps, responses = case.differences(ours, theirs), {}
        # Beyond every limit, a model that can collapse may take any course.
        left_out = (gaps > analysis.tolerance).any(axis=1) & alone.may_collapse
        left_out &= past_every_limit(ours.margin, ours.status)
        left_out &= past_every_limit(theirs.margin, theirs.status)
        gaps[left_out] = 0.0
        our_peaks, their_peaks = (np.abs(one.final).max(axis=0) for one in (ours, theirs))
        for i, name in enumerate(case.responses.names):
            worst = int(np.nan_to_num(gaps[:, i], nan=-1.0).argmax())  # of those that both ran
            responses[name] = ComparedResponse(
                opensees=their_peaks[worst, i],
                native=our_peaks[worst, i],
                difference=gaps[worst, i],
                agrees=bool(gaps[worst, i] <= analysis.tolerance),
            )
        apart = [name for name, one in responses.items() if not one.agrees]
        comparison = Comparison(
            tolerance=analysis.tolerance,
            agrees=not apart,
            past_every_limit=int(left_out.sum()),
            native=SolverRun.of(native),
            responses=responses,
        )
        answer = Answer(
            CrosscheckFindings(crosscheck=comparison),
            exact,
            plot_data=lambda: native.traces[0].history if native.traces else None,
        )
        if native.failed or exact.failed:
            error = f"{native.failed} native and {exact.failed} OpenSees analyses failed."
            return replace(answer, error=error)
        if apart:
            error = f"The solvers differ by more than {analysis.tolerance:.2%} in {listed(apart)}."
            return replace(answer, error=error)
        return answer

    def headline(self, result: StudyResult[CrosscheckFindings]) -> str:
        comparison = result.findings.crosscheck
        largest = max(one.difference or 0 for one in comparison.responses.values())
        allowed = comparison.tolerance
        text = f"The solvers agree: they differ by {largest:.3%} at most; {allowed:.2%} is allowed."
        if count := comparison.past_every_limit:
            text += f" That leaves out {count} of the samples, which are past every limit on both."
        return text

    def answer_tables(self, result: StudyResult[CrosscheckFindings], wide: bool) -> list[TextTable]:
        responses = result.findings.crosscheck.responses.items()
        worst = sorted(responses, key=lambda row: -(row[1].difference or 0))[:MOST_ROWS]
        rows = [
            (name, (one, unit_of(result.provenance, name) if wide else Unit("")))
            for name, one in worst
        ]
        title = "Peaks, and the gap in minimum or maximum, of the worst sample"
        return [tabulate(title, "Response", rows, _COLUMNS)]

    def figures(self, result: StudyResult[CrosscheckFindings]) -> Figures:
        histories, native = result.plots.histories, result.plots.of_method
        if not (histories and isinstance(native, History)):
            return
        exact = histories.traces[0].history
        figure, axes = panels(len(histories.rows), height=1.8)
        for (name, row), one in zip(histories.rows.items(), axes, strict=True):
            unit = unit_of(result.provenance, name)
            for solver, history in (("opensees", exact), ("native", native)):
                solver_line(one, history.time, unit.all_of(history.values[row]), solver)
            one.set(xlabel="Time (s)", ylabel=unit.after(name))
        legend(axes[0])
        yield "One sample on both solvers", figure

    def solver_runs(self, result: StudyResult[CrosscheckFindings]) -> Mapping[str, SolverRun]:
        return {**super().solver_runs(result), "Compared with": result.findings.crosscheck.native}
