"""Single samples in time: the governing responses, and a device's force against its deformation."""

import math

import numpy as np
from matplotlib.collections import LineCollection

from ...core.problem import Floats, Response
from ...display.canvas import LIMIT_COLOUR, Figures, legend, literal, panels, shortened
from ...display.units import Unit, unit_of
from ...methods.method import Method
from ...results.findings import Findings
from ...results.provenance import Provenance
from ...results.study_result import StudyResult
from ...running.runs import Trace

_FAR = 3.0  # times the peak: a limit beyond it would flatten the history
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def history_figure(result: StudyResult[Findings], method: Method[Findings]) -> Figures:
    histories = result.plots.histories
    if not histories or method.histories_note is None:
        return
    traces, grid = histories.traces, np.array(result.account.time)
    first = "most severe sample" if histories.of_worst_sample else "first sample"
    figure, panel = panels(len(histories.rows), height=1.4, between=(0, 0.12))
    beyond = []
    for (name, row), axes in zip(histories.rows.items(), panel, strict=True):
        unit = unit_of(result.provenance, name)
        values = unit.all_of(traces[0].history.values[row])
        peaks = [running_peak(trace, row, grid) * (1, unit.factor) for trace in traces]
        # A response that keeps to one side, as under gravity, has its peak drawn there.
        sides = [s for s in (1, -1) if (s * values).max() >= 0.5 * np.abs(values).max()]
        own, *others = ([peak * (1, side) for side in sides] for peak in peaks)
        if others:
            lines = [line for one in others for line in one]
            label = "the others' peaks so far"
            axes.add_collection(LineCollection(lines, colors="0.7", linewidths=0.6, label=label))
        axes.plot(traces[0].history.time, values, "C0", lw=0.5, label=first)
        axes.add_collection(LineCollection(own, colors="k", linewidths=1, label="its peak so far"))
        reach = _FAR * max(peak[-1, 1] for peak in peaks)
        bounds = [unit.factor * bound for bound in histories.bounds[name]]
        # One on a side that the response never comes near would only flatten it.
        near = [one for one in bounds if abs(one) <= reach]
        end = max(peak[-1, 0] for peak in peaks) or 1.0
        if shown := [one for one in near if (one * values).max() >= 0.2 * one**2] or near:
            axes.hlines(shown, 0, end, LIMIT_COLOUR, "dashed", lw=1, label="limit")
        if bounds and not near:
            beyond.append(name)
        axes.set_ylabel(literal(shortened(name, 18) + f"\n({unit.label})" * bool(unit.label)))
        axes.yaxis.label.set_fontsize(8)
        axes.set_xlim(0, end)
        axes.tick_params(labelbottom=axes is panel[-1])
    panel[-1].set_xlabel("Time (s)")
    legend(panel[0])
    which, notes = first, []
    if histories.of_worst_sample:
        notes = ["That is the one with the least margin to any limit.", *_on_collapse(result)]
    if len(traces) > 1:
        which = f"first {len(traces)} {histories.whose or 'samples'}{method.histories_note}"
        if not (histories.whose or method.has_random_samples):
            notes.append("The method chose these points, so they are no random sample.")
    if beyond:
        notes.append(f"The limit of {', '.join(beyond)} lies far outside the picture.")
    yield "\n".join([f"Histories and running peaks of the {which}", *notes]), figure


def running_peak(trace: Trace, row: int, grid: Floats) -> Floats:
    """The corners (time, largest absolute value so far), at the history's own step.

    A long history is thinned and may miss a crest, so the exact peaks at `grid` count too.
    """
    time = trace.history.time
    known = np.searchsorted(grid, time[-1]) + 1  # a suite's other records may be longer
    instants = np.concatenate([time, np.minimum(grid[:known], time[-1])])
    sizes = np.concatenate([np.abs(trace.history.values[row]), trace.peak[row, :known]])
    order = np.argsort(instants, kind="stable")
    peak = np.fmax.accumulate(sizes[order])
    rises = np.diff(peak) > 0
    corners = np.r_[True, rises] | np.r_[rises, True]
    return np.column_stack([instants[order][corners], peak[corners]])


def loop_figure(result: StudyResult[Findings], method: Method[Findings]) -> Figures:
    if method.has_own_loop or not (loop := result.plots.loop):
        return
    along, up = (
        _unit(result.provenance, one, values)
        for one, values in zip((loop.deformation, loop.force), loop.values, strict=True)
    )
    figure, (axes,) = panels(height=2.5, right=2.6, top=0.15)
    deformation = along.all_of(loop.values[0])
    axes.plot(deformation, up.all_of(loop.values[1]), "C0", lw=0.6)
    for bound in (along.factor * one for one in loop.bounds):
        if abs(bound) <= _FAR * np.abs(deformation).max():
            axes.axvline(bound, color=LIMIT_COLOUR, ls="--", lw=1, label="limit")
    axes.set(xlabel=along.after("Deformation"), ylabel=up.after("Force"))
    legend(axes, beside=True)
    element, component = loop.deformation.element, loop.deformation.component
    title = f"Force against deformation of element {element}"
    title += f" ({loop.deformation.name})" if loop.deformation.name else ""
    which = f"the largest {loop.worst_in}" if loop.worst_in else "the least margin to any limit"
    note = f"Its basic component {component}, in the one of {loop.samples:,} analyses with {which}."
    if result.plots.structure and len(result.plots.structure.axes) > 1:
        note += " Of a hinge, they are a moment and a rotation."
    yield "\n".join([title, note, *_on_collapse(result)]), figure


def _on_collapse(result: StudyResult[Findings]) -> list[str]:
    is_watched = result.provenance.study.analysis.get("collapse")
    return ["A sample that collapses is shown only if all do."] if is_watched else []


def _unit(provenance: Provenance, response: Response, values: Floats) -> Unit:
    """Where none is known, a power of ten keeps the numbers short."""
    if response.name and (unit := unit_of(provenance, response.name)).label:
        return unit
    power = 3 * math.floor(math.log10(np.abs(values).max() / 5) / 3)
    if power in (0, -3):
        return Unit("model's units")
    return Unit(f"10{str(power).translate(_SUPERSCRIPTS)} model's units", 10.0**-power)
