"""A result as plain text, 80 columns wide, the answer first."""

import io
from collections import Counter

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from ..core.cautions import Caution
from ..display.tables import TextTable
from ..display.wrapping import WIDTH, wrapped
from ..results.findings import Findings
from ..results.study_result import StudyResult
from .result_tables import answer_tables
from .verdict import basis, headline

_MOST_WARNINGS = 12


def summary(result: StudyResult[Findings]) -> str:
    warnings = result.account.cautions
    notes = [f"Warning: {text}" for text in _of_every_kind(warnings)]
    if len(warnings) > _MOST_WARNINGS:
        notes.append(f"{len(warnings) - _MOST_WARNINGS} more warnings are in the report.")
    for failure in result.provenance.failures[:3]:
        cause = failure.output.split("\n\n")[0]
        notes.append(f"Sample {failure.sample} failed ({failure.status}): {cause}")
    blocks = [
        wrapped(headline(result)),
        *map(_laid_out, answer_tables(result, wide=False)),
        wrapped("\n".join(basis(result))),
        wrapped("\n".join(notes)),
    ]
    return "\n\n".join(filter(None, blocks))


def _of_every_kind(warnings: list[Caution]) -> list[Caution]:
    """As many as are shown, in their order. Repeats of one kind give way to other kinds."""
    seen, repeats = Counter[str](), []
    for warning in warnings:
        repeats.append(seen[warning.code])
        seen[warning.code] += 1
    shown = sorted(range(len(warnings)), key=lambda i: repeats[i])[:_MOST_WARNINGS]
    return [warnings[i] for i in sorted(shown)]


def _laid_out(table: TextTable) -> str:
    columns = [Column(Text(heading), overflow="fold") for heading in table.headings]
    # Where it is too wide, a heading or a range breaks before a name does.
    columns[0].no_wrap = max(cell_len(row[0]) for row in table.rows) <= WIDTH // 3
    ruled = Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for row in table.rows:
        ruled.add_row(*map(Text, row))
    Console(file=(buffer := io.StringIO()), width=WIDTH, color_system=None).print(ruled)
    return "\n".join([table.title, *map(str.rstrip, buffer.getvalue().splitlines())])
