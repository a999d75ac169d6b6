"""Checking the time step, and OpenSees' convergence, on the samples that decide the answer."""

from dataclasses import replace

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Samples
from ..running.fallback import fallback_warnings
from ..running.runner import Runner
from ..running.runs import Found, Runs, Task
from ..running.solvers import Solvers
from ..running.step import Change, refined

HALVINGS = 3
_TOLERANCE = 0.01


def run_at_checked_step(
    solvers: Solvers, task: Task[Found], runner: Runner, reason: str
) -> tuple[Found, Runs]:
    """Do the task, and halve the step on the samples that decide.

    They may yield or strike a stop where the means did not. A step that we chose for the native
    solver is mended; any other gets a warning.
    """
    case, analysis = solvers.case, solvers.case.study.analysis
    found, runs = task.run(runner, reason)
    if not (runner.step and runs.deciding):
        return found, runs
    solvers.session.say(f"Checking the time step ({runner.backend})")
    allowed = max(analysis.tolerance, _TOLERANCE)
    mend = runner.backend == "native" and not (analysis.dt or case.has_own_motion)
    checks = runner.earlier_checks
    checks.step_samples = checks.step_samples or Samples.join(runs.deciding)
    finer, change = refined(runner, checks.step_samples, lambda _: allowed, HALVINGS if mend else 1)
    if mend and finer.step < runner.step:
        found, runs = replace(task, stage=f"{task.stage}, at a shorter step").run(finer, reason)
    if change.size > allowed:
        text = (
            f"The peaks change by {change} when the time step is halved ({runner.backend}). "
            f"Set analysis.dt below {finer.step:.3g} s."
        )
        solvers.warnings.append(Caution("time-step", text))
    if runner.backend == "opensees":
        _check_convergence(solvers, runs, allowed)
    solvers.warnings += fallback_warnings(list(runs.notes.values()), runs.total)
    return found, runs


def _check_convergence(solvers: Solvers, runs: Runs, allowed: float) -> None:
    """Show by the peaks that a loose test, the script's or a retry's, lost nothing."""
    runner, solver, changes = runs.runner, solvers.opensees_solver, []
    deciding = Samples.join(runs.deciding)
    if solver.is_loose(deciding, runner.step):
        strict = replace(runner, solver=solver.strict()).run(deciding)
        gaps = solvers.case.differences(runner.run(deciding), strict)
        changes.append(Change.of(solvers.case, gaps))
    if runs.eased:
        changes.append(refined(runner, runs.eased, lambda _: allowed, 1)[1])
    if not changes:
        return
    change = max(changes, key=lambda one: np.nan_to_num(one.size, nan=-1.0))
    runs.convergence_change = change.size
    if change.size > allowed:
        text = (
            f"The peaks change by {change} under stricter convergence than the script's own "
            "settings or the retries gave. Set a tighter analysis.opensees.test, an algorithm "
            "that iterates, or a shorter analysis.dt."
        )
        solvers.warnings.append(Caution("convergence", text))
