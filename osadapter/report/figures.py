"""A result's figures: those that any may have, and then its method's own."""

from collections import Counter
from itertools import chain

import numpy as np
from matplotlib.figure import Figure

from ..display.canvas import Figures, panels, points, with_fonts, with_unit
from ..methods.registry import method_named
from ..results.findings import Findings
from ..results.study_result import StudyResult
from .design import design_figure


def draw_all(result: StudyResult[Findings]) -> dict[str, Figure]:
    """By their captions. Two sweeps of one key would share one, so a repeat is numbered."""
    method = method_named(result.account.method)
    drawn = chain(
        design_figure(result.findings.design) if result.findings.design else (),
        _motion(result, method.motion_note),
        _spectrum_fit(result),
        () if method.histories_note is None else _histories(result, method.histories_note),
        method.figures(result),
    )
    figures, seen = {}, Counter[str]()
    for caption, figure in drawn:
        seen[caption] += 1
        repeat = f" ({seen[caption]})" if seen[caption] > 1 else ""
        figures[caption + repeat] = with_fonts(figure)
    return figures


def _motion(result: StudyResult[Findings], note: str) -> Figures:
    if not (ground := result.plots.ground):
        return
    study, motions = result.provenance.study, result.provenance.motions
    figure, (axes,) = panels()
    for direction, values in zip(ground.directions, ground.acceleration, strict=True):
        time = np.arange(len(values)) * ground.step
        axes.plot(time, values, lw=0.5, label=f"direction {direction}")
    axes.set(xlabel="Time (s)", ylabel=f"Acceleration ({study.length_unit}/s²)")
    axes.legend(loc="upper right", fontsize=8)
    name = motions[0].name if motions else "one sample of the random process"
    yield f"Ground motion: {name}{note}", figure


def _spectrum_fit(result: StudyResult[Findings]) -> Figures:
    if not (fit := result.provenance.spectrum_fit):
        return
    figure, (axes,) = panels(height=3)
    periods = points(fit.periods)
    axes.axvspan(*fit.between, color="C0", alpha=0.08, label="range that was fitted")
    for n, spectrum in enumerate(fit.each):
        axes.plot(periods, points(spectrum), color="0.7", lw=0.6, label=None if n else "records")
    axes.plot(periods, points(fit.mean), "C0", lw=2, label="their mean")
    axes.plot(periods, points(fit.target), "C3--", lw=1.5, label="target")
    if first := next(iter(result.provenance.model.periods), None):
        axes.axvline(first, color="k", ls=":", lw=1, label="first period")
    axes.set(xlabel="Period (s)", ylabel="Sa (g)", xlim=(0, periods[-1]), ylim=(0, None))
    axes.legend(loc="upper right", fontsize=8)
    yield f"The suite, scaled to its design spectrum by {fit.rule}", figure


def _histories(result: StudyResult[Findings], note: str) -> Figures:
    if not (histories := result.plots.histories):
        return
    traces, limits = histories.traces, result.findings.limits.values()
    first = "most severe sample" if histories.of_worst_sample else "first sample"
    figure, axes = panels(len(histories.rows), 2, 1.9)
    for (name, row), left, right in zip(histories.rows.items(), axes[::2], axes[1::2], strict=True):
        for n, trace in reversed(list(enumerate(traces))):  # the first is drawn on top
            colour, label = ("0.7", "others") if n else ("C0", first)
            left.plot(trace.history.time, trace.history.values[row], lw=0.5, color=colour)
            right.plot(result.account.time, trace.peak[row], lw=1, color=colour, label=label)
        unit = result.provenance.units[name]
        left.set(xlabel="Time (s)", ylabel=with_unit(name, unit))
        right.set(xlabel="Time (s)", ylabel=with_unit("Peak so far", unit))
        for limit in limits:
            shown = histories.bounded.get(limit.response, limit.response)
            if shown == name and isinstance(limit.max, float):
                right.axhline(limit.max, color="C3", ls="--", lw=1, label="limit")
    lines = {line.get_label(): line for right in axes[1::2] for line in right.lines}
    labels = [label for label in (first, "others", "limit") if label in lines]
    handles = [lines[label] for label in labels]
    figure.legend(
        handles, labels, loc="upper right", ncols=3, fontsize=8, frameon=False, borderaxespad=0
    )
    which = f"first {len(traces)} samples{note}" if len(traces) > 1 else first
    yield f"Histories and running peaks of the {which}", figure
