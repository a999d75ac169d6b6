"""First passage by stochastic averaging, on the very model that the solvers run."""

from functools import partial

import numpy as np

from ..core.problem import Floats, Response
from ..errors import UnsupportedModelError
from ..native.averaged import flag_system
from ..reliability.averaging import (
    Density,
    FlagSystem,
    Mode,
    equivalent_mode,
    modal_passage,
    published_passage,
)
from ..reliability.kolmogorov import FirstPassage
from ..running.backends import Backends
from ..running.tracing import retrace
from .answer import Answer, probability, series_limits
from .verification import UNCHECKED, verify

_FEW_CYCLES = 4
_HEAVY_DAMPING = 0.15
_HIGHER_SHARE = 0.1
_CURVE_TOLERANCE = 0.05


def kolmogorov(backends: Backends) -> Answer:
    case = backends.case
    try:
        answer, loop_element = _averaged(backends)
    except ValueError as error:
        raise UnsupportedModelError(f"{case.study.source}: method kolmogorov: {error}") from None
    if simulation := verify(answer, backends):
        answer.ledger, answer.responses = simulation.ledger, simulation.responses
        count = answer.more.pop("verification")["evaluations"]["total"]
        noise = 1.36 / np.sqrt(count)  # Kolmogorov and Smirnov's, at 95%
        for name, entry in answer.limits.items():
            gap = float(np.abs(entry["pf_t"] - entry["check"]["pf_t"]).max())
            if gap > _CURVE_TOLERANCE + noise:
                answer.warnings.append(f"{name}: R(t) is up to {gap:.2f} from the simulation's.")
        if loop_element is not None:
            answer.exhibits["loops"] = partial(_loops, backends, loop_element)
    else:
        answer.warnings.append(UNCHECKED)
    return answer


def _averaged(backends: Backends) -> tuple[Answer, int | None]:
    case, analysis = backends.case, backends.case.study.analysis
    shaking, table = case.shaking, case.study.excitation
    stationary = table and table.envelope in (None, "constant")
    if not (stationary and shaking and (process := shaking.process)):
        raise ValueError("it needs a script shaken by a stationary process, with no envelope")
    if case.nataf.names or not len(case.limits):
        raise ValueError("it needs a limit, and takes no random variables; see monte-carlo")
    limited = [case.responses.items[i] for i in case.limits.responses]
    system, rows, element = flag_system(
        backends.native_solver.model, shaking.directions[0], limited
    )
    lower, upper = (side[0] for side in case.limits.bounds(case.nominal()))
    if np.any(lower > -upper):
        raise ValueError("it takes limits on |response| only (max)")

    def density(omega: Floats) -> Floats:
        return process.spectral_density(omega) * shaking.level**2

    answer = Answer(None)
    for name, row, limit in zip(case.limits.names, rows, upper.tolist(), strict=True):
        mode = equivalent_mode(system, density, row, np.linspace(0, limit, 201))
        if analysis.averaging == "modal":
            found = modal_passage(mode, limit, case.time, analysis.grid or 200)
        elif np.count_nonzero(row) == 1 and np.abs(row).max() == 1:
            found = published_passage(system, density, limit, case.time, analysis.grid or 100)
        else:
            raise ValueError("the published form limits a mass's displacement only")
        pf, mean_time = found.pf.reshape(len(case.time), -1)[:, 0], found.mean_time.flat[0]
        answer.limits[name] = probability(float(pf[-1])) | {
            "pf_t": pf,
            "reliability_t": 1 - pf,
            "density_t": found.density.reshape(len(pf), -1)[:, 0],
            "mean_time": mean_time,
        }
        doubts = _doubts(system, density, row, mode, limit, mean_time)
        answer.warnings += [f"{name}: the averaging is weak here: {doubt}." for doubt in doubts]
        if len(row) > 1:
            answer.exhibits.setdefault(
                "surface", partial(_surface, system, density, row, limit, found)
            )
    if analysis.averaging == "published" and len(system.mass) == 2:
        answer.warnings.append(
            "The published form treats each mass as its own oscillator. It disagrees with "
            'simulation of the paper\'s own system; use analysis.averaging = "modal".'
        )
    answer.system = series_limits(answer.limits)
    return answer, element


def _doubts(
    system: FlagSystem, density: Density, row: Floats, mode: Mode, limit: float, mean_time: float
) -> list[str]:
    doubts = []
    if (cycles := mean_time * mode.omega[-1] / (2 * np.pi)) < _FEW_CYCLES:
        doubts.append(f"failure takes only {cycles:.1f} cycles on average")
    if (ratio := (mode.decay / mode.omega).max()) > _HEAVY_DAMPING:
        doubts.append(f"the equivalent damping reaches {ratio:.0%}")
    if second := _second_mode(system, density, row, 0.0):
        if second.omega[0] < 1.5 * mode.omega[0]:
            doubts.append("the first two modes are close")
        variance = (
            second.forcing[0]
            / (2 * second.omega[0] ** 2)
            / max(second.decay[0], 1 / mean_time, 1e-300)
        )
        if np.sqrt(variance) > _HIGHER_SHARE * limit:
            doubts.append("the second mode, which is left out, carries part of the response")
    return doubts


def _second_mode(system: FlagSystem, density: Density, row: Floats, top: float) -> Mode | None:
    try:
        return (
            equivalent_mode(system, density, row, np.linspace(0, top, 20), 1)
            if len(row) > 1
            else None
        )
    except ValueError:
        return None


def _surface(
    system: FlagSystem, density: Density, row: Floats, limit: float, found: FirstPassage
) -> tuple[Floats, Floats, Floats] | None:
    """R at the final time over two starting amplitudes: the masses', or the first two modes'."""
    if len(found.amplitudes) == 2:
        return found.amplitudes[0], found.amplitudes[1], found.reliability[-1]
    if not (second := _second_mode(system, density, row, limit)):
        return None
    other = modal_passage(second, limit, found.time, 60)
    both = np.outer(found.reliability[-1], other.reliability[-1])
    return found.amplitudes[0], other.amplitudes[0], both


def _loops(backends: Backends, element: int) -> dict[str, Floats]:
    """The flag's deformation and force in one sample, on each solver at hand."""
    items = tuple(Response(q, q, element=element) for q in ("deformation", "force"))
    runners = ([backends.opensees] if backends.session.has_opensees else []) + [backends.native]
    traces = {one.backend: retrace(one, items, backends.case.nominal()) for one in runners}
    return {name: trace.history.values for name, trace in traces.items() if trace}
