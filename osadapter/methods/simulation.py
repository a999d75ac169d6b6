"""Monte Carlo."""

import numpy as np
from scipy.special import ndtr

from ..problem import Flags
from ..reliability import Moments, count_failures, standard_normals
from ..reliability.sampling import Design, upper_quantile
from ..running.backends import Backends
from ..running.ledger import Ledger
from .answer import Answer, Entry, estimated, listed, response_entries, unanswered

DEFAULT_SAMPLES = 10_000
_DEFAULT_CAP = 200_000
CODE_FACTOR = 1.2  # GB 50011 and JGJ 297: a damper's stroke over its peak demand


def monte_carlo(backends: Backends) -> Answer:
    analysis = backends.case.study.analysis
    count = analysis.samples or (_DEFAULT_CAP if analysis.target_cov else DEFAULT_SAMPLES)
    return backends.simulate(lambda ledger: simulate(ledger, count), "Simulating", count)[0]


def simulate(ledger: Ledger, count: int) -> Answer:
    """`count` samples, or fewer once every limit has reached the target c.o.v."""
    case, analysis = ledger.case, ledger.case.study.analysis
    normals = standard_normals(count, case.dimension, analysis.seed, analysis.sampling)
    # The noise of a process is not stratified, whatever the design.
    design: Design = "random" if case.noise_size else analysis.sampling
    goal, worst = min(count, 200) if analysis.target_cov else count, 0.0
    while ledger.total < goal:
        ledger.evaluate(case.from_normals(normals[ledger.total : goal], ledger.total))
        if analysis.target_cov:
            covs = [count_failures(unsafe, design).cov for unsafe in ledger.outcome.unsafe.T]
            worst = max((np.inf if c is None else c for c in covs), default=0) / analysis.target_cov
            if worst > 1:
                goal = min(count, int(goal * np.clip(1.05 * worst**2, 1.1, 3)))
    answer = _counted(ledger, design)
    if worst > 1:
        answer.warnings.append(
            f"The target c.o.v. was not reached for every limit in {count:,} samples; "
            "raise analysis.samples."
        )
    return answer


def _counted(ledger: Ledger, design: Design) -> Answer:
    case, outcome = ledger.case, ledger.outcome
    if not outcome.ok.any():
        return unanswered(ledger, "Every analysis failed.")

    def entry(unsafe: Flags) -> Entry:
        found = estimated(count_failures(unsafe, design))
        if ledger.failed:
            found["pf_range"] = [float(np.mean(unsafe & outcome.ok)), found["pf"]]
        return found

    nominal = None
    if not case.noise_size:
        nominal = ledger.runner.run(case.nominal(case.records)).peak.mean(axis=0)
    moments = Moments.of_samples(outcome.peak[outcome.ok])
    answer = Answer(ledger, responses=response_entries(case.responses.names, nominal, moments))
    unsafe, times, target = outcome.unsafe, len(case.time), case.study.analysis.target_beta
    for i, name in enumerate(case.limits.names):
        crossed = np.bincount(outcome.crossing[:, i], minlength=times)[:times].cumsum()
        answer.limits[name] = entry(unsafe[:, i]) | {"pf_t": crossed / len(outcome)}
        if target and case.limits.upper[i] != np.inf:
            response = case.limits.responses[i]
            demand = np.where(outcome.ok, outcome.peak[:, response], np.inf)
            found = upper_quantile(demand, float(ndtr(-target)))
            answer.limits[name]["design"] = {
                "capacity": found and found[0],
                "ci": found and found[1:],
                "code_rule": None if nominal is None else CODE_FACTOR * nominal[response],
            }
    if len(case.limits):
        answer.system = entry(np.asarray(unsafe.any(axis=1)))
        answer.system["lower"], answer.system["upper"] = answer.system["ci"]
    if ledger.failed:
        answer.warnings.append(
            f"{ledger.failed:,} of {ledger.total:,} analyses failed. They are counted as failures; "
            "pf_range also gives Pf had they been safe. The responses' moments leave them out."
        )
    designs = {name: e["design"] for name, e in answer.limits.items() if "design" in e}
    if short := [name for name, found in designs.items() if found["capacity"] is None]:
        answer.warnings.append(
            f"The samples are too few to give the capacity for β = {target:g} ({listed(short)}); "
            f"about {10 / ndtr(-(target or 0)):,.0f} are needed."
        )
    return answer
