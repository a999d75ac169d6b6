"""The figure of Pf against time."""

import numpy as np

from ..results.findings import Findings, likeliest
from ..results.study_result import StudyResult
from .canvas import Figures, circles, legend, literal, panels, points, shortened

_SMOOTH = 30  # instants, from which a line between them claims nothing that is not known
_CURVES, _COARSE_CURVES = 8, 4


def pf_in_time(result: StudyResult[Findings]) -> Figures:
    time, every = points(result.account.time), result.findings.limits
    is_coarse = len(time) < _SMOOTH
    shown = likeliest(every, _COARSE_CURVES if is_coarse else _CURVES)
    limits = {name: one for name, one in shown.items() if one.pf_t}
    if len(time) < 2 or not any(one.pf or (one.check and one.check.pf) for one in limits.values()):
        return
    figure, (axes,) = panels(height=2.4, right=2.0, top=0.15)
    for n, (name, limit) in enumerate(limits.items()):
        pf, colour, label = points(limit.pf_t), f"C{n}", literal(shortened(name, 24))
        if is_coarse:  # it never falls, so it lies in the box between two instants
            ends = np.repeat(time, 2)[1:-1], np.repeat(pf[:-1], 2), np.repeat(pf[1:], 2)
            axes.fill_between(*ends, facecolor=(colour, 0.12), edgecolor=(colour, 0.5), lw=0.5)
            axes.plot(time, pf, "s", ms=3.5, color=colour, label=label)
        else:
            axes.plot(time, pf, color=colour, label=label)
        if limit.check and limit.check.pf_t:
            each = 1 if is_coarse else 4
            circles(axes, time[::each], points(limit.check.pf_t)[::each], colour)
    notes = [f"The {len(shown)} likeliest of {len(every):,} limits."] * (len(shown) < len(every))
    if any(limit.check for limit in limits.values()):
        circles(axes, points(()), points(()), "0.3", "simulation")
        notes.append("The method's own figures, with circles for the check's count.")
    if is_coarse:
        notes.append(
            f"Pf is known every {time[1]:g}\u00a0s; in between, it lies somewhere in the box."
        )
    axes.set(xlabel="Time (s)", ylabel="Pf(t)")
    legend(axes, beside=True)
    yield "\n".join(["Probability that each limit has been exceeded by time t", *notes]), figure
