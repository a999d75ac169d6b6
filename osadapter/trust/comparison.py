"""How far a few native samples are from OpenSees."""

from dataclasses import replace

import numpy as np

from ..core.problem import Extremes, Samples
from ..running.collapse import both_past_every_limit, explained
from ..running.forecast import Work
from ..running.runner import Runner
from ..running.session import Comparison
from ..running.solvers import Solvers
from .time_step import HALVINGS

_STAGE = "Comparing a few samples with OpenSees"
_ROUND_OFF = 1e-6
_UNDER_WAY = 0.01  # of the whole swing of a response


def compare(solvers: Solvers, runner: Runner, samples: Samples) -> Comparison:
    solvers.session.say(_STAGE)
    native, peer = runner.run(samples), solvers.unstepped("opensees")
    if runner.linear and solvers.native_solver.is_implicit and solvers.opensees_solver.is_linear:
        early = _at_the_start(solvers, replace(peer, step=runner.step), samples, native)
        if early and early.distance < _ROUND_OFF:
            return early
    return Comparison(_distance(runner, peer, samples, native))


def _at_the_start(
    solvers: Solvers, peer: Runner, samples: Samples, native: Extremes
) -> Comparison | None:
    """Until half of the responses of each sample are under way. None if that is late.

    Both solvers take the same steps of Newmark's method. So two linear models that agree to
    round-off this far are one model, and agree to the end.
    """
    swing, time = native.high - native.low, peer.case.time
    moving = swing[:, :, -1:] > 0
    under_way = ((swing >= _UNDER_WAY * swing[:, :, -1:]) & moving).sum(axis=1)
    count = 1 + int((under_way <= moving.sum(axis=1) / 2).sum(axis=1).max())
    if 2 * count > len(time) or not native.ok.all():
        return None
    case = replace(peer.case, time=time[:count])
    exact = replace(peer, case=case, solver=solvers.opensees_solver.until(case.time)).run(samples)
    own = Extremes(native.low[:, :, :count], native.high[:, :, :count], native.status)
    return Comparison(float(peer.case.differences(own, exact).max()), float(case.time[-1]))


def _distance(runner: Runner, peer: Runner, samples: Samples, native: Extremes) -> float:
    """OpenSees' step is halved while they differ: the error may be its own.

    Solvers that both pass every limit agree, however far each goes beyond.
    """
    case = runner.case
    distances, tolerance = np.full(len(samples), np.inf), case.study.analysis.tolerance
    for halving in range(1 if case.has_own_motion else HALVINGS + 1):
        rows = np.flatnonzero(distances > tolerance)
        if not len(rows):
            break
        some, own = samples.take(rows), native.take(rows)
        forecast = peer.forecast(Work(_STAGE, len(rows), shorter=""))
        exact = replace(peer, step=runner.step / 2**halving).run(some, forecast=forecast)
        gaps = case.differences(own, exact).max(axis=1)
        gaps = np.nan_to_num(gaps, nan=np.inf, posinf=np.inf)
        gaps[exact.failed & own.failed] = 0.0
        excused = both_past_every_limit(case, some, own, exact)
        excused |= explained(runner, some, own, exact, tolerance)
        gaps[excused & (gaps > tolerance)] = 0.0
        distances[rows] = gaps
        if np.isinf(distances).any():
            break
    return float(distances.max())
