"""What a method hands to the result, and the pieces that several methods share."""

from dataclasses import dataclass, field
from typing import Any

from ..core.problem import Floats
from ..reliability import Estimate, Moments, reliability_index
from ..running.ledger import Ledger

Entry = dict[str, Any]


@dataclass
class Answer:
    ledger: Ledger | None  # None when no sample was needed
    limits: dict[str, Entry] = field(default_factory=dict)
    system: Entry = field(default_factory=dict)
    responses: dict[str, Entry] = field(default_factory=dict)
    more: Entry = field(default_factory=dict)  # further keys of result.json
    exhibits: Entry = field(default_factory=dict)  # for the figures and the CSV files
    warnings: list[str] = field(default_factory=list)
    error: str | None = None  # why there is no answer


def probability(pf: float | None) -> Entry:
    return {"pf": pf, "beta": None if pf is None else float(reliability_index(pf))}


def estimated(estimate: Estimate) -> Entry:
    return probability(estimate.pf) | {"ci": estimate.ci, "cov": estimate.cov}


def estimated_system(estimate: Estimate) -> Entry:
    lower, upper = estimate.ci or (None, None)
    return estimated(estimate) | {"lower": lower, "upper": upper}


def response_entries(
    names: list[str], nominal: Floats | None, moments: Moments
) -> dict[str, Entry]:
    columns = vars(moments) if nominal is None else {"nominal": nominal} | vars(moments)
    return {name: {key: v[i] for key, v in columns.items()} for i, name in enumerate(names)}


def series_limits(limits: dict[str, Entry]) -> Entry:
    """What is certain of 'any limit fails', whatever the dependence between the limits."""
    each = [entry["pf"] for entry in limits.values()]
    if not each or None in each:
        return probability(None) | {"lower": None, "upper": None}
    lower, upper = max(each), min(1.0, sum(each))
    # Where one limit governs, the bounds leave no room.
    return probability(upper if upper <= 1.005 * lower else None) | {"lower": lower, "upper": upper}


def unanswered(ledger: Ledger, error: str) -> Answer:
    limits = {name: probability(None) for name in ledger.case.limits.names}
    return Answer(ledger, limits, {"pf": None}, error=error)


def require_numbers(answer: Answer, why_not: str) -> Answer:
    if missing := [name for name, entry in answer.limits.items() if entry["pf"] is None]:
        answer.error = f"There is no number for {listed(missing)}: {why_not}"
    return answer


def listed(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")
