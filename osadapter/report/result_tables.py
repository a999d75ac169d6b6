"""A result's tables: those of the answer, and the details behind it."""

from collections.abc import Callable
from typing import NamedTuple

from ..display.limit_tables import MOST_ROWS, probability_columns
from ..display.numbers import NOTHING, number
from ..display.tables import Column, TextTable, tabulate
from ..display.units import Unit, unit_of
from ..methods.registry import method_named
from ..results.design import DesignFindings
from ..results.findings import (
    Capacity,
    Findings,
    ResponseFindings,
    SystemFindings,
    likeliest,
)
from ..results.study_result import StudyResult, SweepCase
from .design import design_table, interval_text, value_text

_ALL_RESPONSES = 4 * MOST_ROWS  # the most that are all shown


class _Capacities(NamedTuple):
    best: Capacity
    own: Capacity  # the method's
    unit: Unit


_CAPACITY: list[Column[_Capacities]] = [
    Column("Unit", lambda row: row.unit.label or NOTHING),
    Column("Capacity", lambda row: row.unit.text(row.best.capacity)),
    Column("95% interval", lambda row: row.unit.text(row.best.ci)),
    Column("Other records", lambda row: row.unit.text(row.own.ci_records)),
    Column("By method", lambda r: NOTHING if r.best is r.own else r.unit.text(r.own.capacity)),
    Column("Checked", lambda row: NOTHING if row.best.ci or row.best.capacity is None else "NO"),
    Column("1.2 x peak at means", lambda row: row.unit.text(row.own.code_rule)),
]
_PEAKS: list[Column[tuple[ResponseFindings, Unit]]] = [
    Column("Unit", lambda row: row[1].label or NOTHING),
    Column("Mean peak", lambda row: row[1].text(row[0].mean)),
    Column("Std", lambda row: row[1].text(row[0].std)),
]


def _design_cell(text: Callable[[DesignFindings], str]) -> Callable[[SweepCase], str]:
    return lambda case: text(case.findings.design) if case.findings.design else NOTHING


_OF_DESIGN = [
    Column("Design value", _design_cell(value_text)),
    Column("95% interval", _design_cell(lambda d: interval_text(d, d.ci) if d.ci else NOTHING)),
]


def answer_tables(result: StudyResult[Findings], wide: bool = True) -> list[TextTable]:
    """`wide` is for a page, which spells out each limit and has engineers' units."""
    method, limits = method_named(result.account.method), result.findings.limits
    target = result.provenance.study.analysis.get("target_beta")
    capacities = [
        (name, _Capacities(one.best_design, one.design, _unit(result, one.response, wide)))
        for name, one in likeliest(limits, MOST_ROWS).items()
        if one.best_design and one.design
    ]
    tables = [
        *method.answer_tables(result, wide),
        *([design_table(result.findings.design)] if result.findings.design else []),
        _systems_of_sweep(result, wide),
        tabulate(f"Capacity for β = {target}", "Limit", capacities, _CAPACITY[0 if wide else 1 :]),
    ]
    if not limits:
        tables.append(_responses(result, wide))
    return [table for table in tables if table.rows]


def detail_tables(result: StudyResult[Findings]) -> list[TextTable]:
    tables = method_named(result.account.method).detail_tables(result)
    if result.findings.limits:
        tables += [_responses(result), _limits_of_sweep(result)]
    else:
        tables.append(_responses_of_sweep(result))
    return [table for table in tables if table.rows]


def _unit(result: StudyResult[Findings], response: str, wide: bool) -> Unit:
    """A terminal keeps the study's own, in which its limits are written."""
    provenance = result.provenance
    return unit_of(provenance, response) if wide else Unit(provenance.units[response])


def _responses(result: StudyResult[Findings], wide: bool = True) -> TextTable:
    """Of very many, those of the likeliest limits."""
    responses = result.findings.responses
    title, names = "Peak absolute responses", list(responses)
    if len(responses) > _ALL_RESPONSES:
        title += " (result.json has them all)"
        limited = {one.response for one in likeliest(result.findings.limits, MOST_ROWS).values()}
        names = [name for name in names if name in limited] or names[:MOST_ROWS]
    units = {name: _unit(result, name, wide) for name in names}
    columns: list[Column[str]] = [
        Column("Unit", lambda name: units[name].label or NOTHING),
        Column("At the means", lambda name: units[name].text(responses[name].nominal, 4)),
        Column("Mean", lambda name: units[name].text(responses[name].mean, 4)),
        Column("Std", lambda name: units[name].text(responses[name].std, 4)),
        Column("Skewness", lambda name: number(responses[name].skewness, 4)),
        Column("Kurtosis", lambda name: number(responses[name].kurtosis, 4)),
    ]
    rows = [(name, name) for name in names if responses[name].mean is not None]
    return tabulate(title, "Response", rows, columns)


def _systems_of_sweep(result: StudyResult[Findings], wide: bool) -> TextTable:
    def of_system(column: Column[SystemFindings]) -> Column[SweepCase]:
        blank = SystemFindings()
        return Column(column.heading, lambda case: column.cell(case.findings.system or blank))

    columns = list(map(of_system, method_named(result.account.method).sweep_columns(wide)))
    if any(case.findings.design for case in result.sweep):
        columns = [*_OF_DESIGN, *columns[:2]]
    columns.append(Column("Answer", lambda case: "none" if case.account.error else NOTHING))
    return tabulate("Sweep: any limit", "Case", [(one.label, one) for one in result.sweep], columns)


def _limits_of_sweep(result: StudyResult[Findings]) -> TextTable:
    """Of a single limit, the answer's table of the sweep has said it."""
    is_said = len(result.findings.limits) == 1 and result.findings.system
    rows = [
        (f"{case.label}: {name}", limit)
        for case in result.sweep
        if not is_said and len(case.findings.limits) <= MOST_ROWS
        for name, limit in case.findings.limits.items()
    ]
    methods = dict.fromkeys(case.account.method for case in result.sweep)
    own = [column for name in methods for column in method_named(name).own_columns]
    return tabulate(
        "Sweep: the limits", "Case", rows, probability_columns(result.account.method, own)
    )


def _responses_of_sweep(result: StudyResult[Findings]) -> TextTable:
    def unit(case: SweepCase, name: str) -> Unit:
        """The result has only the units of the study as written."""
        differs = any(key.startswith("responses") or "length_unit" in key for key in case.place.set)
        return Unit("") if differs else unit_of(result.provenance, name)

    rows = [
        (f"{case.label}: {name}", (response, unit(case, name)))
        for case in result.sweep
        if len(case.findings.responses) <= MOST_ROWS
        for name, response in case.findings.responses.items()
    ]
    return tabulate("Sweep: the responses", "Case", rows, _PEAKS)
