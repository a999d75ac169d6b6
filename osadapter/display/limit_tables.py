"""The tables with a row for each limit."""

from collections.abc import Callable, Mapping, Sequence

from ..results.findings import (
    Findings,
    L,
    LimitFindings,
    Probability,
    SystemFindings,
    likeliest,
)
from ..results.study_result import StudyResult
from .numbers import NOTHING, Range, chance, number, yes_or_no
from .tables import Column, TextTable, only_for, tabulate

MOST_ROWS = 10
ANY_LIMIT = "(any limit)"
_WIDEST = 6  # columns of values that fit on a page


def pf_or_bounds(found: Probability) -> float | Range | None:
    """Where a method gives no Pf for the system, the limits' own still bound it."""
    if isinstance(found, SystemFindings) and found.pf is None and found.lower is not None:
        return found.lower, found.upper
    return found.pf


def probability_columns(own: Sequence[Column[Probability]] = ()) -> list[Column[Probability]]:
    """A method's `own` stand between its estimate and the check."""
    return [
        Column("Pf", lambda found: chance(pf_or_bounds(found))),
        Column("β", lambda found: number(found.beta)),
        Column("95% interval", lambda found: chance(found.ci)),
        *own,
        Column("If failed runs safe", lambda f: chance(f.pf_range[0] if f.pf_range else None)),
        Column("Simulated", lambda found: chance(found.check.pf if found.check else None)),
        Column("95% interval", lambda found: chance(found.check.ci if found.check else None)),
        Column("Agrees", _verdict),
    ]


def _verdict(found: Probability) -> str:
    if found.check is None:
        return NOTHING
    return "unsure" if found.check.is_unsure else yes_or_no(found.check.agrees)


def limit_table(
    title: str,
    result: StudyResult[Findings],
    columns: Sequence[Column[Probability]],
    wide: bool,
    with_system: bool = True,
) -> TextTable:
    """The likeliest limits, and under several the system. `wide` spells out each limit."""
    limits, system = result.findings.limits, result.findings.system
    rows: list[tuple[str, Probability]] = list(likeliest(limits, MOST_ROWS).items())
    if len(rows) < len(limits):
        title += f": the {len(rows)} likeliest of {len(limits):,} limits"
    if with_system and system and len(limits) > 1:
        rows.append((ANY_LIMIT, system))
    table = tabulate(title, "Limit", rows, columns)
    if not (wide and table.rows):
        return table
    units = result.provenance.units
    holds: Column[LimitFindings] = Column("Holds while", lambda limit: _condition(limit, units))
    return tabulate(title, "Limit", rows, [*only_for(LimitFindings, [holds]), *columns])


def _condition(limit: LimitFindings, units: Mapping[str, str]) -> str:
    response, parts = limit.response, []
    for side, bound in ((f"|{response}| ≤", limit.max), (f"{response} ≥", limit.min)):
        if isinstance(bound, str):
            parts.append(f"{side} {bound}")
        elif bound is not None:
            parts.append(f"{side} {bound:g} {units[response]}".strip())
    return " and ".join(parts)


def values_table(
    title: str,
    limits: Mapping[str, L],
    values_of: Callable[[L], Mapping[str, float | None] | None],
    show: Callable[[float | None], str],
) -> TextTable:
    """Named values of each limit, such as one for each variable. Many run down the page."""
    shown = {n: v for n, limit in likeliest(limits, MOST_ROWS).items() if (v := values_of(limit))}
    names = list(next(iter(shown.values()), ()))
    if len(names) > max(len(shown), _WIDEST):
        rows = [[name, *(show(values[name]) for values in shown.values())] for name in names]
        return TextTable(title, ["Variable", *shown], rows)
    rows = [[limit, *(show(values[name]) for name in names)] for limit, values in shown.items()]
    return TextTable(title, ["Limit", *names], rows)
