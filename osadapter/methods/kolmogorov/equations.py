"""From the case to an equation for each limit, in the form that is asked for or that applies."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats
from ...native.averaged import flag_system
from ...reliability.governing_mode import governing_mode
from ...running.solvers import Solvers
from ..method import own_keys
from .averaging import AveragedLimit
from .keys import Averaging, AveragingKeys
from .unaveraged import UnaveragedLimit, require_one_mode

_PUBLISHED = Caution(
    "published-averaging",
    "The published form treats each mass as its own oscillator. It disagrees with simulation of "
    "the paper's own system; leave out analysis.averaging.",
)


@dataclass(frozen=True)
class Equations:
    averaging: Averaging
    limits: Mapping[str, AveragedLimit | UnaveragedLimit]
    flag_element: int | None  # of the first flag spring
    warnings: tuple[Caution, ...] = ()


def equations(solvers: Solvers) -> Equations:
    """A case that no form can take raises ValueError."""
    case = solvers.case
    shaking, keys = case.shaking, own_keys(case.study.analysis, AveragingKeys)
    if not (case.study.excitation and shaking and (process := shaking.process)):
        raise ValueError("it needs a script shaken by a random process")
    if case.nataf.names or not len(case.limits):
        raise ValueError("it needs a limit, and takes no random variables; see monte-carlo")
    limited = [case.responses.items[i] for i in case.limits.responses]
    system, rows, element = flag_system(solvers.native_solver.model, shaking.directions[0], limited)
    sizes, lower, upper = case.limits.bounds(case.nominal())[:, 0]
    if np.any((lower > -sizes) | (upper < sizes)) or case.limits.collapse:
        raise ValueError("it takes limits on |response| only (max), and no analysis.collapse")
    bounded = list(zip(case.limits.names, rows, sizes.tolist(), strict=True))
    envelope = None if process.is_stationary else process.envelope

    def density(omega: Floats) -> Floats:
        return process.spectral_density(omega) * shaking.level**2

    warnings, why_not = [], ""
    if keys.averaging in (None, "none"):
        try:
            modes = [governing_mode(system, density, row, float(case.time[-1])) for row in rows]
            for mode, limit in zip(modes, sizes.tolist(), strict=True):
                require_one_mode(mode, limit)
        except ValueError as error:
            why_not = f'averaging = "none" does not apply, because {error}'
            if keys.averaging:
                raise ValueError(why_not) from None
        else:
            exact = {
                name: UnaveragedLimit(mode, density, envelope, limit, case.time, keys.grid)
                for mode, (name, _, limit) in zip(modes, bounded, strict=True)
            }
            return Equations("none", exact, element)
        text = (
            f'The equation was averaged in the first mode ("modal"): {why_not}. R(t) can then be '
            'far off, either way. Use the check, or method "monte-carlo" or "subset".'
        )
        warnings.append(Caution("averaged", text))
    if envelope:
        cause = why_not or 'only averaging = "none" does'
        raise ValueError(f"an averaged equation takes no envelope, and {cause}")
    if keys.averaging == "published" and len(system.mass) == 2:
        warnings.append(_PUBLISHED)
    averaged = {
        name: AveragedLimit(system, density, row, limit, case.time, keys)
        for name, row, limit in bounded
    }
    return Equations(keys.averaging or "modal", averaged, element, tuple(warnings))
