"""A probability of failure in plain words."""

from ..core.records import Interval
from ..results.findings import Findings
from .limit_tables import pf_or_bounds
from .numbers import chance

ANY_LIMIT_IS = "The probability that any limit is exceeded is"
NO_LIMIT = "The study sets no limit, so it gives the responses only."


def probability_sentence(findings: Findings) -> str:
    """It leads with the simulation, unless that confirms the estimate."""
    if not (system := findings.system):
        return NO_LIMIT
    if system.ci:
        return f"{ANY_LIMIT_IS} {counted(system.pf, system.ci)}."
    estimate, check = chance(pf_or_bounds(system)), system.check
    if not check:
        return f"{ANY_LIMIT_IS} estimated at {estimate}, with no check by simulation."
    simulated = f"{ANY_LIMIT_IS} {counted(check.pf, check.ci, ' by simulation')}."
    if pf_or_bounds(system) is None:
        return f"{simulated} The faster estimate gives no number."
    if system.pf is None:
        return f"{simulated} The faster estimate is {estimate}."
    if not check.agrees:
        return f"{simulated} The faster estimate, {estimate}, does not agree with it."
    if not check.conclusive:
        return f"{simulated} The samples are too few to confirm the faster estimate, {estimate}."
    return f"{ANY_LIMIT_IS} {estimate}. Simulation agrees: {chance(check.pf)}."


def counted(pf: float | None, interval: Interval, how: str = "") -> str:
    if pf == 0:
        return f"below {chance(interval[1])}{how} (95%; no sample exceeded one)"
    return f"{chance(pf)}{how} (95%: {chance(interval)})"
