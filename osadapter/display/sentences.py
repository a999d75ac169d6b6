"""A probability of failure in plain words."""

from ..results.findings import Best, Findings, SystemFindings
from .limit_tables import has_second_figure, pf_or_bounds, verdict
from .numbers import chance, span

ANY_LIMIT_IS = "The probability that any limit is exceeded is"
NO_LIMIT = "The study sets no limit, so it gives the responses only."
_VERDICTS = {
    "yes": ", which agrees",
    "NO": ", which does not agree",
    "unsure": ", which the samples are too few to confirm",
}


def probability_sentence(findings: Findings, method: str) -> str:
    """The best figure, where it lies for other records, and then the method's own."""
    if not (system := findings.system):
        return NO_LIMIT
    best = system.best_known(method)
    if not best.ci:
        text = f"{ANY_LIMIT_IS} estimated at {chance(best.pf)}, with no check by simulation."
    elif best.is_bound and system.check and best.ci == system.ci != system.check.ci:
        return (
            f"{ANY_LIMIT_IS} {_range(best.ci)} by method {method}, which found no failure. The "
            f"check shows only that it is {_range(system.check.ci)} (95%)."
        ) + for_other_records(system)
    elif system.check:
        source = system.check.source if best.is_bound else best.source
        text = f"{ANY_LIMIT_IS} {stated(best, '' if source == method else f' by {source}')}."
    elif system.ci:
        text = f"{ANY_LIMIT_IS} {stated(best)}."
    else:
        text = f"{ANY_LIMIT_IS} estimated to be {_range(best.ci)}, with no check by simulation."
    return text + for_other_records(system) + _beside(system, best, method)


def stated(best: Best, how: str = "") -> str:
    """Of a figure that comes from samples."""
    assert best.ci
    if best.is_bound:
        return f"{_range(best.ci)}{how} (95%; no sample exceeded one)"
    return f"{chance(best.pf)}{how} (95%: {chance(best.ci)})"


def for_other_records(system: SystemFindings) -> str:
    if not system.ci_records:
        return ""
    return f" For other records like these it is {span(system.ci_records)} (95%)."


def _range(ends: tuple[float, float]) -> str:
    return chance(ends) if ends[0] else f"below {chance(ends[1])}"


def _beside(system: SystemFindings, best: Best, method: str) -> str:
    check, own = system.check, pf_or_bounds(system)
    if not has_second_figure(system):
        return ""
    if own is None:
        return f" Method {method} gives no number."
    judged = ""
    if check and system.pf is not None:
        judged = _VERDICTS[verdict(system.pf, check.pf, check.ci)]
    if check and (best.pf, best.ci) == (system.pf, system.ci):  # the method's own is the best
        return f" The check gives {chance(check.pf)}{judged}."
    return f" Method {method} gives {chance(own)}{judged}."
