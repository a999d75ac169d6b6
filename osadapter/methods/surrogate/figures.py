"""The figures of a surrogate."""

import numpy as np

from ...display.canvas import Figures, circles, panels, points
from ...display.units import unit_of
from ...results.findings import likeliest
from ...results.study_result import StudyResult
from .findings import Learning, Predictions, SurrogateFindings

_SHOWN = 3
_DECADES = 3  # of Pf that are shown below the final band


def surrogate_figures(result: StudyResult[SurrogateFindings]) -> Figures:
    if (learning := result.findings.learning) and len(learning.runs) > 1 and any(learning.high):
        yield from _band(learning)
    if isinstance(predictions := result.plots.of_method, Predictions):
        yield from _predictions(result, predictions)


def _band(learning: Learning) -> Figures:
    pf, low, high = points(learning.pf), points(learning.low), points(learning.high)
    bottom = (low[-1] or high[high > 0][-1]) / 10**_DECADES
    figure, (axes,) = panels(height=2.8)
    ends = np.maximum(low, bottom), np.maximum(high, bottom)
    axes.fill_between(learning.runs, *ends, alpha=0.25, label="± 2 standard deviations")
    axes.plot(learning.runs, np.where(pf > 0, pf, np.nan), ".-", label="Pf")
    scale = "log" if ends[1].max() > 10 * ends[0].min() else "linear"
    axes.set(xlabel="Runs", ylabel="Pf of any limit", yscale=scale)
    axes.legend(fontsize=8)
    yield "Pf and the surrogate's band against the runs", figure


def _predictions(result: StudyResult[SurrogateFindings], predictions: Predictions) -> Figures:
    names, shown = list(result.findings.limits), likeliest(result.findings.limits, _SHOWN)
    figure, panel = panels(1, len(shown), 2.8)
    for name, axes in zip(shown, panel, strict=True):
        unit, column = unit_of(result.provenance, shown[name].response), names.index(name)
        run, predicted = (unit.all_of(own[:, column]) for own in vars(predictions).values())
        circles(axes, run, predicted, "C0")
        axes.axline((0, 0), slope=1, color="0.5", lw=0.8)
        axes.axhline(0, color="C3", ls="--", lw=0.8)
        axes.axvline(0, color="C3", ls="--", lw=0.8)
        # A margin can be of any size, but no prediction is.
        reach = 1.5 * np.nanmax(np.abs(predicted)) or 1.0
        axes.set_xlim(np.clip(axes.get_xlim(), -reach, reach).tolist())
        axes.set(xlabel=unit.after(name, "Analysed margin of"))
        axes.locator_params(nbins=4)
    panel[0].set(ylabel="Predicted")
    yield "Each run against its prediction from the other runs", figure
