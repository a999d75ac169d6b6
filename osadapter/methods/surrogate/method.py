"""The method: from the case to the learning, and from that to findings and warnings."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from ...core.cautions import Caution
from ...core.problem import Floats, Ints
from ...core.study_table import Table
from ...display.canvas import Figures
from ...display.numbers import chance, number
from ...display.tables import Column, only_for
from ...errors import InputError, listed
from ...reliability.surrogate.sizes import MOST_RUNS, MOST_VARIABLES, first_runs, usual_runs
from ...results.answer import Answer, no_answer
from ...results.findings import Probability, SystemFindings
from ...results.study_result import StudyResult
from ...running.by_record import ByRecord
from ...running.runs import Runs, Task
from ...running.solvers import Solvers
from ...study.case import Case
from ...trust.solver_check import run_checked
from ..method import Method, own_keys
from ..shared.needs import refuse_process, require_margin
from .figures import surrogate_figures
from .findings import Learning, Predictions, SurrogateFindings, SurrogateLimit

if TYPE_CHECKING:
    from ...reliability.surrogate.learning import Learned

_POOR = 0.8  # Q²
_COLUMNS: list[Column[SurrogateLimit]] = [Column("Q²", lambda one: number(one.cross_validation))]


class SurrogateKeys(Table):
    batch: int | None = Field(None, ge=1, le=256)


class Surrogate(Method[SurrogateFindings]):
    name = "surrogate"
    explanation = (
        "A Kriging model of each margin is fitted to the runs and sampled, and runs are added "
        "where its sign is in doubt. It can miss a kind of failure of which no run gives a hint."
    )
    findings = SurrogateFindings
    analysis_keys = SurrogateKeys
    shared_keys = ("samples",)
    checked = True
    own_columns = only_for(SurrogateLimit, _COLUMNS)

    def compute(self, solvers: Solvers) -> Answer[SurrogateFindings]:
        case = solvers.case
        refuse_process(case, "the surrogate")
        require_margin(case, len(case.nataf.names))
        most = _most_runs(case)
        task = Task(lambda runs: _learn(runs, most, _batch(runs, most)), "Learning", usual=most)
        answer, _ = run_checked(solvers, task, many_samples=False)
        # `samples` is the surrogate's cap, and would be far too few for the check.
        return self.with_check(answer, solvers.with_analysis(samples=None))

    def figures(self, result: StudyResult[SurrogateFindings]) -> Figures:
        return surrogate_figures(result)


def _most_runs(case: Case) -> int:
    shape, given = (len(case.nataf.names), case.records), case.study.analysis.samples
    least, source = first_runs(*shape), case.study.source
    if least > MOST_RUNS:
        raise InputError(
            f"{source}: analysis.method: with this many variables and records the surrogate needs "
            f'{least:,} runs to start, and takes {MOST_RUNS:,} at most; use "subset"'
        )
    if given and not least <= given <= MOST_RUNS:
        raise InputError(
            f"{source}: analysis.samples: the surrogate takes {least} to {MOST_RUNS:,} runs here, "
            f"not {given:,}"
        )
    return given or usual_runs(*shape)


def _batch(runs: Runs, most: int) -> int:
    """The points depend on it, so a resumed run keeps it."""
    if given := own_keys(runs.case.study.analysis, SurrogateKeys).batch:
        return given
    runner = runs.runner
    # Of a large cluster, one round would otherwise take all the runs.
    return runner.kept("batch", lambda: max(min(runner.at_once, most // 6), 1))


def _learn(runs: Runs, most: int, batch: int) -> Answer[SurrogateFindings]:
    from ...reliability.surrogate.learning import learn_surrogate

    case = runs.case

    def margins(normals: Floats, records: Ints) -> Floats:
        return runs.evaluate(case.samples(case.nataf.to_physical(normals), records)).margin

    size, seed = len(case.nataf.names), case.study.analysis.seed
    if not (learned := learn_surrogate(margins, size, most, seed, case.records, batch)):
        error = f"{runs.failed} of the first {runs.total} analyses failed, which leaves too few."
        return no_answer(SurrogateFindings, runs, error)
    return replace(
        Answer(_findings(runs, learned, batch), runs, tuple(_warnings(runs, learned))),
        by_record=ByRecord.of_predictions(case, runs.outcome, learned.predict),
        plot_data=lambda: Predictions(learned.margins, learned.left_out),
    )


def _findings(runs: Runs, learned: "Learned", batch: int) -> SurrogateFindings:
    def if_safe(i: int) -> Probability:
        pf = learned.estimates[i].pf or 0.0
        ends = (min(float(learned.if_sound[i]), pf), pf)
        return Probability(pf_range=ends) if runs.failed else Probability()

    limits = {
        name: SurrogateLimit(
            **SurrogateLimit.of_estimate(learned.estimates[i]).merged(if_safe(i)),
            cross_validation=learned.explained[i],
        )
        for i, name in enumerate(runs.case.limits.names)
    }
    low, pf, high = map(tuple, learned.bands[:, :, -1].T)
    counts = tuple(learned.runs.tolist())
    return SurrogateFindings(
        limits=limits,
        system=SystemFindings.of_estimate(learned.estimates[-1]).merged(if_safe(-1)),
        learning=Learning(
            runs=counts, pf=pf, low=low, high=high, batch=batch, converged=learned.is_complete
        ),
    )


def _warnings(runs: Runs, learned: "Learned") -> list[Caution]:
    case, warnings = runs.case, []
    names = np.array(case.limits.names, object)
    if not learned.is_complete:
        wide = list(names[~learned.is_settled[:-1] & learned.is_followed[:-1]])
        state = (
            f"the band of {listed(wide)} was narrow" if wide else "it had finished testing itself"
        )
        key = "time_limit and samples" if case.study.analysis.method == "auto" else "samples"
        text = (
            f"The surrogate stopped at its cap of {runs.total:,} runs, before {state}. Use the "
            f"interval, or raise analysis.{key}: the runs so far are stored."
        )
        warnings.append(Caution("surrogate-capped", text))
    if left := list(names[~learned.is_settled[:-1] & ~learned.is_followed[:-1]]):
        text = (
            f"Runs were spent on the system and its likeliest limits only. Of {listed(left)}, use "
            "the interval and not the Pf."
        )
        warnings.append(Caution("surrogate-limits-left", text))
    if len(poor := np.flatnonzero((learned.explained < _POOR) & learned.is_followed[:-1])):
        each = [f"{names[i]} (Q² = {learned.explained[i]:.2f})" for i in poor]
        text = (
            f"The surrogate predicts runs that were left out poorly for {listed(each)}. The margin "
            "jumps or wavers, so Pf may lie outside its interval."
        )
        warnings.append(Caution("surrogate-poor-fit", text))
    if (count := len(case.nataf.names)) > MOST_VARIABLES:
        text = (
            f"With {count} variables, over {MOST_VARIABLES}, the runs are too far apart to show "
            "every way to fail, so Pf may lie outside its interval. Fix the variables that matter "
            'least, or use "subset".'
        )
        warnings.append(Caution("surrogate-many-variables", text))
    whole = learned.estimates[-1]
    if not whole.pf and whole.ci:
        text = (
            "No run failed, and the surrogate sees no failure. Unless one comes suddenly, Pf is "
            f"below {chance(whole.ci[1])}."
        )
        warnings.append(Caution("no-failure-found", text))
    if runs.failed:
        text = (
            f"{runs.failed:,} of {runs.total:,} analyses failed. The surroundings of each count as "
            "failures; pf_range also gives Pf had they been safe."
        )
        warnings.append(Caution("analyses-failed", text))
    return warnings
