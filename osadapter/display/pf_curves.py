"""The figure of Pf against time."""

from ..results.findings import Findings, likeliest
from ..results.study_result import StudyResult
from .canvas import Figures, circles, literal, panels, points


def pf_in_time(result: StudyResult[Findings]) -> Figures:
    limits = {name: one for name, one in likeliest(result.findings.limits, 8).items() if one.pf_t}
    time = points(result.account.time)
    if not limits or len(time) < 2:
        return
    figure, (axes,) = panels(height=3.2)
    for n, (name, limit) in enumerate(limits.items()):
        axes.plot(time, points(limit.pf_t), color=f"C{n}", label=literal(name))
        if limit.check and limit.check.pf_t:
            circles(axes, time[::4], points(limit.check.pf_t)[::4], f"C{n}")
    if any(limit.check for limit in limits.values()):
        circles(axes, points(()), points(()), "0.3", "simulation")
    axes.set(xlabel="Time (s)", ylabel="Pf(t)")
    axes.legend(loc="upper left", fontsize=8)
    yield "Probability that each limit has been exceeded by time t", figure
