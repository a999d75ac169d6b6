"""OpenSees as a solver: one job for each sample."""

import math
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Extremes, Floats, Ints, Layout, Problem, Program, Samples
from ..core.versions import installed
from ..workers import Job, Reply, Workers
from . import own_motion, static, survey, transient, trial

REVISION = 3  # of this package and `scripts`: raise it with any change that can move a number


def inspect_model(
    pool: Workers, p: Mapping[str, Any], timeout: float, directions: tuple[int, ...] = ()
) -> Layout:
    """Run the script once. A mistake in it raises InputError."""

    def job(probing: bool) -> Job:
        request = survey.Request(directions, probing)
        return Job(f"{survey.__name__}:survey", (dict(p), request), timeout)

    reply = pool.call(job(probing=True))
    if reply.status in ("crash", "exit", "error"):
        reply = pool.call(job(probing=False))
    layout: Layout = reply.result()
    return replace(layout, read_as=reply.read_as)


def find_own_motion(pool: Workers, p: Mapping[str, Any], timeout: float) -> own_motion.OwnMotion:
    job = Job(f"{own_motion.__name__}:find", dict(p), timeout)
    found: own_motion.OwnMotion = pool.call(job).result()
    return found


class OpenSeesSolver:
    def __init__(self, problem: Problem, pool: Workers) -> None:
        self._problem, self._pool = problem, pool
        self._trial: trial.Trial | None = None
        self._strict = False

    @cached_property
    def _versions(self) -> str:
        return str(self._pool.call(Job(f"{__name__}:_version", None, 600)).result())

    @property
    def version(self) -> str:
        """With OpenSeesPy's version where the samples run."""
        return f"{self._versions} strict" if self._strict else self._versions

    def strict(self) -> Self:
        """The same, with our convergence test in place of the script's."""
        other = copy(self)
        other._strict = True
        return other

    def until(self, time: Floats) -> Self:
        """The same, for the start of each motion: up to the last of these instants."""
        other = copy(self)
        other._problem = replace(self._problem, time=time)
        return other

    @property
    def is_linear(self) -> bool:
        """Whether the model, once it is checked, answered a wide swing as a linear one does."""
        return bool(self._trial and self._trial.linear_mass)

    def skip_trial(self) -> None:
        """Run the script for samples alone. It is then not taken for linear, which costs time."""
        self._trial = trial.Trial()

    def check(self, samples: Samples) -> tuple[Caution, ...]:
        """Warnings. A response, direction or setting that the model lacks raises InputError."""
        if self._problem.shaking is None:
            self._pool.call(self._job(samples, 0, np.inf)).result()
            return ()
        self._ask("check", samples, np.inf).result()
        return self._try_out(samples).warnings

    def is_loose(self, samples: Samples, step: float) -> bool:
        """Whether the script's convergence settings are used, and accept more than ours would."""
        return bool(self._ask("is_loose", samples, step).value)

    def _ask(self, function: str, samples: Samples, step: float) -> Reply:
        job = replace(self._job(samples, 0, step), function=f"{trial.__name__}:{function}")
        return self._pool.call(job)

    def _try_out(self, samples: Samples) -> trial.Trial:
        if self._trial is None:
            self._trial = self._ask("try_out", samples, np.inf).value or trial.Trial()
        return self._trial

    def solve(self, samples: Samples, step: float) -> Iterator[tuple[Ints, Extremes]]:
        if self._problem.shaking is not None:
            self._try_out(samples)
        jobs = (self._job(samples, row, step) for row in range(len(samples)))
        for row, reply in self._pool.map(jobs):
            extremes = reply.value if reply.status == "ok" else reply.failure(self._problem)
            extremes.files, extremes.seconds_each = reply.files, reply.seconds
            yield np.array([row]), extremes

    def _job(self, samples: Samples, row: int, step: float) -> Job:
        problem, one = self._problem, samples.take(slice(row, row + 1))
        p = {**problem.parameters, **one.point(0)}
        if problem.shaking is None:
            return Job(
                f"{static.__name__}:analyse",
                (p, problem.responses, problem.collapse),
                problem.timeout,
            )
        motion_step = problem.shaking.grid(int(one.motion[0]))[0]
        points = math.ceil(problem.time[-1] / motion_step - 1e-6) + 1
        request = transient.Request(
            problem.responses,
            tuple(problem.shaking.directions),
            problem.shaking.ground(one.motion, one.noise)[0, :, :points] * one.scale[0],
            motion_step,
            step,
            problem.time,
            problem.traced if one.traced[0] else (),
            dict(problem.settings),
            problem.own_motion,
            self._strict,
            self._trial.linear_mass if self._trial else 0.0,
            problem.collapse,
        )
        return Job(f"{transient.__name__}:analyse", (p, request), problem.timeout)


def _version(program: Program, _: None) -> str:
    return f"{REVISION} {installed('openseespy')}"
