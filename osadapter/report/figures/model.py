"""The model: its supports, its parts coloured by Pf, and its first mode."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...core.problem import Floats
from ...display.canvas import WIDTH, Figures, literal, shortened
from ...display.numbers import chance, number
from ...errors import listed
from ...results.findings import Findings
from ...results.plots.structure import Part, Structure
from ...results.study_result import StudyResult
from .outlines import outlines_of, view_of
from .scene import STRIP, TIE, Scene
from .shading import BOUNDED, COLOURS, EDGES, NO_LIMIT, UNKNOWN, Shade, shades_of

_SWAY = 0.1  # of the model's size: the mode's largest displacement
_WIDE = 1.7  # width over height, from which the mode stands below and not beside
_ALL_LABELLED, _LABELLED = 14, 5
# In inches:
_LABELS, _MARGIN, _HEADING, _KEY, _LINE = 1.9, 0.35, 0.45, 0.95, 0.16


def model_figure(result: StudyResult[Findings]) -> Figures:
    if not (structure := result.plots.structure):
        return
    shades, period = shades_of(result, structure), next(iter(result.provenance.model.periods), None)
    moved = None
    if structure.mode is not None and structure.mode.any():
        size = np.ptp(structure.places, axis=0).max() or 1.0
        size *= 3 if structure.is_schematic else 0.6 if structure.places.shape[1] == 3 else 1
        moved = structure.places + structure.mode * size * _SWAY
    figure, shaded, of_mode = _laid_out(structure, moved, bool(shades))
    has_pf = any(shade.best.pf is not None for shade in shades.values())
    _heading(shaded, shaded.at_rest, "Pf of each limit" if has_pf else "The model")
    _label(shaded, shades, shaded.draw_shaded(shades))
    if moved is not None:
        of_mode.draw_mode(moved)
        both = np.vstack([of_mode.at_rest, of_mode.on_sheet(moved)])
        _heading(of_mode, both, f"First mode, T1 = {number(period)} s")
    _key(shaded, shades, has_pf)
    title = "A schematic of the model" if structure.is_schematic else "The model"
    title += ", coloured by Pf" * has_pf + ", and its first mode" * (moved is not None)
    yield "\n".join([title, *_notes(result, structure, shades)]), figure


def _laid_out(
    structure: Structure, moved: Floats | None, has_labels: bool
) -> tuple[Figure, Scene, Scene]:
    """Two views at one scale, beside or above each other."""
    view, outlines = view_of(structure.places), outlines_of(structure)
    rest = structure.places @ view[:2].T
    rest = np.vstack([rest, rest[0] + (max(outlines.aside.values(), default=0.0), 0)])
    both = rest if moved is None else np.vstack([rest, moved @ view[:2].T])
    sizes = np.array([np.ptp(rest, axis=0), np.ptp(both, axis=0) * (moved is not None)])
    free = WIDTH - 2 * _MARGIN - (_LABELS + 4 * STRIP) * has_labels - 0.4
    is_stacked = moved is None or sizes[0, 0] > _WIDE * sizes[0, 1]
    wide = sizes[:, 0].max() if is_stacked else sizes[:, 0].sum()
    tallest = 3.6
    if is_stacked and moved is not None:
        tallest = 2.8 if len(structure.axes) == 3 else 2.0
    if structure.is_schematic:
        tallest = min(tallest, 0.6 + 0.4 * sizes[0, 1])
    scale = 1 / max(wide / free, sizes[:, 1].max() / tallest, 1e-12)
    (_, own_high), (mode_wide, mode_high) = sizes * scale
    own_high = max(own_high, 0.8)  # room for the labels
    left = _MARGIN + 0.25 + (free - scale * wide) / 3
    if is_stacked:
        below = _KEY + (mode_high + _HEADING + 0.2) * (moved is not None)
        corners, top = [(left, below), (left, _KEY)], below + own_high
    else:
        beside = min(WIDTH - _MARGIN - mode_wide - (left - _MARGIN - 0.25), WIDTH - 2.2)
        level = _KEY + scale * (rest[:, 1].min() - both[:, 1].min())
        corners, top = [(left, level), (beside, _KEY)], _KEY + max(own_high, mode_high)
    figure = Figure(figsize=(WIDTH, top + _HEADING))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, top + _HEADING))
    axes.set_axis_off()
    first, second = (
        Scene(axes, structure, outlines, view, scale, corner - scale * points.min(axis=0))
        for corner, points in zip(np.array(corners), (rest, both), strict=True)
    )
    return figure, first, second


def _heading(scene: Scene, points: Floats, text: str) -> None:
    x, y = max(points[:, 0].min() - 0.2, 0.1), points[:, 1].max() + 0.25
    scene.axes.text(x, y, text, size=9, weight="bold", color="0.15")


def _label(scene: Scene, shades: Mapping[Part, Shade], anchors: Mapping[Part, Floats]) -> None:
    """In a column to the right, each limit once; of many, the likeliest."""
    places = {shade.limit: (shade, anchors[p]) for p, shade in shades.items() if p in anchors}
    shown = list(places.values())[-_LABELLED if len(places) > _ALL_LABELLED else 0 :]
    if not shown:
        return
    shown.sort(key=lambda one: (round(one[1][1], 2), -one[1][0]))  # so that no leaders cross
    x = 0.25 + max(scene.at_rest[:, 0].max(), *(anchor[0] for anchor in anchors.values()))
    steps, top = _LINE * np.arange(len(shown)), scene.axes.get_ylim()[1] - _HEADING
    heights = np.maximum.accumulate([anchor[1] for _, anchor in shown] - steps)
    heights = np.minimum(heights, top - steps[-1]) + steps
    leaders = []
    for (shade, anchor), y in zip(shown, heights, strict=True):
        text = f"{shortened(shade.limit, 18)}: {shade.text}".removesuffix(": ")
        scene.axes.text(x + 0.04, y, literal(text), size=8, va="center")
        leaders += [anchor, (x, y), (np.nan, np.nan)]
    scene.axes.plot(*np.array(leaders).T, color="0.1", lw=0.7, ls=(0, (1, 2)), zorder=5)


def _key(scene: Scene, shades: Mapping[Part, Shade], has_pf: bool) -> None:
    axes, structure = scene.axes, scene.structure
    if has_pf:
        _colour_bar(axes)
    if not structure.is_schematic:
        for direction, axis in zip(scene.view[:2].T, structure.axes, strict=True):
            start = np.array([WIDTH - 0.5, 0.3])
            axes.plot(*np.transpose([start, start + 0.25 * direction]), "k", lw=0.8)
            x, y = start + 0.33 * direction
            axes.text(x, y, "xyz"[axis], size=8, ha="center", va="center")
    lines = {"no limit": NO_LIMIT}
    if bounds := [shade.best.pf or 0.0 for shade in shades.values() if shade.is_upper_bound]:
        lines[f"only a bound: Pf < {chance(max(bounds))}"] = BOUNDED
    if any(shade.best.pf is None for shade in shades.values()):
        lines["has a limit, but no Pf"] = UNKNOWN
    entries = {
        label: Line2D([], [], color=colour, lw=1.1 if colour == NO_LIMIT else 4)
        for label, colour in lines.items()
    }
    if scene.ties:
        entries["tie"] = Line2D([], [], color=TIE, lw=0.7, ls="--")
    handles, labels = axes.get_legend_handles_labels()
    marks = entries | dict(zip(labels, handles, strict=True))
    axes.legend(
        marks.values(),
        marks,
        loc="center left",
        bbox_to_anchor=(3.75 if has_pf else _MARGIN, 0.37),
        bbox_transform=axes.transData,
        ncols=2,
        fontsize=7,
        frameon=False,
        borderaxespad=0,
        columnspacing=1,
        handlelength=1.4,
        labelspacing=0.3,
    )


def _colour_bar(axes: Axes) -> None:
    ends, low, high = _MARGIN + 0.4 * np.arange(len(COLOURS) + 1), 0.35, 0.48
    boxes = [[(a, low), (b, low), (b, high), (a, high)] for a, b in pairwise(ends)]
    axes.add_collection(PolyCollection(boxes, facecolors=COLOURS), False)
    axes.text(_MARGIN - 0.06, low + 0.02, "Pf", size=8, ha="right")
    for x, edge in zip(ends, (0, *EDGES, 1), strict=True):
        axes.text(x, low - 0.14, f"{edge:g}", size=6.5, ha="center")


def _notes(
    result: StudyResult[Findings], structure: Structure, shades: Mapping[Part, Shade]
) -> list[str]:
    notes = [_geometry(result, structure)]
    if structure.mode is not None and structure.mode.any():
        notes.append(
            "The mode is at the means and after any gravity stage, to no scale, with straight "
            "lines between nodes."
        )
    elif structure.mode is not None:
        notes.append("In its first mode the nodes only turn, so that is not drawn.")
    elif result.plots.ground:
        notes.append("Its first mode could not be found.")
    if any(part.kind == "storey" for part in shades):
        notes.append("A coloured block is a storey's drift.")
    if result.findings.collapse and result.findings.collapse.pf:
        notes.append("Each Pf includes collapse, wherever that starts.")
    placed = [set(parts) for parts in structure.parts.values()]
    has_colours = any(shade.best.pf is not None for shade in shades.values())
    if has_colours and sum(map(len, placed)) > len(shades):
        notes.append("A part with several limits has the colour of the likeliest.")
    joint = [name for name, parts in structure.parts.items() if len(set(parts)) > 1]
    if has_colours and joint:
        notes.append(f"The parts under {listed(joint)} share its Pf, which is that of any of them.")
    if len({shade.limit for shade in shades.values()}) > _ALL_LABELLED:
        notes.append(f"{_LABELLED} of the likeliest are labelled.")
    if unplaced := [name for name, parts in structure.parts.items() if not parts]:
        notes.append(f"Not shown, as it belongs to no one part: {listed(unplaced)}.")
    return notes


def _geometry(result: StudyResult[Findings], structure: Structure) -> str:
    if structure.is_schematic:
        return (
            "The model has no shape to draw, so its nodes are stacked from the support up, and "
            "their motion is shown sideways."
        )
    study, sizes = result.provenance.study, np.ptp(structure.places, axis=0)
    unit = f" {study.length_unit}" if study.excitation else ""
    spans = sorted(zip(structure.axes, sizes.tolist(), strict=True))
    each = ", ".join(f"{number(size, 4)}{unit} along {'xyz'[axis]}" for axis, size in spans)
    return f"It spans {each}" + ("." if unit else ", in its own unit.")
