"""What the figures need beyond result.json."""

from typing import Any

from .methods.answer import Answer
from .report.content import worst_limits
from .running.case import Case
from .running.tracing import retrace

_SHOWN = 3


def gather_exhibits(case: Case, answer: Answer) -> dict[str, Any]:
    """A method's dear exhibits are callables, so that the cases of a sweep do not pay for them."""
    exhibits = {key: item() if callable(item) else item for key, item in answer.exhibits.items()}
    if case.shaking:
        first = case.nominal()
        ground = case.shaking.ground(first.motion)[0] * first.scale[0]
        exhibits["ground"] = (case.shaking.grid(0)[0], case.shaking.directions, ground)
    if not (ledger := answer.ledger) or not ledger.traces:
        return exhibits
    names = case.responses.names
    limits = worst_limits({"limits": answer.limits}, _SHOWN).values()
    governing = list(dict.fromkeys(names.index(limit["response"]) for limit in limits))
    traced = list(case.problem.traced)
    if set(governing) <= set(traced):
        shown = list(dict.fromkeys([*governing, *traced]))[:_SHOWN]
        exhibits["traces"] = ledger.traces
        exhibits["traced"] = {names[i]: traced.index(i) for i in shown}
    elif trace := retrace(
        ledger.runner, [case.responses.items[i] for i in governing], ledger.deciding[0]
    ):
        exhibits["traces"], exhibits["worst_only"] = [trace], True
        exhibits["traced"] = {names[i]: row for row, i in enumerate(governing)}
    return exhibits
