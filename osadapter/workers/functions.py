"""`function` models, which do everything themselves and return their responses."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.problem import (
    COLLAPSED,
    Extremes,
    Floats,
    History,
    Ints,
    Problem,
    Program,
    Samples,
    thinned,
)
from ..core.versions import installed
from . import sandbox
from .jobs import Job, SampleError, Workers
from .scripts import TrackedParameters, load_entry

# Raise these with any change that can move a sample's numbers.
REVISION = 1
REVISION_WITH_OPENSEES = 2
_JOB_SECONDS = 0.05
_JOB_SAMPLES = 512


@dataclass(frozen=True)
class FunctionLayout:
    names: tuple[str, ...]
    duration: float  # 0 when every response is a number
    read: frozenset[str]
    calls_opensees: bool


def inspect_function(pool: Workers, p: Mapping[str, Any], timeout: float) -> FunctionLayout:
    """Call the function once, to learn its responses."""
    layout: FunctionLayout = pool.call(Job(f"{__name__}:_inspect", p, timeout)).result()
    return layout


class FunctionSolver:
    def __init__(self, problem: Problem, pool: Workers, calls_opensees: bool = False) -> None:
        self._problem, self._pool = problem, pool
        self._revision = REVISION_WITH_OPENSEES if calls_opensees else REVISION
        self._size = 1

    @property
    def version(self) -> str:
        """With that of OpenSeesPy, which the function may use."""
        return f"{self._revision} {installed('openseespy')}"

    def solve(self, samples: Samples, step: float) -> Iterator[tuple[Ints, Extremes]]:
        """Quick samples share a job; if it fails, they run one by one to find the culprit."""
        groups: list[Ints] = []

        def jobs() -> Iterator[Job]:
            start = 0
            while start < len(samples):
                groups.append(np.arange(start, min(start + self._size, len(samples))))
                start += len(groups[-1])
                yield self._job(samples, groups[-1])

        again: list[Ints] = []
        for index, reply in self._pool.map(jobs()):
            if reply.status == "ok":
                extremes = self._judged(reply.value)
                extremes.files, extremes.seconds_each = reply.files, reply.seconds / len(extremes)
                fitting = int(_JOB_SECONDS / max(extremes.seconds_each, 1e-6))
                self._size = max(1, min(fitting, 4 * self._size, _JOB_SAMPLES))
                yield groups[index], extremes
            elif len(groups[index]) == 1:
                yield groups[index], reply.failure(self._problem)
            else:
                again += list(groups[index][:, None])
                self._size = max(1, self._size // 8)
        for index, reply in self._pool.map(self._job(samples, rows) for rows in again):
            extremes = self._judged(reply.value or reply.failure(self._problem))
            extremes.files = reply.files
            yield again[index], extremes

    def _judged(self, extremes: Extremes) -> Extremes:
        """A function cannot be stopped, so its collapse is seen afterwards."""
        if self._problem.collapse:
            extremes.status[extremes.beyond(self._problem.collapse)[:, -1]] = COLLAPSED
        return extremes

    def _job(self, samples: Samples, rows: Ints) -> Job:
        problem = self._problem
        points = [{**problem.parameters, **samples.point(row)} for row in rows.tolist()]
        names = [response.name for response in problem.responses]
        payload = (points, names, problem.time, list(problem.traced), samples.traced[rows])
        return Job(f"{__name__}:_evaluate", payload, problem.timeout)


def _call(program: Program, p: TrackedParameters) -> tuple[dict[str, Floats], Floats]:
    """The responses as histories or single values, and the histories' instants."""
    if sandbox.current:
        sandbox.current.reset()
    if ops := sys.modules.get("openseespy.opensees"):
        ops.wipe()
    returned, who = load_entry(program)(p), f"{program.path.name}:{program.entry}"
    if not isinstance(returned, Mapping) or not returned.keys() - {"time"}:
        raise SampleError(f"{who} must return a dict of responses, not {returned!r:.60}")
    values = {}
    for name, value in returned.items():
        array = np.atleast_1d(value)
        if array.dtype.kind not in "fiub" or array.ndim > 1 or not array.size:
            raise SampleError(f"{who}: '{name}' must be a number or a history, not {value!r:.60}")
        values[str(name)] = array.astype(float)
    instants = values.pop("time", None)
    longest = max(map(len, values.values()))
    if instants is None:
        return values, np.arange(longest, dtype=float)
    fits = all(len(value) in (1, len(instants)) for value in values.values())
    if not fits or not np.all(np.diff(instants) > 0):
        raise SampleError(f"{who}: 'time' must rise, and be as long as each history")
    return values, instants


def _inspect(program: Program, given: dict[str, Any]) -> FunctionLayout:
    values, instants = _call(program, p := TrackedParameters(given))
    duration = float(instants[-1]) if len(instants) > 1 else 0.0
    calls_opensees = "openseespy.opensees" in sys.modules
    return FunctionLayout(tuple(values), duration, frozenset(p.read), calls_opensees)


def _evaluate(program: Program, payload: tuple[Any, ...]) -> Extremes:
    points, names, grid, traced, keep = payload
    extremes = Extremes.blank(len(points), len(names), len(grid))
    for row, point in enumerate(points):
        values, instants = _call(program, TrackedParameters(point))
        for column, name in enumerate(names):
            if name not in values:
                raise SampleError(f"the function did not return '{name}' for this sample")
            if not np.isfinite(value := values[name]).all():
                raise SampleError(f"'{name}' is NaN or infinite", "not-finite")
            if len(value) == 1:
                extremes.low[row, column] = extremes.high[row, column] = value[0]
                continue
            marks = np.clip(np.searchsorted(instants, grid + 1e-9, "right") - 1, 0, len(value) - 1)
            marks[-1] = len(value) - 1
            extremes.low[row, column] = np.minimum.accumulate(value)[marks]
            extremes.high[row, column] = np.maximum.accumulate(value)[marks]
        if keep[row] and len(instants) > 1:
            kept = np.arange(0, len(instants), thinned(len(instants)))
            rows = [values[names[i]].take(kept, mode="clip") for i in traced]
            extremes.histories[row] = History(instants[kept], np.array(rows))
    return extremes
