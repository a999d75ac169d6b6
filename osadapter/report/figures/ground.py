"""The shaking: its first motion and its spectra."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ...core.problem import Floats
from ...display.canvas import LIMIT_COLOUR, Figures, legend, panels, points
from ...display.numbers import number
from ...display.units import Unit
from ...results.findings import Findings
from ...results.provenance import Provenance
from ...results.study_result import StudyResult
from ...tables.units import LENGTHS, G


def _acceleration_unit(provenance: Provenance) -> Unit:
    length = LENGTHS.get(provenance.study.length_unit)
    return Unit("g", length / G) if length else Unit("model's units")


def motion_figure(result: StudyResult[Findings], note: str) -> Figures:
    if not (ground := result.plots.ground):
        return
    motions, unit = result.provenance.motions, _acceleration_unit(result.provenance)
    figure, (axes,) = panels(height=1.6)
    for direction, values in zip(ground.directions, ground.acceleration, strict=True):
        time = np.arange(len(values)) * ground.step
        axes.plot(time, unit.all_of(values), lw=0.5, label=f"direction {direction}")
    axes.set(xlabel="Time (s)", ylabel=f"Acceleration\n({unit.label})", xlim=(0, time[-1]))
    legend(axes)
    name = motions[0].name if motions else "one sample of the random process"
    others = f"\nThe first of {motions[-1].motion + 1:,}." if motions and motions[-1].motion else ""
    yield f"Ground motion: {name}{note}{others}", figure


def spectra_figure(result: StudyResult[Findings], note: str) -> Figures:
    provenance, spectra = result.provenance, result.plots.spectra
    if provenance.spectrum_fit:
        yield from _fitted(provenance)
        return
    if not (spectra and result.plots.ground):
        return
    unit, directions = _acceleration_unit(provenance), result.plots.ground.directions
    each, count = unit.all_of(spectra.acceleration), provenance.motions[-1].motion + 1
    figure, (axes,) = panels(height=2.3)
    if count > 1:
        _records(axes, spectra.periods, each[:, 0], f"records, direction {directions[0]}")
    for direction, mean in zip(directions, each.mean(axis=0), strict=True):
        label = f"{'mean, ' * (count > 1)}direction {direction}"
        axes.plot(spectra.periods, mean, lw=1.6, label=label)
    notes = [f"Of the first {len(each)} of {count:,} records."] * (len(each) < count)
    if first := _finish(axes, provenance, spectra.periods, unit.label):
        sa = number(float(np.interp(first, spectra.periods, each[:, 0].mean(axis=0))))
        which = f"{'The mean ' * (count > 1)}Sa(T1) in direction {directions[0]}"
        notes.append(f"{which} is {sa} {unit.label}.")
    title = f"Response spectr{'a' if count > 1 else 'um'} at 5% damping, as applied{note}"
    yield "\n".join([title, *notes]), figure


def _fitted(provenance: Provenance) -> Figures:
    fit = provenance.spectrum_fit
    assert fit and provenance.study.excitation
    figure, (axes,) = panels(height=2.6)
    periods = points(fit.periods)
    axes.axvspan(*fit.between, color="C0", alpha=0.08, label="range that was fitted")
    _records(axes, periods, np.array(list(map(points, fit.each))), "records")
    axes.plot(periods, points(fit.mean), "C0", lw=2, label="their mean")
    axes.plot(periods, points(fit.target), "--", color=LIMIT_COLOUR, lw=1.5, label="target")
    _finish(axes, provenance, periods, "g")
    scale = provenance.study.excitation.get("scale", 1)
    note = "" if scale == 1 else f"\nThe records are then multiplied by {scale}."
    yield f"The suite, scaled to its design spectrum by {fit.rule}{note}", figure


def _records(axes: Axes, periods: Floats, each: Floats, label: str) -> None:
    lines = [np.column_stack([periods, one]) for one in each]
    axes.add_collection(LineCollection(lines, colors="0.72", linewidths=0.6, label=label))


def _finish(axes: Axes, provenance: Provenance, periods: Floats, unit: str) -> float | None:
    """Mark the first period, which is returned, and label the axes."""
    if first := next(iter(provenance.model.periods), None):
        axes.axvline(first, color="k", ls=":", lw=1.2, label=f"T1 = {number(first)} s")
    end = max(periods[-1], 1.05 * (first or 0))
    axes.set(xlabel="Period (s)", ylabel=f"Sa ({unit})", xlim=(0, end), ylim=(0, None))
    legend(axes)
    return first
