"""The tables that leave no limit out, however many there are."""

from collections import defaultdict
from collections.abc import Sequence

from ..display.limit_tables import MOST_ROWS
from ..display.numbers import NOTHING
from ..display.tables import TextTable
from ..methods.registry import method_named
from ..results.findings import Findings
from ..results.study_result import StudyResult, SweepCase

_CASES = 6  # side by side


def every_limit_tables(result: StudyResult[Findings]) -> list[TextTable]:
    """None where the answer's own tables have them all."""
    tables = [method_named(result.account.method).every_limit(result)]
    cases = [case for case in result.sweep if len(case.findings.limits) > MOST_ROWS]
    tables += [_of_cases(cases[i : i + _CASES]) for i in range(0, len(cases), _CASES)]
    return [_alike_together(table) for table in tables if table.rows]


def _of_cases(cases: Sequence[SweepCase]) -> TextTable:
    """Each limit's leading figure in each case."""
    rows = defaultdict[str, list[str]](lambda: [NOTHING] * len(cases))
    ranks, headings = dict[str, tuple[float, ...]](), dict[str, None]()
    for n, case in enumerate(cases):
        limits, columns = case.findings.limits, method_named(case.account.method).limit_columns
        for column in columns:
            cells = {name: column.cell(limit) for name, limit in limits.items()}
            if set(cells.values()) != {NOTHING}:
                headings[column.heading] = None
                for name, cell in cells.items():
                    rows[name][n], rank = cell, limits[name].rank()
                    ranks[name] = min(ranks.get(name, rank), rank)
                break
    lines = [[name, *rows[name]] for name in sorted(rows, key=ranks.__getitem__)]
    title = f"Sweep: {' or '.join(headings)} of every limit"
    return TextTable(title, ["Limit", *(case.label for case in cases)], lines)


def _alike_together(table: TextTable) -> TextTable:
    """Limits with the same figures, as those that no sample exceeded, share a row."""
    names = defaultdict[tuple[str, ...], list[str]](list)
    for name, *cells in table.rows:
        names[tuple(cells)].append(name)
    rows = [[", ".join(own), *cells] for cells, own in names.items()]
    return TextTable(table.title, table.headings, rows)
