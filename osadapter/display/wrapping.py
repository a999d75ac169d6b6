"""Text for a terminal of 80 columns."""

import io

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

WIDTH = 80


def wrapped(text: str) -> str:
    """By terminal cells, of which a Chinese character takes two."""
    console, lines = Console(file=io.StringIO()), []
    for line in text.split("\n"):
        parts = [line] if cell_len(line) <= WIDTH else Text(line).wrap(console, WIDTH - 2)
        lines.append("\n  ".join(str(part).rstrip() for part in parts))
    return "\n".join(lines)
