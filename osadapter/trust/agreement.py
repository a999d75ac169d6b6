"""Whether an estimate agrees with a simulation."""

from ..core.records import Interval
from ..reliability import reliability_index
from ..reliability.sampling import is_conclusive

_FACTOR = 1.5
_BETA_TOLERANCE = 0.2
_PF_TOLERANCE = 0.05


def agreement(pf: float, simulated: float, interval: Interval) -> bool | None:
    """None where the simulation cannot tell.

    It must be within 1.5 times of the simulated Pf. Where Pf is large that says little, so it must
    also be within 0.2 in β, or 5% in Pf, of the simulation's 95% interval.
    """
    nearest = min(max(pf, interval[0]), interval[1])
    if abs(pf - nearest) > _PF_TOLERANCE * nearest and not (
        abs(reliability_index(pf) - reliability_index(nearest)) <= _BETA_TOLERANCE
    ):
        return False
    if not is_conclusive(interval):
        return None
    if simulated / _FACTOR <= pf <= simulated * _FACTOR:
        return True
    return None if pf == nearest else False
