"""Running samples on a solver that can be relied on: the native one only if OpenSees agrees."""

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Samples
from ..errors import UnsupportedModelError
from ..running.runs import Found, Runs, Task
from ..running.solvers import SetAside, Solvers
from ..study.processes import Notice
from .comparison import compare
from .time_step import run_at_checked_step

MANY_SAMPLES = 200  # from which `auto` prefers the native solver


def run_checked(
    solvers: Solvers, task: Task[Found], many_samples: bool | None = None
) -> tuple[Found, Runs]:
    """Do the task on the solver that the run's backend calls for, at a step that is checked."""
    if many_samples is None:
        many_samples = task.planned >= MANY_SAMPLES
    if required := solvers.required(many_samples):
        if required[0].backend == "opensees":
            solvers.prepare_for_check()
        return run_at_checked_step(solvers, task, *required)
    if done := run_natively(solvers, task):
        return done
    reason = "the native solver could not stand in for it"
    if solvers.is_native_only:
        raise SetAside(reason)
    return run_at_checked_step(solvers, task, solvers.opensees, reason)


def run_natively(solvers: Solvers, task: Task[Found]) -> tuple[Found, Runs] | None:
    """None, with a warning, unless OpenSees confirms a few of the samples."""
    earlier = len(solvers.warnings)
    try:
        found, runs = run_at_checked_step(solvers, task, solvers.native, "it is much faster")
    except UnsupportedModelError as error:
        warn_set_aside(solvers, str(error))
        return None
    if not solvers.session.has_opensees:
        return found, runs
    checks = runs.runner.earlier_checks
    checks.comparison = checks.comparison or compare(
        solvers, runs.runner, Samples.join(runs.notable)
    )
    distance = checks.comparison.distance
    if distance > solvers.case.study.analysis.tolerance:
        # What was seen of its step no longer bears on the answer.
        kept = [one for one in solvers.warnings[earlier:] if one.code != "time-step"]
        solvers.warnings[earlier:] = kept
        cause = f"it differs from OpenSees by {distance:.1%}."
        if np.isinf(distance):
            cause = f"a sample failed on one solver only. {next(iter(runs.notes.values()), '')}"
        warn_set_aside(solvers, cause)
        return None
    if runs.failed == runs.total:
        runs.reason = "it is much faster, and a few samples failed on OpenSees too"
        return found, runs
    runs.reason = (
        f"it is much faster, and agrees with OpenSees within {max(distance, 1e-4):.2%} on a few "
        "samples, some drawn at random"
    )
    if until := checks.comparison.until:
        runs.reason += f", over their first {until:g} s, which for a linear model settles the rest"
    return found, runs


def warn_set_aside(solvers: Solvers, cause: str) -> None:
    """Said at once too, because what follows may take a thousand times as long."""
    text = f"The native solver was not used: {cause}".strip().split("\n\n")[0]
    solvers.warnings.append(Caution("native-set-aside", text))
    solvers.session.say(Notice("The native solver cannot stand in for OpenSees here."))
