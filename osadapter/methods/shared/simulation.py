"""Counting the failures among random samples, as a method or as the check on one."""

from typing import TypeVar

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Flags
from ...reliability import Moments, count_failures, standard_normals
from ...reliability.sampling import Sampling, upper_quantile
from ...results.answer import Answer, no_answer
from ...results.findings import (
    Capacity,
    Findings,
    LimitFindings,
    Probability,
    ResponseFindings,
    SystemFindings,
)
from ...running.by_record import ByRecord
from ...running.runs import Runs
from .capacity import with_capacities
from .estimates import response_findings

P = TypeVar("P", bound=Probability)
_FIRST_ROUND = 200  # samples, before the c.o.v. is first looked at


def simulate(runs: Runs, count: int) -> Answer[Findings]:
    """`count` samples, or fewer once every limit has reached the target c.o.v."""
    case, analysis = runs.case, runs.case.study.analysis
    normals = standard_normals(count, case.dimension, analysis.seed, analysis.sampling)
    # The noise of a process is not stratified, whatever the sampling.
    sampling: Sampling = "random" if case.noise_size else analysis.sampling
    goal = min(count, _FIRST_ROUND) if analysis.target_cov else count
    shortfall = 0.0  # the worst c.o.v. over the target
    while runs.total < goal:
        runs.evaluate(case.from_normals(normals[runs.total : goal], runs.total))
        if analysis.target_cov:
            covs = [count_failures(unsafe, sampling).cov for unsafe in runs.outcome.unsafe.T]
            worst = max((np.inf if cov is None else cov for cov in covs), default=0)
            shortfall = worst / analysis.target_cov
            if shortfall > 1:  # a c.o.v. falls with the root of the count
                goal = min(count, int(goal * np.clip(1.05 * shortfall**2, 1.1, 3)))
    answer = _counted(runs, sampling)
    if shortfall > 1:
        text = (
            f"The target c.o.v. was not reached for every limit in {count:,} samples; raise "
            "analysis.samples."
        )
        answer = answer.warned(Caution("target-cov-missed", text))
    return answer


def _counted(runs: Runs, sampling: Sampling) -> Answer[Findings]:
    case, outcome = runs.case, runs.outcome
    if outcome.failed.all():
        return no_answer(Findings, runs, "Every analysis failed.")
    peaks, unsafe, times = outcome.peak, outcome.unsafe, len(case.time)

    def share(kind: type[P], failed: Flags) -> P:
        found = kind.of_estimate(count_failures(failed, sampling))
        if not runs.failed:
            return found
        if_safe = float(np.mean(failed & ~outcome.failed))
        return found.merged(Probability(pf_range=(if_safe, float(np.mean(failed)))))

    def capacity(response: int, pf: float) -> Capacity:
        found = upper_quantile(np.where(outcome.ok, peaks[:, response], np.inf), pf)
        if found is None or np.isinf(found[0]):
            return Capacity(capacity=None)
        return Capacity(capacity=found[0], ci=found[1:])

    nominal = None
    if not case.noise_size:
        nominal = runs.runner.run(case.nominal(range(case.records))).peak.mean(axis=0)
    limits = {}
    for i, name in enumerate(case.limits.names):
        crossed = np.bincount(outcome.crossing[:, i], minlength=times)[:times].cumsum()
        in_time = LimitFindings(pf_t=tuple(crossed / len(outcome)))
        limits[name] = share(LimitFindings, unsafe[:, i]).merged(in_time)
    responses = dict.fromkeys(case.responses.names, ResponseFindings())
    if outcome.ok.any():
        moments = Moments.of_samples(peaks[outcome.ok])
        responses = response_findings(case.responses.names, moments, nominal)
    findings = Findings(
        responses=responses,
        collapse=share(Probability, ~outcome.ok) if case.limits.collapse else None,
        limits=limits,
        system=share(SystemFindings, np.asarray(unsafe.any(axis=1))) if limits else None,
    )
    answer = Answer(findings, runs, by_record=ByRecord.of_random_samples(case, outcome), draw=runs)
    if runs.failed:
        text = (
            f"{runs.failed:,} of {runs.total:,} analyses failed. They are counted as failures; "
            "pf_range also gives Pf had they been safe. The responses' moments leave them out."
        )
        answer = answer.warned(Caution("analyses-failed", text))
    why_not = f"about {10 / case.target_pf:,.0f} samples must succeed"
    if runs.collapsed > case.target_pf * runs.total:
        why_not = "collapse alone is likelier than that"
    return with_capacities(answer, case, capacity, why_not)
