"""Importance sampling and subset simulation."""

from collections.abc import Callable
from dataclasses import replace

from ..core.cautions import Caution
from ..errors import InputError
from ..reliability import Estimate, Margin, importance_sampling, subset_simulation, union_estimate
from ..reliability.rare_events import MOST_CENTRES, SEARCH_SAMPLES
from ..results.answer import Answer, no_answer
from ..results.findings import Findings
from ..running.by_record import ByRecord
from ..running.forecast import FITTED_TO_TIME
from ..running.margins import known_margins, normal_margin
from ..running.runs import Runs, Task
from ..running.solvers import Solvers
from ..study.case import Case
from ..trust.solver_check import run_checked
from .method import Method
from .shared.estimates import answer_of_estimates
from .shared.needs import refuse_process, require_margin

_MAX_VALUES = 60_000_000  # held at once
_USUAL_LEVELS = 4  # of subset simulation


class _RareEvents(Method[Findings]):
    findings = Findings
    shared_keys = ("samples",)
    checked = True

    def _sample(
        self, solvers: Solvers, estimate: Callable[[Margin], Estimate], random: int, usual: int
    ) -> Answer[Findings]:
        """Under a suite, `estimate` begins with this many `random` samples.

        It takes about `usual` in all, for each limit.
        """
        usual *= len(solvers.case.limits)
        task = Task(lambda runs: _each_limit(runs, estimate), "Sampling", 0, usual, FITTED_TO_TIME)
        answer, runs = run_checked(solvers, task, many_samples=True)
        if runs.failed == runs.total:
            return no_answer(Findings, runs, "Every analysis failed.")
        by_record = ByRecord.of_random_samples(runs.case, runs.outcome.first(random))
        answer = self.with_check(replace(answer, by_record=by_record), solvers)
        return answer.requiring_numbers("no failure region was found.")


class Subset(_RareEvents):
    name = "subset"
    explanation = (
        "Markov chains approach failure in steps of a tenth of the probability. They can miss a "
        "kind of failure that comes with no warning from the margin."
    )

    def compute(self, solvers: Solvers) -> Answer[Findings]:
        case, seed = solvers.case, solvers.case.study.analysis.seed
        dimension = case.dimension + case.noise_size
        require_margin(case, dimension)
        count = _count(case, 2000, dimension)
        return self._sample(
            solvers,
            lambda g: subset_simulation(g, dimension, count, seed),
            count,
            _USUAL_LEVELS * count,
        )


class Importance(_RareEvents):
    name = "importance"
    explanation = (
        "Samples are drawn round the likeliest points of failure, and weighted. A kind of failure "
        "that the search did not find may be missed."
    )

    def compute(self, solvers: Solvers) -> Answer[Findings]:
        case, seed = solvers.case, solvers.case.study.analysis.seed
        refuse_process(case, "importance sampling")
        require_margin(case, case.dimension)
        count, smooth = _count(case, 4000, case.dimension + 2 * MOST_CENTRES), case.records == 1
        return self._sample(
            solvers,
            lambda g: importance_sampling(g, case.dimension, count, seed, smooth),
            SEARCH_SAMPLES,
            SEARCH_SAMPLES + count,
        )


def _count(case: Case, default: int, values_each: int) -> int:
    count, most = case.study.analysis.samples or default, _MAX_VALUES // values_each
    if not 100 <= count <= most:
        raise InputError(
            f"{case.study.source}: analysis.samples: this method takes 100 to {most:,} samples "
            f"here, not {count:,}"
        )
    return count


def _each_limit(runs: Runs, estimate: Callable[[Margin], Estimate]) -> Answer[Findings]:
    each = [estimate(normal_margin(runs, i)) for i in range(len(runs.case.limits))]
    whole = union_estimate(each, known_margins(runs)) if len(each) > 1 else each[0]
    answer = answer_of_estimates(runs, each, whole)
    if runs.failed:
        text = (
            f"{runs.failed:,} of {runs.total:,} analyses failed and are counted as failures, so Pf "
            "may be too high."
        )
        return answer.warned(Caution("analyses-failed", text))
    return answer
