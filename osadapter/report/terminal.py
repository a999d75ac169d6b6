"""A result as plain text, 80 columns wide, the answer first."""

import io

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from .content import Data
from .result_grids import answer_grids
from .verdict import headline, provenance

WIDTH = 80
_MOST_WARNINGS = 12


def wrapped(text: str) -> str:
    """By terminal cells, of which a Chinese character takes two."""
    console, lines = Console(file=io.StringIO()), []
    for line in text.split("\n"):
        parts = [line] if cell_len(line) <= WIDTH else Text(line).wrap(console, WIDTH - 2)
        lines.append("\n  ".join(str(part).rstrip() for part in parts))
    return "\n".join(lines)


def summary(data: Data) -> str:
    blocks = [wrapped(headline(data))]
    for grid in answer_grids(data, wide=False):
        columns = (Column(Text(heading), overflow="fold") for heading in grid.headings)
        table = Table(
            *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        for row in grid.rows:
            table.add_row(*map(Text, row))
        Console(file=(buffer := io.StringIO()), width=WIDTH, color_system=None).print(table)
        blocks.append("\n".join([grid.title, *map(str.rstrip, buffer.getvalue().splitlines())]))
    blocks.append(wrapped("\n".join(provenance(data))))
    warnings = [f"Warning: {text}" for text in data["warnings"][:_MOST_WARNINGS]]
    if len(data["warnings"]) > _MOST_WARNINGS:
        warnings.append(
            f"{len(data['warnings']) - _MOST_WARNINGS} more warnings are in the report."
        )
    for failure in data["failures"][:3]:
        cause = failure["output"].split("\n\n")[0]
        warnings.append(f"Sample {failure['sample']} failed ({failure['status']}): {cause}")
    return "\n\n".join(filter(None, [*blocks, wrapped("\n".join(warnings))]))
