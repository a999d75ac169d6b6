"""What the random samples show: the demands against their limits, and how Pf settles."""

import math

import numpy as np
from matplotlib.axes import Axes

from ...core.problem import Floats
from ...display.canvas import LIMIT_COLOUR, Figures, legend, literal, panels, shortened
from ...display.units import Unit, unit_of
from ...results.findings import Findings
from ...results.plots.draws import Demand, Draw
from ...results.study_result import StudyResult

_STRAY = 3.0  # times the breadth of the rest: a value so far out is gathered in the end bar
_LEADS = {"peak": "Peak of", "least": "Least", "greatest": "Greatest", "margin": "Margin of"}


def lost_samples(draw: Draw) -> str:
    """Such as "3 collapsed and 1 failed"; empty if all ran to their end."""
    counts = ((draw.collapsed, "collapsed"), (draw.failed, "gave no result"))
    return " and ".join(f"{count:,} {what}" for count, what in counts if count)


def demand_figure(result: StudyResult[Findings]) -> Figures:
    if not ((draw := result.plots.draw) and draw.demands):
        return
    figure, panel = panels(1, len(draw.demands), 2.4, top=0.65, between=(0.5, 0))
    notes = []
    if len(draw.demands) < len(result.findings.limits):
        notes.append(f"The {len(draw.demands)} likeliest limits.")
    for demand, axes in zip(draw.demands, panel, strict=True):
        unit = unit_of(result.provenance, demand.response)
        if _histogram(axes, demand, unit, draw):
            notes.append("A few values far outside the picture are counted in its end bars.")
        if demand.kind == "margin":
            notes.append("A margin is the distance to the nearest bound; below 0 it is exceeded.")
        exceed = int(demand.exceeds.sum()) + draw.collapsed + draw.failed
        title = f"{shortened(demand.limit)}\n{exceed:,} of {draw.total:,} exceed"
        axes.set_title(literal(title), fontsize=8.5, loc="left", y=1.0, pad=3)
        axes.set_xlabel(unit.after(demand.response, _LEADS[demand.kind]))
    panel[0].set_ylabel("Share of the samples (%)")
    legend(panel[0])
    if lost := lost_samples(draw):
        notes.append(f"Of these, {lost}. They count as exceeding, and have a bar of their own.")
    title = f"Demand against its limit, in the {draw.total:,} {draw.whose}"
    yield "\n".join([title, *dict.fromkeys(notes)]), figure


def _histogram(axes: Axes, demand: Demand, unit: Unit, draw: Draw) -> bool:
    """Whether stray values had to be gathered in the end bars."""
    values, capacity = unit.all_of(demand.values), unit.all_of(np.atleast_1d(demand.capacity))
    edges = _edges(values, capacity)

    def shares(some: Floats) -> Floats:
        counts = np.histogram(np.clip(some, edges[0], edges[-1]), edges)[0]
        return np.asarray(counts * 100 / draw.total)

    within, whole = shares(values[~demand.exceeds]), shares(values)
    axes.stairs(within, edges, fill=True, color="#7fa8d1", label="within")
    axes.stairs(whole, edges, baseline=within, fill=True, color="#e0716b", label="exceeds")
    if isinstance(demand.capacity, float):
        axes.axvline(capacity[0], color=LIMIT_COLOUR, ls="--", lw=1.2, label="limit")
    else:
        axes.stairs(shares(capacity), edges, color="k", lw=1, label="each sample's limit")
    if lost := draw.collapsed + draw.failed:
        wide = (edges[-1] - edges[0]) / 14
        is_low = demand.kind in ("least", "margin")
        place, share = edges[0] - wide if is_low else edges[-1] + wide, lost * 100 / draw.total
        label = "collapsed or no result (no value)"
        axes.bar(place, share, wide, color="w", ec="k", lw=0.6, hatch="////", label=label)
    axes.use_sticky_edges = False
    axes.margins(0.04, 0.08)
    axes.set_ylim(0, None)
    axes.locator_params(axis="x", nbins=6 if 1 <= np.abs(edges).max() < 1000 else 4)
    return bool(values.min() < edges[0] or values.max() > edges[-1])


def _edges(values: Floats, capacity: Floats) -> Floats:
    """A fixed limit is an edge, so that no bar lies across it."""
    both = np.concatenate([values, capacity[np.isfinite(capacity)]])
    near = np.quantile(values, (0.02, 0.98))
    low, high = min(near[0], np.median(capacity)), max(near[1], np.median(capacity))
    reach = _STRAY * (high - low) or math.inf
    low, high = max(both.min(), low - reach), min(both.max(), high + reach)
    if len(capacity) == 1:  # one that is far off needs no bars up to it
        low, high = max(low, values.min()), min(high, values.max())
    count = int(np.clip(math.sqrt(len(values)), 8, 40))
    step = max((high - low) / count, np.ptp([low, high, np.median(capacity)]) / 150)
    step, origin = step or abs(high) / 50 or 1.0, np.median(capacity)
    first, last = math.floor((low - origin) / step), math.floor((high - origin) / step) + 1
    return np.asarray(origin + step * np.arange(first, last + 1))


def convergence_figure(result: StudyResult[Findings]) -> Figures:
    draw, system = result.plots.draw, result.findings.system
    if not (draw and (found := draw.convergence) and system):
        return
    figure, (axes,) = panels(height=2.0)
    axes.fill_between(found.counts, *found.interval, alpha=0.2, lw=0, label="95% interval")
    axes.plot(found.counts, found.pf, "C0", label="share that exceed any limit")
    best, notes = system.best_known(result.account.method), []
    if best.pf is not None and not best.is_bound and not math.isclose(best.pf, found.pf[-1]):
        axes.axhline(best.pf, color="k", ls=":", label=f"the answer, by {best.source}")
    # The first few samples allow almost any Pf, and would dwarf the rest.
    top = min(1.0, 4 * found.interval[1, -1], found.interval[1].max())
    bottom = max(0.0, 1 - 4 * (1 - found.interval[0, -1]), found.interval[0].min())
    axes.set(xlabel="Samples", ylabel="Pf", xscale="log", xlim=found.counts[[0, -1]])
    axes.set_ylim(bottom, top)
    ticks = [m * 10**n for n in range(9) for m in (1, 3)]
    ticks = [tick for tick in ticks if found.counts[0] <= tick <= found.counts[-1]]
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.minorticks_off()
    legend(axes)
    if lost := lost_samples(draw):
        notes.append(f"Of these, {lost}, and count as exceeding.")
    if result.provenance.motions:
        notes.append("More samples narrow this interval, but say nothing of other records.")
    yield "\n".join([f"Convergence of Pf over the {draw.total:,} {draw.whose}", *notes]), figure
