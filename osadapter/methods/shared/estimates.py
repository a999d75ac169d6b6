"""From the estimates of `reliability` to findings."""

from collections.abc import Iterable, Sequence

from ...core.problem import Floats
from ...reliability import Estimate, Moments
from ...results.answer import Answer, cautions_of
from ...results.findings import Findings, LimitFindings, ResponseFindings, SystemFindings
from ...running.runs import Runs


def answer_of_estimates(runs: Runs, each: Sequence[Estimate], whole: Estimate) -> Answer[Findings]:
    """From an estimate for each limit, and one for the system."""
    limits, warnings = {}, []
    for name, estimate in zip(runs.case.limits.names, each, strict=True):
        limits[name] = LimitFindings.of_estimate(estimate)
        warnings += cautions_of(estimate, name)
    findings = Findings(limits=limits, system=SystemFindings.of_estimate(whole))
    return Answer(findings, runs, tuple(warnings))


def response_findings(
    names: Sequence[str], moments: Moments, nominal: Floats | None
) -> dict[str, ResponseFindings]:
    responses = {}
    for i, name in enumerate(names):
        responses[name] = ResponseFindings(
            mean=moments.mean[i],
            std=moments.std[i],
            skewness=moments.skewness[i],
            kurtosis=moments.kurtosis[i],
        )
        if nominal is not None:
            responses[name] = responses[name].merged(ResponseFindings(nominal=nominal[i]))
    return responses


def series_system(limits: Iterable[LimitFindings]) -> SystemFindings:
    """What is certain of 'any limit fails', whatever the dependence between the limits."""
    each = [limit.pf for limit in limits]
    known = [pf for pf in each if pf is not None]
    if not known or len(known) < len(each):
        return SystemFindings(pf=None, beta=None, lower=None, upper=None)
    lower, upper = max(known), min(1.0, sum(known))
    # Where one limit governs, the bounds leave no room.
    system = SystemFindings.of(upper if upper <= 1.005 * lower else None)
    return system.merged(SystemFindings(lower=lower, upper=upper))
