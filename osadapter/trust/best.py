"""Putting the figure that a run supports best beside the method's own."""

from dataclasses import replace

from ..results.answer import Answer
from ..results.findings import Best, Findings, LimitFindings, Probability


def with_best(answer: Answer[Findings], method: str) -> Answer[Findings]:
    found = answer.findings
    if not (found.system and found.gives_pf):
        return answer
    limits = {name: _with_best(limit, method) for name, limit in found.limits.items()}
    whole = found.system.best_known(method)
    for limit in limits.values():
        whole = _at_least(whole, limit.best_known(method))
    system = found.system.merged(Probability(best=whole))
    return replace(answer, findings=found.merged(Findings(limits=limits, system=system)))


def _at_least(whole: Best, part: Best) -> Best:
    """From samples of their own, a limit may come out likelier than the system that holds it."""
    if part.is_bound or not (part.pf and part.ci and whole.pf and whole.ci) or part.pf <= whole.pf:
        return whole
    interval = (part.ci[0], max(part.ci[1], whole.ci[1]))
    return Best(pf=part.pf, beta=part.beta, ci=interval, source=part.source)


def _with_best(limit: LimitFindings, method: str) -> LimitFindings:
    capacity = limit.best_design.capacity if limit.best_design else None
    return limit.merged(Probability(best=Best(**limit.best_known(method), capacity=capacity)))
