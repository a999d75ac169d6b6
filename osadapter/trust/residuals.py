"""Whether the model has come to rest where its residual values are read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Floats, History
from ..errors import listed
from ..running.runner import Runner
from ..running.tracing import rerun
from ..study.case import TRACED_RESPONSES, Case

_RECORDS = 8  # that are tried
_PERIODS = 1.5  # that are watched at the end; damage lengthens the period
_OF_LIMIT = 0.05
_OF_PEAK = 0.01  # for a response with no limit


def unsettled_residuals(runner: Runner, periods: Sequence[float]) -> Iterator[Caution]:
    """The model at the means runs once more under each record, for its histories."""
    case = runner.case
    residual = [i for i, one in enumerate(case.responses.recorded) if one.residual]
    if not (residual and case.shaking):
        return
    limits = _limits(case)
    chosen = sorted(residual, key=lambda i: limits[i])[:TRACED_RESPONSES]
    # Without their names, they meet no sample that another study has stored without its history.
    moving = [replace(case.responses.items[i], name="", residual=False) for i in chosen]
    found = rerun(runner, moving, case.nominal(range(min(case.records, _RECORDS))))
    histories = [history for row, history in found.histories.items() if found.ok[row]]
    if not histories:
        return
    swings = np.max([_last_swing(one, periods) for one in histories], axis=0)[: len(chosen)]
    peaks, limits = found.peak[found.ok].max(axis=0)[: len(chosen)], limits[chosen]
    allowed = np.where(np.isfinite(limits), _OF_LIMIT * limits, _OF_PEAK * peaks)
    if not len(unsettled := np.flatnonzero(swings > allowed)):
        return
    names = [case.responses.names[i] for i in chosen]
    worst = max(unsettled, key=lambda i: swings[i] / peaks[i])
    against = f", against a limit of {limits[worst]:g}" if np.isfinite(limits[worst]) else ""
    yield Caution(
        "residual-not-at-rest",
        f"The residual value of {listed([names[i] for i in unsettled])} is read while the "
        f"model still moves. At the end, {names[worst]} swings by "
        f"±{swings[worst]:.2g}{against}, so it may be that far off. {_remedy(case)}",
    )


def _last_swing(history: History, periods: Sequence[float]) -> Floats:
    """Half the range of each response. Without a period, over the last tenth of the time."""
    end = history.time[-1]
    watched = _PERIODS * periods[0] if periods and np.isfinite(periods[0]) else end / 10
    is_late = history.time >= end - watched
    is_late[-2:] = True
    return np.asarray(np.ptp(history.values[:, is_late], axis=1) / 2)


def _limits(case: Case) -> Floats:
    """The tightest on each response. One on a `largest` binds its sources."""
    limits = case.tightest_limits.copy()
    for index, sources in case.responses.largest.items():
        for source, factor in sources.items():
            limits[source] = min(limits[source], limits[index] / factor)
    return limits


def _remedy(case: Case) -> str:
    if case.has_own_motion:
        return "Let the script's analysis go on for longer after its motion has ended."
    if case.noise_size:
        return "A random process shakes to the end; use records, with excitation.free_vibration."
    return "Raise excitation.free_vibration."
