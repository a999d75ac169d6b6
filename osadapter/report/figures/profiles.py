"""Peaks over the height."""

import numpy as np
from matplotlib.axes import Axes

from ...display.canvas import LIMIT_COLOUR, Figures, legend, panels, with_unit
from ...display.units import Unit, unit_of
from ...results.findings import Findings
from ...results.plots.profiles import Profile
from ...results.study_result import StudyResult
from .samples import lost_samples


def profile_figure(result: StudyResult[Findings]) -> Figures:
    profiles, structure, draw = result.plots.profiles, result.plots.structure, result.plots.draw
    if not (profiles and structure):
        return
    spare = 3.2 if len(profiles) == 1 else 0.2
    figure, panel = panels(1, len(profiles), 2.7, right=spare, between=(0.25, 0))
    heights = np.concatenate([one.spans.ravel() for one in profiles])
    low, high = min(heights.min(), structure.places[:, -1].min()), heights.max()
    for profile, axes in zip(profiles, panel, strict=True):
        unit = unit_of(result.provenance, profile.example.name)
        _profile(axes, profile, unit)
        name = profile.example.name.rpartition("_")[0] or profile.example.quantity
        lead = "" if profile.example.residual else "Peak of"
        axes.set(xlabel=unit.after(name, lead), ylim=(low, high + 0.03 * (high - low)))
        if len(levels := np.unique([low, *heights])) <= 13:
            axes.set_yticks(levels, [f"{level:.4g}" for level in levels])
        axes.tick_params(labelleft=axes is panel[0])
    length = result.provenance.study.length_unit
    panel[0].set_ylabel("Level" if structure.is_schematic else with_unit("Height", length))
    legend(panel[0])
    notes = []
    if draw and profiles[0].are_quantiles:
        notes.append(f"Of the {draw.total:,} {draw.whose}.")
        if lost := lost_samples(draw):
            notes.append(
                f"Of these, {lost}, and count as the largest. Where that leaves no number, the "
                "band runs off the picture or the line is missing."
            )
    else:
        notes.append("From the responses' moments.")
        if result.account.evaluations.failed or result.account.evaluations.collapsed:
            notes.append("They leave out the samples that collapsed or gave no result.")
    if any(one.has_several for one in profiles):
        notes.append("Of several responses at one height, the largest is shown.")
    yield "\n".join(["Profiles over the height", *notes]), figure


def _profile(axes: Axes, profile: Profile, unit: Unit) -> None:
    """A value of a storey holds over its height; one of a floor is joined to the next."""
    is_stepped = bool(np.ptp(profile.spans, axis=1).any())
    values = unit.all_of(np.vstack([profile.peaks, profile.limits]))
    end = 1.08 * values[np.isfinite(values)].max() or 1.0
    heights = profile.spans[:, 0]
    if is_stepped:  # a storey that has no response leaves a gap
        gaps = np.append(profile.spans[1:, 0] != profile.spans[:-1, 1], False)
        heights = np.column_stack([profile.spans, np.where(gaps, np.nan, profile.spans[:, 1])])
        heights, values = heights.ravel(), np.repeat(values, 3, axis=1)
    middle, low, high, limit = values
    line, band = ("median", "16% to 84%") if profile.are_quantiles else ("mean", "± one std")
    axes.fill_betweenx(heights, low, np.minimum(high, end), alpha=0.25, lw=0, label=band)
    axes.plot(middle, heights, "C0", marker="" if is_stepped else "o", ms=3, label=line)
    if np.isfinite(limit).any():
        marker = "" if is_stepped else "|"
        axes.plot(limit, heights, "--", marker=marker, color=LIMIT_COLOUR, lw=1.2, label="limit")
    axes.set_xlim(0, end)
