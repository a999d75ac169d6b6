"""The solvers of one case, each made when it is first needed, and the choice between them."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from .. import opensees
from ..core.cautions import Caution
from ..core.problem import Solver
from ..errors import AnalysisError, InputError, UnsupportedModelError, blaming
from ..native.recorder import Recorder
from ..native.solver import NativeSolver
from ..study.case import Case
from ..workers import FunctionSolver
from .fallback import WithFallback
from .runner import Runner
from .session import Session
from .step import with_step

# To hand a sample to a worker and store it. Other samples go many at a time.
_HANDLING_SECONDS = {"opensees": 1e-3, "function": 2e-5, "native": 2e-5}


class SetAside(Exception):
    """The native solver failed its check, in work that OpenSees was not to take over."""


class Solvers:
    def __init__(self, case: Case, session: Session, is_checked: bool = False) -> None:
        """`is_checked` if the method is one that a simulation checks."""
        self.case, self.session = case, session
        self.warnings: list[Caution] = []
        self.is_native_only = False
        self._is_checked = is_checked

    def with_analysis(self, **keys: object) -> Self:
        """The same solvers and warnings, with these keys of [analysis] set anew."""
        other, study = copy(self), self.case.study
        study = study.model_copy(update={"analysis": study.analysis.model_copy(update=keys)})
        other.case = replace(self.case, study=study)
        for name in {"native", "opensees"} & vars(self).keys():
            setattr(other, name, replace(getattr(self, name), case=other.case))
        return other

    def natively(self) -> Self:
        """For work that only the native solver can afford. Without it, SetAside is raised."""
        other = copy(self)
        other.is_native_only = True
        return other

    def set_aside(self, cause: str) -> None:
        """From now on, the native solver counts as refusing this case."""
        self._native_solver = UnsupportedModelError(cause)

    @cached_property
    def _native_solver(self) -> NativeSolver | UnsupportedModelError:
        case, session = self.case, self.session
        if case.is_function:
            return UnsupportedModelError("a function model runs as it is, on no solver of ours")
        if case.shaking is None:
            return UnsupportedModelError(
                "the native solver runs time histories, not static studies"
            )

        def record() -> Recorder:
            # Its eigen may have to be compiled.
            session.say("Reading the model for the native solver")
            real = session.pool(case.program) if session.loads_opensees else None
            return Recorder(case.problem, session.recorder(case.program), real, case.means)

        try:
            model = (case.program, case.parameters, case.means, case.has_own_motion)
            recorder = session.remembered("recorder", (model, case.problem.timeout), record)
            return NativeSolver(case.problem, recorder, session.workers)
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
            may_collapse = bool(case.limits.collapse)
            return Runner(case, session, backend, self.opensees_solver, may_collapse=may_collapse)
        in_proportion = not any(r.residual or r.parts for r in case.responses.recorded)
        linear = self.native_solver.linear and in_proportion and not case.limits.collapse
        if not self.native_solver.is_compiled:
            session.say("Compiling the native solver; this happens once for each kind of model")
        may_collapse = self.native_solver.model.may_collapse or bool(case.limits.collapse)
        starter = self.native_solver.start if session.workers > 1 else None
        return Runner(case, session, backend, self._backed_up(), 0.0, linear, may_collapse, starter)

    def _backed_up(self) -> Solver:
        """If the native solver was asked for, its word stands on which values are out of range."""
        session, statuses = self.session, ["not-converged", "not-finite"]
        if not session.loads_opensees:
            return self.native_solver
        if session.has_opensees:
            statuses.append("error")
        version = f"{opensees.REVISION} {opensees.availability().version}"
        return WithFallback(self.native_solver, lambda: self._checked_opensees, version, statuses)

    @cached_property
    def native(self) -> Runner:
        return with_step(self.unstepped("native"), self.native_solver.longest_step)

    def prepare_for_check(self) -> None:
        """Compile the native solver while OpenSees runs the method's samples."""
        is_wanted = self.case.is_random and self.case.study.analysis.verify is not False
        if self._is_checked and is_wanted and not self.refusal:
            self.native_solver.compile_ahead(self.case.nominal())

    def native_seconds(self) -> float:
        """The rough cost of one native sample."""
        return self.native_solver.cost(self.native.step)

    def seconds_each(self, runner: Runner) -> float:
        """What one sample costs on one core. The native kernel's part is reckoned, not timed."""
        kernel = self.native_solver.cost(runner.step) if runner.backend == "native" else 0.0
        return kernel + runner.seconds_each() + _HANDLING_SECONDS[runner.backend]

    @property
    def opensees_solver(self) -> opensees.OpenSeesSolver:
        if self.session.backend == "native":
            raise InputError(
                f"{self.case.study.source}: this method needs both solvers; leave out --backend"
            )
        if not self.session.has_opensees:
            raise AnalysisError(f"OpenSeesPy cannot be loaded: {opensees.availability().reason}")
        return self._checked_opensees

    @cached_property
    def _checked_opensees(self) -> opensees.OpenSeesSolver:
        case, session = self.case, self.session
        solver = opensees.OpenSeesSolver(case.problem, session.pool(case.program))
        with blaming(case.study.source):
            self.warnings += solver.check(case.nominal())
        return solver

    @cached_property
    def opensees(self) -> Runner:
        case, runner = self.case, self.unstepped("opensees")
        if case.shaking is None:
            return runner
        return with_step(runner, np.inf if case.study.analysis.dt else case.layout.longest_step)

    def required(self, many_samples: bool) -> tuple[Runner, str] | None:
        """The solver that has to run, and why. None if the native one may stand in for OpenSees."""
        case, session = self.case, self.session
        if case.is_function:
            return self.unstepped("function"), "the model is a function"
        if case.shaking is None and session.backend != "native":
            return self.opensees, "there is no ground motion"
        if session.backend != "auto":
            return self.native if session.backend == "native" else self.opensees, "it was asked for"
        if not session.has_opensees:
            reason = f"OpenSeesPy cannot be loaded ({opensees.availability().reason})"
            self.warnings.append(
                Caution("native-unchecked", f"The native solver ran unchecked, because {reason}.")
            )
            return self.native, reason
        if not (many_samples or self.is_native_only):
            return self.opensees, "few samples are needed"
        if self.refusal:
            return self.opensees, self.refusal
        return None
