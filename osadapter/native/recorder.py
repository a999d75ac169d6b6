"""Getting the samples' models from the workers that record the script."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.problem import Floats, Ints, Layout, Problem, Program, vertical_direction
from ..errors import InputError
from ..scripts.commands import OUTPUT, named
from ..scripts.pitfalls import load_pitfalls, model_pitfalls
from ..workers import Job, Pool, Reply, Workers
from . import recording, stand_in
from .model import Model
from .reading.commands import interpret

_STAND_IN_SAMPLES = 256  # in one job
_REAL_SAMPLES = 32
_FEW_SAMPLES = 8
_SAME_ANSWERS = 1e-7  # our eigenvalues and OpenSees'


def recorder_pool(program: Program) -> Pool:
    return Pool(program, 1, setup=f"{stand_in.__name__}:install")


def _job_for_one(p: Mapping[str, Any], timeout: float, own_motion: bool = False) -> Job:
    request = (dict(p), (), np.zeros((1, 0)), own_motion)
    return Job(f"{recording.__name__}:record_each", request, timeout)


def _model(recorded: recording.Recording) -> Model:
    model = interpret(recorded.commands)
    if model.faults:
        raise InputError(model.faults[0][1])
    return model


def record_one(
    pool: Workers, p: Mapping[str, Any], timeout: float
) -> tuple[Model, recording.Recording]:
    """The model for p, and its commands. A mistake raises InputError."""
    reply = pool.call(_job_for_one(p, timeout))
    (recorded,) = reply.result()
    return _model(recorded), replace(recorded, read_as=reply.read_as)


def inspect_model(pool: Workers, p: Mapping[str, Any], timeout: float) -> Layout:
    """For a machine without OpenSees."""
    model, recorded = record_one(pool, p, timeout)
    nodes = {tag: tuple(map(float, node.place)) for tag, node in model.nodes.items()}
    elements = {tag: element.nodes for tag, element in model.elements.items()}
    commands = recorded.commands
    shakes = bool(named(commands, "takeover"))
    warnings = (*load_pitfalls(commands, shakes), *model_pitfalls(commands))
    places = np.array(list(nodes.values()), ndmin=2)
    held = [len(node.fixed) >= places.shape[1] for node in model.nodes.values()]
    return Layout(
        nodes,
        elements,
        recorded.read,
        warnings,
        shakes=shakes,
        analyses=bool(named(commands, "analyze")),
        vertical=vertical_direction(places, places[held], np.zeros(3)) if nodes else 3,
        read_as=recorded.read_as,
        fixed={
            t: tuple(d + 1 for d in node.fixed) for t, node in model.nodes.items() if node.fixed
        },
        ties=tuple({(a, b): None for (b, _), row in model.ties.items() for a, _ in row}),
    )


class Recorder:
    """Records with the stand-in where that gives the true commands, and else through OpenSees."""

    def __init__(
        self, problem: Problem, quick: Workers, real: Workers | None, p: Mapping[str, Any]
    ) -> None:
        """`p` is a typical sample, whose model is `typical`.

        `quick` has the stand-in for OpenSees. `real` has OpenSees, for scripts that question it.
        """
        self._problem, self._real = problem, real
        self._quick: Workers | None = quick
        self.is_together = False  # whether one run of the script served for all the last samples
        self._last: tuple[object, list[tuple[Ints, Reply]]] = (None, [])
        job = _job_for_one(p, problem.timeout, problem.own_motion)
        reply = quick.call(job)
        commands = reply.value[0].commands if reply.value else None
        asks = not commands or named(commands, "eigen", *OUTPUT)
        if real and (asks or problem.program.form != "build"):
            reply = real.call(job)
            if not (
                commands and recording.same(commands, reply.result()[0].commands, 0, _SAME_ANSWERS)
            ):
                self._quick = None
        self.typical = _model(reply.result()[0])
        # For one sample of a frame, OpenSees finds the modes sooner than we do.
        frame = commands and named(commands, "eigen") and self.typical.beyond_springs()
        self._singly_on_real = bool(real and frame)

    def record(self, names: tuple[str, ...], values: Floats) -> Iterator[tuple[Ints, Reply]]:
        """Rows with the reply that holds their `Recording`, or one row with its failure."""
        if len(values) > _FEW_SAMPLES:
            return self._record(names, values)
        # Choosing the time step asks for the same few again and again.
        asked, replies = self._last
        if asked != (names, values.tolist()) or any(one.status != "ok" for _, one in replies):
            self._last = (names, values.tolist()), list(self._record(names, values))
        return iter(self._last[1])

    def _record(self, names: tuple[str, ...], values: Floats) -> Iterator[tuple[Ints, Reply]]:
        problem = self._problem

        def job(function: str, rows: Ints) -> Job:
            request = (dict(problem.parameters), names, values[rows], problem.own_motion)
            return Job(f"{recording.__name__}:{function}", request, problem.timeout)

        def each(pool: Workers, rows: Ints, size: int) -> Iterator[tuple[Ints, Reply]]:
            waiting = np.split(rows, range(size, len(rows), size))
            while waiting:
                jobs = [job("record_each", part) for part in waiting]
                failed = []
                for index, reply in pool.map(jobs):
                    part = waiting[index]
                    if reply.status == "ok":
                        for one in reply.value:
                            seconds = reply.seconds * len(one.rows) / len(part)
                            yield part[one.rows], replace(reply, value=one, seconds=seconds)
                    elif len(part) == 1:
                        yield part, reply
                    else:  # to find the sample that fails
                        failed += np.array_split(part, min(len(part), 16))
                waiting = failed

        left = np.arange(len(values))
        if self._quick:
            reply = self._quick.call(job("record_together", left))
            self.is_together = bool(reply.value)
            if reply.value:
                yield left, replace(reply, value=reply.value[0])
                return
        if self._quick and not self._singly_on_real:
            asking = []  # a sample may ask what the typical one did not
            for rows, reply in each(self._quick, left, _STAND_IN_SAMPLES):
                if reply.status == "ok" or not self._real:
                    yield rows, reply
                else:
                    asking += rows.tolist()
            left = np.array(asking, np.int64)
        if self._real and len(left):
            yield from each(self._real, left, _REAL_SAMPLES)
