"""OpenSees as a solver: one job for each sample."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..problem import Extremes, Ints, Layout, Problem, Program, Samples
from ..versions import installed
from ..workers import Job, Workers
from . import model, transient

REVISION = 1  # of this package: raise it with any change that can move a sample's numbers


def inspect_model(pool: Workers, p: Mapping[str, Any], timeout: float) -> Layout:
    """Build the model once. A mistake in the script raises InputError."""
    layout: Layout = pool.call(Job(f"{model.__name__}:inspect", dict(p), timeout)).result()
    return layout


class OpenSeesSolver:
    def __init__(self, problem: Problem, pool: Workers) -> None:
        self._problem, self._pool = problem, pool

    @cached_property
    def version(self) -> str:
        """With OpenSeesPy's version where the samples run."""
        return str(self._pool.call(Job(f"{__name__}:_version", None, 600)).result())

    def check(self, samples: Samples) -> None:
        """Raise InputError for a response, direction or setting that the model does not have."""
        self._pool.call(self._job("check", samples, 0, 0.0)).result()

    def solve(self, samples: Samples, step: float) -> Iterator[tuple[Ints, Extremes]]:
        jobs = (self._job("analyse", samples, row, step) for row in range(len(samples)))
        for row, reply in self._pool.map(jobs):
            extremes = reply.value if reply.status == "ok" else reply.failure(self._problem)
            extremes.files = reply.files
            yield np.array([row]), extremes

    def _job(self, function: str, samples: Samples, row: int, step: float) -> Job:
        problem, one = self._problem, samples.take(slice(row, row + 1))
        request = transient.Request(
            problem.responses,
            tuple(problem.shaking.directions),
            problem.shaking.ground(one.motion, one.noise)[0] * one.scale[0],
            problem.shaking.grid(int(one.motion[0]))[0],
            step,
            problem.time,
            problem.traced if one.traced[0] else (),
            dict(problem.settings),
        )
        p = {**problem.parameters, **one.point(0)}
        return Job(f"{transient.__name__}:{function}", (p, request), problem.timeout)


def _version(program: Program, _: None) -> str:
    return f"{REVISION} {installed('openseespy')}"
