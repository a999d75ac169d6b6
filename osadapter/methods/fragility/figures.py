"""The curves as figures."""

from itertools import islice

from ...display.canvas import LIMIT_COLOUR, Figures, literal, panels, points, shortened
from ...display.limit_tables import ANY_LIMIT
from ...display.units import unit_of
from ...results.study_result import StudyResult
from .findings import FragilityFindings
from .showing import fits_of, measure, shown

_MOST_CURVES, _MOST_DEMANDS = 10, 4


def fragility_figures(result: StudyResult[FragilityFindings]) -> Figures:
    found = result.findings
    if not found.responses:
        return
    levels = points(found.levels or result.provenance.study["fragility"]["levels"])
    intensity = f"{measure(result)} (g)"
    figure, (left, right) = panels(1, 2, 2.8, right=1.5)
    name = _limited(found)[0]
    ida, unit = found.responses[name].ida, unit_of(result.provenance, name)
    for label, peaks in (("16%", ida.p16), ("median", ida.median), ("84%", ida.p84)):
        left.plot(unit.all_of(points(peaks)), levels, "o-", ms=3, label=label)
    left.set(xlabel=unit.after(name, "Peak of"), ylabel=intensity)
    left.legend(fontsize=8)
    for n, (name, fit) in enumerate(islice(fits_of(shown(found)).items(), _MOST_CURVES)):
        colour, style = ("k", ":") if name == ANY_LIMIT else (f"C{n}", "-")
        label = literal(shortened(name, 18))
        right.plot(levels, points(fit.fraction), "o", color=colour, ms=3.5, label=label)
        if fit.curve:
            x = points(fit.intensity)
            right.plot(x, points(fit.curve), style, color=colour)
            right.fill_between(x, points(fit.lower), points(fit.upper), color=colour, alpha=0.12)
    right.set(xlabel=intensity, ylabel="Failure probability")
    if found.limits:
        right.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    yield "Peaks at each level, and fragility with its counts and its 95% band", figure
    yield from _demand_hazard(result)


def _limited(found: FragilityFindings) -> list[str]:
    """The responses: those that a state names, those of the likeliest limits, and the rest."""
    likeliest = sorted(found.limits.values(), key=lambda limit: limit.rank())
    names = [*(one.response for one in (*found.states.values(), *likeliest)), *found.responses]
    return [name for name in dict.fromkeys(names) if name in found.responses]


def _demand_hazard(result: StudyResult[FragilityFindings]) -> Figures:
    found = result.findings
    curves = {name: own for name in _limited(found) if (own := found.responses[name].hazard)}
    if not (count := min(len(curves), _MOST_DEMANDS)):
        return
    figure, axes = panels((count + 1) // 2, min(count, 2), 2.4)
    for one, (name, curve) in zip(axes, curves.items(), strict=False):
        unit = unit_of(result.provenance, name)
        one.semilogy(unit.all_of(points(curve.demand)), points(curve.annual_rate))
        for limit in found.limits.values():
            if limit.response == name and isinstance(limit.max, float):
                one.axvline(limit.max * unit.factor, color=LIMIT_COLOUR, ls="--", lw=1)
        one.set(xlabel=unit.after(name), ylabel="Times a year")
    for spare in axes[count:]:
        spare.remove()
    yield "How often each level of demand is exceeded, with the limits dashed", figure
