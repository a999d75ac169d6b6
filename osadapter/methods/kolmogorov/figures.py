"""The figures of a first passage."""

from itertools import groupby

import numpy as np

from ...display.canvas import Figures, circles, literal, panels, points, solver_line
from ...results.findings import Findings
from ...results.study_result import CaseResult, StudyResult
from .findings import PassageFindings, PassageLimit, PassagePlots

_UNITS = "\nThe axes are in the model's units."


def passage_figures(result: StudyResult[PassageFindings]) -> Figures:
    name = next(iter(result.findings.limits))
    if not result.sweep:
        yield from _curves(name, [(name, result)], "")
    for _, family in groupby(result.sweep, key=lambda case: case.place.sweep):
        cases = list(family)
        swept = "".join(f", by {key}" for key in cases[0].place.set)
        yield from _curves(name, [(case.label, case) for case in cases], swept)
    if not isinstance(plots := result.plots.of_method, PassagePlots):
        return
    if surface := plots.surface:
        figure, (axes,) = panels(height=3)
        contours = axes.contourf(surface.first, surface.second, surface.reliability.T, 12)
        figure.colorbar(contours, label="R")
        axes.set(xlabel=surface.axes[0], ylabel=surface.axes[1])
        yield f"R(t | {surface.symbols}) at t = {result.account.time[-1]:g} s{_UNITS}", figure
    if plots.loops:
        figure, (axes,) = panels(height=3)
        for solver, (deformation, force) in plots.loops.items():
            solver_line(axes, deformation, force, solver)
        axes.set(xlabel="Deformation (model's units)", ylabel="Force (model's units)")
        axes.legend(fontsize=8)
        yield "The flag spring in one sample", figure


def _curves(name: str, cases: list[tuple[str, CaseResult[Findings]]], swept: str) -> Figures:
    """R(t) and its density for the limit `name`, in each labelled case."""
    drawn = [
        (label, points(case.account.time), limit)
        for label, case in cases
        if isinstance(limit := case.findings.limits.get(name), PassageLimit)
    ]
    if not drawn:
        return
    figure, (left, right) = panels(1, 2, 2.8)
    # Forms of the equation share one simulation, which belongs to none of them.
    is_shared = len({limit.check and limit.check.pf_t for _, _, limit in drawn}) == 1
    for n, (label, time, limit) in enumerate(drawn):
        counted = "k" if is_shared else f"C{n}"
        left.plot(time, points(limit.reliability_t), f"C{n}", label=literal(label))
        right.plot(time, points(limit.density_t), f"C{n}")
        if limit.check:
            t, pf = time[::5], points(limit.check.pf_t)[::5]
            circles(left, t, 1 - pf, counted)
            circles(right, (t[1:] + t[:-1]) / 2, np.diff(pf) / np.diff(t), counted)
    left.set(xlabel="Time (s)", ylabel="R(t)")
    right.set(xlabel="Time (s)", ylabel="First-passage density (1/s)")
    left.legend(fontsize=8)
    yield f"First passage of {name}{swept} (lines: Kolmogorov; circles: simulation)", figure
