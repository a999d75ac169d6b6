"""Monte Carlo."""

import numpy as np
from scipy.special import ndtr

from ..core.problem import Flags
from ..reliability import Moments, count_failures, standard_normals
from ..reliability.sampling import Sampling, upper_quantile
from ..running.backends import Backends
from ..running.ledger import Ledger
from .answer import Answer, Entry, estimated, response_entries, unanswered
from .capacity import add_capacities

DEFAULT_SAMPLES = 10_000
_DEFAULT_CAP = 200_000


def monte_carlo(backends: Backends) -> Answer:
    analysis = backends.case.study.analysis
    count = analysis.samples or (_DEFAULT_CAP if analysis.target_cov else DEFAULT_SAMPLES)
    return backends.simulate(lambda ledger: simulate(ledger, count), "Simulating", count)[0]


def simulate(ledger: Ledger, count: int) -> Answer:
    """`count` samples, or fewer once every limit has reached the target c.o.v."""
    case, analysis = ledger.case, ledger.case.study.analysis
    normals = standard_normals(count, case.dimension, analysis.seed, analysis.sampling)
    # The noise of a process is not stratified, whatever the sampling.
    sampling: Sampling = "random" if case.noise_size else analysis.sampling
    goal, worst = min(count, 200) if analysis.target_cov else count, 0.0
    while ledger.total < goal:
        ledger.evaluate(case.from_normals(normals[ledger.total : goal], ledger.total))
        if analysis.target_cov:
            covs = [count_failures(unsafe, sampling).cov for unsafe in ledger.outcome.unsafe.T]
            worst = max((np.inf if c is None else c for c in covs), default=0) / analysis.target_cov
            if worst > 1:
                goal = min(count, int(goal * np.clip(1.05 * worst**2, 1.1, 3)))
    answer = _counted(ledger, sampling)
    if worst > 1:
        answer.warnings.append(
            f"The target c.o.v. was not reached for every limit in {count:,} samples; "
            "raise analysis.samples."
        )
    return answer


def _counted(ledger: Ledger, sampling: Sampling) -> Answer:
    case, outcome = ledger.case, ledger.outcome
    if not outcome.ok.any():
        return unanswered(ledger, "Every analysis failed.")

    def entry(unsafe: Flags) -> Entry:
        found = estimated(count_failures(unsafe, sampling))
        if ledger.failed:
            found["pf_range"] = [float(np.mean(unsafe & outcome.ok)), found["pf"]]
        return found

    nominal = None
    if not case.noise_size:
        nominal = ledger.runner.run(case.nominal(range(case.records))).peak.mean(axis=0)
    moments = Moments.of_samples(outcome.peak[outcome.ok])
    answer = Answer(ledger, responses=response_entries(case.responses.names, nominal, moments))
    unsafe, times = outcome.unsafe, len(case.time)
    for i, name in enumerate(case.limits.names):
        crossed = np.bincount(outcome.crossing[:, i], minlength=times)[:times].cumsum()
        answer.limits[name] = entry(unsafe[:, i]) | {"pf_t": crossed / len(outcome)}
    if len(case.limits):
        answer.system = entry(np.asarray(unsafe.any(axis=1)))
        answer.system["lower"], answer.system["upper"] = answer.system["ci"]
    if ledger.failed:
        answer.warnings.append(
            f"{ledger.failed:,} of {ledger.total:,} analyses failed. They are counted as failures; "
            "pf_range also gives Pf had they been safe. The responses' moments leave them out."
        )

    def capacity(response: int, pf: float) -> Entry:
        found = upper_quantile(np.where(outcome.ok, outcome.peak[:, response], np.inf), pf)
        if found is None or np.isinf(found[0]):
            return {"capacity": None}
        return {"capacity": found[0], "ci": found[1:]}

    needed = 10 / ndtr(-(case.study.analysis.target_beta or 0))
    add_capacities(answer, case, capacity, f"about {needed:,.0f} samples must succeed")
    return answer
