"""The tables that leave no limit out, however many there are."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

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
    title = f"Sweep: {' or '.join(headings)} of every limit, from the case {cases[0].label}"
    return TextTable(title, ["Limit", *(case.label for case in cases)], lines)


def _alike_together(table: TextTable) -> TextTable:
    """Limits with the same figures, as those that no sample exceeded, share a row."""
    names = defaultdict[tuple[str, ...], list[str]](list)
    for name, *cells in table.rows:
        names[tuple(cells)].append(name)
    rows = [[in_ranges(own), *cells] for cells, own in names.items()]
    return TextTable(table.title, table.headings, rows)


def in_ranges(names: Sequence[str]) -> str:
    """Such as "member_1–3, 7; sway" for member_1, member_2, member_3, member_7 and sway."""
    tags, others = defaultdict[str, list[int]](list), []
    for name in names:
        if tagged := re.fullmatch(r"(.*_)(0|[1-9][0-9]*)", name):
            tags[tagged[1]].append(int(tagged[2]))
        else:
            others.append(name)
    groups = []
    for stem, own in tags.items():
        steps = groupby(enumerate(sorted(own)), lambda pair: pair[1] - pair[0])
        runs = [[str(tag) for _, tag in run] for _, run in steps]
        groups.append(stem + ", ".join("–".join(dict.fromkeys((r[0], r[-1]))) for r in runs))
    return "; ".join([*groups, *others])
