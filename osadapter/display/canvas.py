"""Figures in one style, with no global state. Matplotlib loads only when one is drawn."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..core.problem import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Figures = Iterator[tuple[str, "Figure"]]
"""Each with its caption."""

_FONTS = ("Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC", "Noto Sans CJK JP", "SimHei")


def literal(text: str) -> str:
    """A user's name as a label: no mathematics, and not hidden for a leading underscore."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def with_unit(text: str, unit: str) -> str:
    return literal(f"{text} ({unit})" if unit else text)


def points(values: Sequence[float | None] | None) -> Floats:
    """A curve of a result, with a gap where it has no number."""
    return np.array(values or (), float)


def circles(axes: "Axes", x: Floats, y: Floats, colour: str, label: str | None = None) -> None:
    """The mark of what was counted by simulation."""
    axes.plot(x, y, "o", color=colour, ms=3.5, mfc="none", label=label)


def with_fonts(figure: "Figure") -> "Figure":
    """Matplotlib's own font has no Chinese or Japanese, so an installed one stands behind it."""
    from matplotlib.font_manager import fontManager
    from matplotlib.text import Text

    installed = {font.name for font in fontManager.ttflist}
    for text in figure.findobj(Text):
        if max(text.get_text(), default="") >= "\u2e80":
            text.set_fontfamily([*text.get_fontfamily(), *(f for f in _FONTS if f in installed)])
    return figure


def panels(rows: int = 1, columns: int = 1, height: float = 2.2) -> "tuple[Figure, list[Axes]]":
    """A figure as wide as the page, and its axes row by row."""
    from matplotlib.figure import Figure

    total = rows * height + 0.5
    figure = Figure(figsize=(8, total))
    # Fixed margins: a layout engine would draw each figure twice.
    grid = {"left": 0.1, "right": 0.98, "bottom": 0.55 / total, "top": 1 - 0.3 / total}
    spacing = {"hspace": 0.45, "wspace": 0.3}
    axes = list(figure.subplots(rows, columns, squeeze=False, gridspec_kw=grid | spacing).flat)
    for one in axes:
        one.grid(alpha=0.3)
        one.spines[["top", "right"]].set_visible(False)
        one.tick_params(labelsize=8)
    return figure, axes
