"""Figures in one style, with no global state. Matplotlib loads only when one is drawn."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..core.problem import Floats

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Figures = Iterator[tuple[str, "Figure"]]
"""Each with its caption. Its first line names the figure; any further lines explain it."""

WIDTH = 8.0  # of every figure, in inches
LIMIT_COLOUR = "C3"

_FONTS = ("Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC", "Noto Sans CJK JP", "SimHei")
_STEPS = [1, 2, 5, 10]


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


def solver_line(axes: "Axes", x: Floats, y: Floats, solver: str) -> None:
    """Broad and pale under thin and dark, so that both show where they coincide."""
    if solver == "opensees":
        axes.plot(x, y, color="#a9c9e8", lw=3, label="OpenSees")
    else:
        axes.plot(x, y, color="k", lw=0.7, label=solver)


def with_fonts(figure: "Figure") -> "Figure":
    """Matplotlib's own font has no Chinese or Japanese, so an installed one stands behind it."""
    from matplotlib.font_manager import fontManager
    from matplotlib.text import Text

    installed = {font.name for font in fontManager.ttflist}
    for text in figure.findobj(Text):
        if max(text.get_text(), default="") >= "\u2e80":
            text.set_fontfamily([*text.get_fontfamily(), *(f for f in _FONTS if f in installed)])
    return figure


def shortened(name: str, most: int = 28) -> str:
    """A name that leaves room for the figure. Its end is kept, as that often holds a tag."""
    return name if len(name) <= most else f"{name[: most - 9]}…{name[-8:]}"


def legend(axes: "Axes", beside: bool = False) -> None:
    """Where it covers nothing: in one row above the axes, or `beside` them."""
    labelled = dict[str, "Artist"]()
    for one in axes.figure.axes:
        handles, labels = one.get_legend_handles_labels()
        labelled |= dict(zip(labels, handles, strict=True))
    if not labelled:
        return
    box = axes.get_position()
    axes.figure.legend(
        labelled.values(),
        labelled,
        loc="upper left",
        bbox_to_anchor=(box.x1 + 0.01, box.y1) if beside else (box.x0, 1.0),
        ncols=1 if beside else len(labelled),
        fontsize=8,
        frameon=False,
        borderaxespad=0,
        columnspacing=1.2,
        handlelength=1.6,
    )


def panels(
    rows: int = 1,
    columns: int = 1,
    height: float = 2.2,
    *,
    right: float = 0.2,
    top: float = 0.3,
    between: tuple[float, float] = (0.85, 0.6),
) -> "tuple[Figure, list[Axes]]":
    """A figure as wide as the page, and its axes row by row. Margins and gaps are in inches."""
    from matplotlib.figure import Figure

    # Fixed margins: a layout engine would draw each figure twice.
    left, bottom, total = 0.86, 0.5, rows * height + 0.5
    wide = (WIDTH - left - right - (columns - 1) * between[0]) / columns
    high = (total - top - bottom - (rows - 1) * between[1]) / rows
    figure, axes = Figure(figsize=(WIDTH, total)), []
    for row, column in np.ndindex(rows, columns):
        x, y = left + column * (wide + between[0]), total - top - row * (high + between[1])
        axes.append(figure.add_axes((x / WIDTH, (y - high) / total, wide / WIDTH, high / total)))
        _style(axes[-1], wide, high)
    return figure, axes


def _style(axes: "Axes", wide: float, high: float) -> None:
    """Ticks are most of what a figure costs, so they are few and have no marks."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color("0.4")
    axes.set_axisbelow(True)
    axes.tick_params(which="minor", labelsize=7)
    axes.tick_params(labelsize=8, bottom=False, left=False, pad=0, gridOn=True, grid_color="0.9")
    axes.ticklabel_format(useOffset=False, scilimits=(-4, 6))
    axes.locator_params(axis="x", nbins=max(4, round(wide * 1.3)), steps=_STEPS)
    axes.locator_params(axis="y", nbins=max(4, round(high * 2.5)), steps=_STEPS)
    # Left to itself, matplotlib lays out every tick again to place the labels and the title.
    axes.set_title("", y=1.0)
    for axis, place in ((axes.xaxis, (0.5, -0.24 / high)), (axes.yaxis, (-0.54 / wide, 0.5))):
        axis.set_label_coords(*place)
        axis.label.set_fontsize(9)
        axis.get_offset_text().set_fontsize(8)
