"""Putting the figure that a run supports best beside the method's own."""

from dataclasses import replace

from ..results.answer import Answer
from ..results.findings import Best, Findings, LimitFindings, Probability


def with_best(answer: Answer[Findings], method: str) -> Answer[Findings]:
    found = answer.findings
    if found.system is None:  # the method gives no probabilities
        return answer
    limits = {name: _with_best(limit, method) for name, limit in found.limits.items()}
    whole = found.system.best_known(method)
    for best in (limit.best for limit in limits.values()):
        # From samples of their own, a limit may come out likelier than the system that holds it.
        if (
            best
            and best.ci
            and whole.ci
            and best.pf
            and not best.is_bound
            and best.pf > (whole.pf or 1)
        ):
            whole = Best.of(
                best.pf, (best.ci[0], max(best.ci[1], whole.ci[1])), best.source or method
            )
    system = found.system.merged(Probability(best=whole))
    return replace(answer, findings=found.merged(Findings(limits=limits, system=system)))


def _with_best(limit: LimitFindings, method: str) -> LimitFindings:
    capacity = limit.best_design.capacity if limit.best_design else None
    return limit.merged(Probability(best=Best(**limit.best_known(method), capacity=capacity)))
