"""Running samples on a solver that can be relied on: the native one only if OpenSees agrees."""

from dataclasses import replace

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Samples
from ..errors import UnsupportedModelError
from ..running.collapse import both_past_every_limit, explained
from ..running.runner import Runner
from ..running.runs import Found, Runs, Task
from ..running.solvers import SetAside, Solvers
from .time_step import HALVINGS, run_at_checked_step

MANY_SAMPLES = 200  # from which `auto` prefers the native solver


def run_checked(
    solvers: Solvers, task: Task[Found], many_samples: bool | None = None
) -> tuple[Found, Runs]:
    """Do the task on the solver that the run's backend calls for, at a step that is checked."""
    if many_samples is None:
        many_samples = task.planned >= MANY_SAMPLES
    if required := solvers.required(many_samples):
        return run_at_checked_step(solvers, task, *required)
    if done := run_natively(solvers, task):
        return done
    reason = "the native solver could not stand in for it"
    if solvers.is_native_only:
        raise SetAside(reason)
    return run_at_checked_step(solvers, task, solvers.opensees, reason)


def run_natively(solvers: Solvers, task: Task[Found]) -> tuple[Found, Runs] | None:
    """None, with a warning, unless OpenSees confirms a few of the samples."""
    try:
        found, runs = run_at_checked_step(solvers, task, solvers.native, "it is much faster")
    except UnsupportedModelError as error:
        warn_set_aside(solvers, str(error))
        return None
    if not solvers.session.has_opensees:
        return found, runs
    checks = runs.runner.earlier_checks
    if checks.distance_from_opensees is None:
        checks.distance_from_opensees = _distance(solvers, runs.runner, Samples.join(runs.notable))
    distance = checks.distance_from_opensees
    if np.isinf(distance):
        note = next(iter(runs.notes.values()), "")
        warn_set_aside(solvers, f"a sample failed on one solver only. {note}")
        return None
    if distance > solvers.case.study.analysis.tolerance:
        warn_set_aside(solvers, f"it differs from OpenSees by {distance:.1%}.")
        return None
    runs.reason = (
        f"it is much faster, and agrees with OpenSees within {max(distance, 1e-4):.2%} on a few "
        "samples, some drawn at random"
    )
    return found, runs


def warn_set_aside(solvers: Solvers, cause: str) -> None:
    """Said at once too, because what follows may take a thousand times as long."""
    text = f"The native solver was not used: {cause}".strip().split("\n\n")[0]
    solvers.warnings.append(Caution("native-set-aside", text))
    solvers.session.say("The native solver cannot stand in for OpenSees here")


def _distance(solvers: Solvers, runner: Runner, samples: Samples) -> float:
    """OpenSees' step is halved while they differ: the error may be its own.

    Solvers that both pass every limit agree, however far each goes beyond.
    """
    case = solvers.case
    solvers.session.say("Comparing a few samples with OpenSees")
    native, peer = runner.run(samples), solvers.unstepped("opensees")
    distances, tolerance = np.full(len(samples), np.inf), case.study.analysis.tolerance
    for halving in range(1 if case.has_own_motion else HALVINGS + 1):
        rows = np.flatnonzero(distances > tolerance)
        if not len(rows):
            break
        some, own = samples.take(rows), native.take(rows)
        exact = replace(peer, step=runner.step / 2**halving).run(some)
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
