"""The tables with a row for each limit."""

from collections.abc import Callable, Mapping, Sequence

from ..core.records import Interval
from ..results.findings import (
    Best,
    Findings,
    L,
    LimitFindings,
    Probability,
    SystemFindings,
    likeliest,
)
from ..results.provenance import Provenance
from ..results.study_result import StudyResult
from ..trust.agreement import agreement
from .numbers import NOTHING, Range, chance, number, span, yes_or_no
from .tables import Column, TextTable, only_for, tabulate
from .units import unit_of

MOST_ROWS = 10
ANY_LIMIT = "(any limit)"
OTHER_RECORDS: Column[Probability] = Column("Other records", lambda found: span(found.ci_records))
_WIDEST = 6  # columns of values that fit on a page


def pf_or_bounds(found: Probability) -> float | Range | None:
    """Where a method gives no Pf for the system, the limits' own still bound it."""
    if isinstance(found, SystemFindings) and found.pf is None and found.lower is not None:
        return found.lower, found.upper
    return found.pf


def probability_columns(
    method: str, own: Sequence[Column[Probability]] = ()
) -> list[Column[Probability]]:
    """The best figure first. The method's stands beside it, where that is another."""

    def best(show: Callable[[Best], str]) -> Callable[[Probability], str]:
        return lambda found: show(found.best_known(method))

    return [
        Column("Pf", best(pf_text)),
        Column("β", best(_beta)),
        Column("95% interval", best(lambda one: chance(None if one.is_bound else one.ci))),
        OTHER_RECORDS,
        *own,
        Column("If failed runs safe", _if_safe),
        Column("By method", _own),
        Column("Agrees", _verdict),
    ]


def has_second_figure(found: Probability) -> bool:
    """Beside the method's own: the check's, or a bound in the place of an extrapolation."""
    is_extrapolation = found.best and found.best.is_bound and found.pf is not None and not found.ci
    return bool(found.check or is_extrapolation)


def _if_safe(found: Probability) -> str:
    ends = found.pf_range or (found.check.pf_range if found.check else None)
    return chance(ends[0] if ends else None)


def _own(found: Probability) -> str:
    return chance(pf_or_bounds(found)) if has_second_figure(found) else NOTHING


def pf_text(best: Best) -> str:
    if best.is_bound and best.ci:
        return chance(best.ci) if best.ci[0] else f"< {chance(best.pf)}"
    return chance(best.pf)


def _beta(best: Best) -> str:
    if best.is_bound and best.beta is not None:
        return f"> {number(best.beta)}"
    return number(best.beta)


def _verdict(found: Probability) -> str:
    if found.check is None or found.pf is None:
        return NOTHING
    return verdict(found.pf, found.check.pf, found.check.ci)


def verdict(pf: float, simulated: float, interval: Interval) -> str:
    """Judged anew, because a stored result may have been judged by a looser rule."""
    agrees = agreement(pf, simulated, interval)
    return "unsure" if agrees is None else yes_or_no(agrees)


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
    return tabulate(title, "Limit", rows, [holds_while(result.provenance), *columns])


def all_limits_table(
    limits: Mapping[str, LimitFindings], columns: Sequence[Column[Probability]]
) -> TextTable:
    """The likeliest first. Empty if they are so few that `limit_table` has them all."""
    rows = sorted(limits.items(), key=lambda row: row[1].rank()) if len(limits) > MOST_ROWS else []
    return tabulate(f"All {len(limits):,} limits", "Limit", rows, columns)


def holds_while(provenance: Provenance) -> Column[object]:
    column: Column[LimitFindings] = Column("Holds while", lambda one: _condition(one, provenance))
    return only_for(LimitFindings, [column])[0]


def _condition(limit: LimitFindings, provenance: Provenance) -> str:
    response, unit, parts = limit.response, unit_of(provenance, limit.response), []
    sides = (f"|{response}| ≤", f"{response} ≥", f"{response} ≤")
    for side, bound in zip(sides, (limit.max, limit.min, limit.upper), strict=True):
        if isinstance(bound, str):
            parts.append(f"{side} {bound}")
        elif bound is not None:
            parts.append(f"{side} {unit.of(bound):g} {unit.label}".strip())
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
    if len(limits) > MOST_ROWS:
        title += f": the {MOST_ROWS} likeliest limits"
    if len(names) > max(len(shown), _WIDEST):
        rows = [[name, *(show(values[name]) for values in shown.values())] for name in names]
        return TextTable(title, ["Variable", *shown], rows)
    rows = [[limit, *(show(values[name]) for name in names)] for limit, values in shown.items()]
    return TextTable(title, ["Limit", *names], rows)
