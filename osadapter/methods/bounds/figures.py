"""The figures of the bounds."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from ...display.canvas import Figures, circles, legend, literal, panels, points
from ...results.findings import SystemFindings
from ...results.study_result import StudyResult, SweepCase
from .findings import BoundsFindings, Group, NodeGroup


def node_figures(result: StudyResult[BoundsFindings]) -> Figures:
    if not result.findings.nodes:
        return
    yield from _plan(result.findings.nodes.values(), result.provenance.study.length_unit)
    # A figure runs along a sweep's last key, with its other keys held.
    for _, family in groupby(result.sweep, lambda case: (case.place.sweep, case.label_parts[:-1])):
        yield from _along_sweep(family)


def _plan(groups: Iterable[NodeGroup], unit: str) -> Figures:
    nodes = sorted(groups, key=lambda node: node.upper)  # so that the likeliest are drawn on top
    places = {"x": [node.x for node in nodes], "y": [node.y for node in nodes]}
    along, across = ("y", "x") if np.ptp(places["y"]) > np.ptp(places["x"]) else ("x", "y")
    colours = {
        "P": [node.leading for node in nodes],
        "ΔP_L": [node.delta_lower for node in nodes],
        "ΔP_U": [node.delta_upper for node in nodes],
    }
    figure, axes = panels(3, height=2.3)
    for one, (label, values) in zip(axes, colours.items(), strict=True):
        dots = one.scatter(
            places[along], places[across], c=values, cmap="YlOrRd", edgecolors="0.6", lw=0.4
        )
        figure.colorbar(dots, label=label)
        one.set(xlabel=f"{along} ({unit})", ylabel=f"{across} ({unit})", aspect="equal")
    yield "Plan of P, ΔP_L and ΔP_U over the nodes", figure


def _along_sweep(family: Iterable[SweepCase]) -> Figures:
    levels, groups = [], list[dict[str, Group | SystemFindings]]()
    for case in family:
        if isinstance(case.findings, BoundsFindings) and case.findings.landmarks:
            key, level = list(case.place.set.items())[-1]
            held = ", ".join(case.label_parts[:-1])
            levels.append(level if isinstance(level, int | float) else literal(str(level)))
            groups.append({**case.findings.landmarks, "whole": case.findings.system})
    if not groups:
        return
    figure, (axes,) = panels(height=2.5, right=1.7, top=0.15)
    x = np.array(levels)
    for n, name in enumerate(name for name in groups[0] if all(name in one for one in groups)):
        lower = points([group[name].lower for group in groups])
        upper = points([group[name].upper for group in groups])
        axes.fill_between(x, lower, upper, color=f"C{n}", alpha=0.3)
        axes.plot(x, upper, f"C{n}", lw=1, label=literal(name))
        circles(axes, x, points([group[name].pf for group in groups]), f"C{n}")
    xlabel = "EPA (g)" if key == "excitation.epa" else literal(key)
    axes.set(xlabel=xlabel, ylabel="Failure probability")
    legend(axes, beside=True)
    yield f"Bounds (bands) and direct counts (circles) by {key}; {held}".strip("; "), figure
