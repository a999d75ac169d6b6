"""A result's tables: those of the answer, and the details behind it."""

from collections.abc import Callable

from ..display.limit_tables import MOST_ROWS, probability_columns
from ..display.numbers import NOTHING, number
from ..display.tables import Column, TextTable, tabulate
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
_CAPACITY: list[Column[tuple[Capacity, Capacity]]] = [  # the best, and the method's own
    Column("Capacity", lambda pair: number(pair[0].capacity)),
    Column("95% interval", lambda pair: number(pair[0].ci)),
    Column("Other records", lambda pair: number(pair[1].ci_records)),
    Column("By method", lambda pair: number(None if pair[0] is pair[1] else pair[1].capacity)),
    Column("Checked", lambda pair: NOTHING if pair[0].ci or pair[0].capacity is None else "NO"),
    Column("1.2 x peak at means", lambda pair: number(pair[1].code_rule)),
]
_PEAKS: list[Column[ResponseFindings]] = [
    Column("Mean peak", lambda response: number(response.mean)),
    Column("Std", lambda response: number(response.std)),
]


def _design_cell(text: Callable[[DesignFindings], str]) -> Callable[[SweepCase], str]:
    return lambda case: text(case.findings.design) if case.findings.design else NOTHING


_OF_DESIGN = [
    Column("Design value", _design_cell(value_text)),
    Column("95% interval", _design_cell(lambda d: interval_text(d, d.ci) if d.ci else NOTHING)),
]


def answer_tables(result: StudyResult[Findings], wide: bool = True) -> list[TextTable]:
    """`wide` leaves room to spell out each limit."""
    method, limits = method_named(result.account.method), result.findings.limits
    target = result.provenance.study.analysis.get("target_beta")
    capacities = [
        (name, (one.best_design, one.design))
        for name, one in likeliest(limits, MOST_ROWS).items()
        if one.best_design and one.design
    ]
    tables = [
        *method.answer_tables(result, wide),
        *([design_table(result.findings.design)] if result.findings.design else []),
        _systems_of_sweep(result, wide),
        tabulate(f"Capacity for β = {target}", "Limit", capacities, _CAPACITY),
    ]
    if not limits:
        tables.append(_responses(result))
    return [table for table in tables if table.rows]


def detail_tables(result: StudyResult[Findings]) -> list[TextTable]:
    tables = method_named(result.account.method).detail_tables(result)
    if result.findings.limits:
        tables += [_responses(result), _limits_of_sweep(result)]
    else:
        tables.append(_responses_of_sweep(result))
    return [table for table in tables if table.rows]


def _responses(result: StudyResult[Findings]) -> TextTable:
    """Of very many, those of the likeliest limits."""
    responses, units = result.findings.responses, result.provenance.units
    title, names = "Peak absolute responses", list(responses)
    if len(responses) > _ALL_RESPONSES:
        title += " (result.json has them all)"
        limited = {one.response for one in likeliest(result.findings.limits, MOST_ROWS).values()}
        names = [name for name in names if name in limited] or names[:MOST_ROWS]
    columns: list[Column[str]] = [
        Column("Unit", lambda name: units[name] or NOTHING),
        Column("At the means", lambda name: number(responses[name].nominal, 4)),
        Column("Mean", lambda name: number(responses[name].mean, 4)),
        Column("Std", lambda name: number(responses[name].std, 4)),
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
    rows = [
        (f"{case.label}: {name}", response)
        for case in result.sweep
        if len(case.findings.responses) <= MOST_ROWS
        for name, response in case.findings.responses.items()
    ]
    return tabulate("Sweep: the responses", "Case", rows, _PEAKS)
