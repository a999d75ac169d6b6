"""Which solver runs a case, and the proof that the native one may stand in for OpenSees."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from .. import opensees
from ..core.problem import Samples
from ..errors import AnalysisError, InputError, UnsupportedModelError
from ..native.solver import NativeSolver, is_compiled
from ..workers import FunctionSolver
from .case import Case
from .ledger import Ledger
from .runner import Runner
from .session import Session
from .step import refined, with_step

Found = TypeVar("Found")
LARGE = 200  # samples from which `auto` prefers the native solver
_REFINEMENTS = 3
_STEP_TOLERANCE = 0.01


class Backends:
    def __init__(self, case: Case, session: Session) -> None:
        self.case, self.session = case, session
        self.warnings: list[str] = []

    @cached_property
    def _native_solver(self) -> NativeSolver | UnsupportedModelError:
        case, session = self.case, self.session
        if case.is_function:
            return UnsupportedModelError("a function model runs as it is, on no solver of ours")
        try:
            real = session.pool(case.program) if session.loads_opensees else None
            quick = session.recorder(case.program)
            return NativeSolver(case.problem, quick, case.means, session.workers, real)
        except InputError as error:
            if session.has_opensees or isinstance(error, UnsupportedModelError):
                return UnsupportedModelError(str(error))
            raise InputError(f"{case.study.source}: {error}") from None

    @property
    def refusal(self) -> str | None:
        """Why the native solver cannot run this case, if it cannot."""
        solver = self._native_solver
        return None if isinstance(solver, NativeSolver) else str(solver)

    @property
    def native_solver(self) -> NativeSolver:
        if not isinstance(solver := self._native_solver, NativeSolver):
            raise UnsupportedModelError(f"{self.case.study.source}: {solver}")
        return solver

    def unstepped(self, backend: str) -> Runner:
        """A runner whose step is still to be set."""
        case, session = self.case, self.session
        if backend == "function":
            pool = session.pool(case.program)
            solver = FunctionSolver(case.problem, pool, case.layout.calls_opensees)
            return Runner(case, session, backend, solver)
        if backend == "opensees":
            return Runner(case, session, backend, self._opensees_solver)
        linear = self.native_solver.linear and not any(r.residual for r in case.responses.items)
        if not is_compiled():
            session.progress("Compiling the native solver; this happens once", 0, 0)
        return Runner(case, session, backend, self.native_solver, linear=linear)

    @cached_property
    def native(self) -> Runner:
        return with_step(self.unstepped("native"), self.native_solver.longest_step)

    def native_seconds(self) -> float:
        """The rough cost of one native sample."""
        return self.native_solver.cost(self.native.step)

    @cached_property
    def _opensees_solver(self) -> opensees.OpenSeesSolver:
        case, session = self.case, self.session
        if not session.has_opensees:
            raise AnalysisError(f"OpenSeesPy cannot be loaded: {opensees.availability().reason}")
        solver = opensees.OpenSeesSolver(case.problem, session.pool(case.program))
        try:
            self.warnings += solver.check(case.nominal())
        except InputError as error:
            raise InputError(f"{case.study.source}: {error}") from None
        return solver

    @cached_property
    def opensees(self) -> Runner:
        case, runner = self.case, self.unstepped("opensees")
        if case.shaking is None:
            return runner
        return with_step(runner, np.inf if case.study.analysis.dt else case.layout.longest_step)

    def at_sound_step(
        self, runner: Runner, work: Callable[[Ledger], Found], stage: str, planned: int, reason: str
    ) -> tuple[Found, Ledger]:
        """Do `work`, and halve the step on the samples that decide; they may yield or strike a stop
        where the means did not. A step that we chose for the native solver is mended.
        """
        analysis = self.case.study.analysis
        ledger = Ledger(runner, stage, planned, reason)
        found = work(ledger)
        if not (runner.step and ledger.deciding):
            return found, ledger
        self.session.progress(f"Checking the time step ({runner.backend})", 0, 0)
        allowed = max(analysis.tolerance, _STEP_TOLERANCE)
        mend = runner.backend == "native" and not (analysis.dt or self.case.has_own_motion)
        deciding = Samples.join(ledger.deciding)
        if runner.linear:  # one check holds at every intensity, and the store has its runs
            deciding = self.session.step_checks.setdefault(runner.fingerprint, deciding)
        finer, change = refined(runner, deciding, lambda _: allowed, _REFINEMENTS if mend else 1)
        if mend and finer.step < runner.step:
            ledger = Ledger(finer, f"{stage}, at a shorter step", planned, reason)
            found = work(ledger)
        if change > allowed:
            self.warnings.append(
                f"The peaks change by {change:.1%} when the time step is halved "
                f"({runner.backend}). Set analysis.dt below {finer.step:.3g} s."
            )
        if runner.backend == "opensees":
            self._check_convergence(ledger, allowed)
        return found, ledger

    def _check_convergence(self, ledger: Ledger, allowed: float) -> None:
        """Show by the peaks that a loose test, the script's or a retry's, lost nothing."""
        runner, solver, changes = ledger.runner, self._opensees_solver, []
        deciding = Samples.join(ledger.deciding)
        if solver.is_loose(deciding, runner.step):
            strict = replace(runner, solver=solver.strict()).run(deciding)
            gaps = self.case.differences(runner.run(deciding).final, strict.final)
            changes.append(float(np.fmax.reduce(gaps.max(axis=1))))
        if ledger.eased:
            changes.append(refined(runner, ledger.eased, lambda _: allowed, 1)[1])
        if not changes:
            return
        ledger.convergence_change = change = float(np.fmax.reduce(changes))
        if change > allowed:
            self.warnings.append(
                f"The peaks change by {change:.1%} under stricter convergence than the script's "
                "own settings or the retries gave. Set a tighter analysis.opensees.test, an "
                "algorithm that iterates, or a shorter analysis.dt."
            )

    def simulate(
        self, work: Callable[[Ledger], Found], stage: str, planned: int, large: bool | None = None
    ) -> tuple[Found, Ledger]:
        """Do `work` on the solver that the run's backend calls for."""
        case, session = self.case, self.session
        if case.is_function:
            runner, reason = self.unstepped("function"), "the model is a function"
        elif case.shaking is None and session.backend != "native":
            runner, reason = self.opensees, "there is no ground motion"
        elif session.backend != "auto":
            runner = self.native if session.backend == "native" else self.opensees
            reason = "it was asked for"
        elif not session.has_opensees:
            runner = self.native
            reason = f"OpenSeesPy cannot be loaded ({opensees.availability().reason})"
            self.warnings.append(f"The native solver ran unchecked, because {reason}.")
        elif not (planned >= LARGE if large is None else large):
            runner, reason = self.opensees, "few samples are needed"
        elif self.refusal:
            runner, reason = self.opensees, self.refusal
        elif done := self.on_native(work, stage, planned):
            return done
        else:
            runner, reason = self.opensees, "the native solver could not stand in for it"
        return self.at_sound_step(runner, work, stage, planned, reason)

    def on_native(
        self, work: Callable[[Ledger], Found], stage: str, planned: int
    ) -> tuple[Found, Ledger] | None:
        """Do `work` natively; None, with a warning, unless OpenSees confirms a few samples."""
        try:
            done = self.at_sound_step(self.native, work, stage, planned, "it is much faster")
        except UnsupportedModelError as error:
            self._set_aside(str(error))
            return None
        if not self.session.has_opensees:
            return done
        # One comparison holds for a linear model at every intensity.
        ledger = done[1]
        confirmed, key = self.session.confirmed, ledger.runner.fingerprint
        if not (self.native.linear and key in confirmed):
            confirmed[key] = self._distance(ledger.runner, Samples.join(ledger.notable))
        if confirmed[key] > self.case.study.analysis.tolerance:
            self._set_aside(
                f"it differs from OpenSees by {confirmed[key]:.1%}."
                if np.isfinite(confirmed[key])
                else f"a sample failed on one solver only. {next(iter(ledger.notes.values()), '')}"
            )
            return None
        ledger.reason = (
            "it is much faster, and agrees with OpenSees within "
            f"{max(confirmed[key], 1e-4):.2%} on a few samples, the most severe among them"
        )
        return done

    def _set_aside(self, cause: str) -> None:
        """Said at once too, because what follows may take a thousand times as long."""
        self.warnings.append(f"The native solver was not used: {cause}".strip().split("\n\n")[0])
        self.session.progress("The native solver cannot stand in for OpenSees here", 0, 0)

    def _distance(self, runner: Runner, samples: Samples) -> float:
        """OpenSees' step is halved while they differ: the error may be its own."""
        self.session.progress("Comparing a few samples with OpenSees", 0, 0)
        native, step = runner.run(samples), runner.step
        peer = self.unstepped("opensees")
        distances = np.full(len(samples), np.inf)
        for halving in range(1 if self.case.has_own_motion else _REFINEMENTS + 1):
            rows = np.flatnonzero(distances > self.case.study.analysis.tolerance)
            if not len(rows):
                break
            exact = replace(peer, step=step / 2**halving).run(samples.take(rows))
            gaps = self.case.differences(native.final[:, rows], exact.final)
            both_failed = ~exact.ok & ~native.ok[rows]
            distances[rows] = np.where(
                both_failed, 0, np.nan_to_num(gaps.max(axis=1), nan=np.inf, posinf=np.inf)
            )
            if np.isinf(distances).any():
                break
        return float(distances.max())
