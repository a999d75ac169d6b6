"""Getting the samples' models from the worker that records the script."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..pitfalls import pitfalls
from ..problem import Floats, Ints, Layout, Program
from ..workers import Job, Pool, Reply, Workers
from . import tape
from .commands import interpret
from .model import Model

_EACH_SAMPLES = 256


def recorder_pool(program: Program) -> Pool:
    return Pool(program, 1, setup=f"{tape.__name__}:install")


def record_one(pool: Workers, p: Mapping[str, Any], timeout: float) -> tuple[Model, tape.Tape]:
    """The model for p, and its commands. A mistake raises InputError."""
    job = Job(f"{tape.__name__}:record_each", (dict(p), (), np.zeros((1, 0))), timeout)
    (recorded,) = pool.call(job).result()
    model = interpret(recorded.commands)
    if model.faults:
        raise InputError(model.faults[0][1])
    return model, recorded


def inspect_model(pool: Workers, p: Mapping[str, Any], timeout: float) -> Layout:
    model, recorded = record_one(pool, p, timeout)
    nodes = {tag: tuple(map(float, node.place)) for tag, node in model.nodes.items()}
    elements = {tag: element.nodes for tag, element in model.elements.items()}
    return Layout(nodes, elements, recorded.read, pitfalls(recorded.commands))


def record(
    pool: Workers,
    parameters: Mapping[str, Any],
    names: tuple[str, ...],
    values: Floats,
    timeout: float,
) -> Iterator[tuple[Ints, Reply]]:
    """Rows with the reply that holds their `Tape`, or one row with its failure."""

    def ask(function: str, rows: Ints) -> Reply:
        request = (dict(parameters), names, values[rows])
        return pool.call(Job(f"{tape.__name__}:{function}", request, timeout))

    everything = np.arange(len(values))
    reply = ask("record_together", everything)
    if reply.value:
        yield everything, Reply("ok", reply.value[0], files=reply.files)
        return
    waiting = np.split(everything, range(_EACH_SAMPLES, len(values), _EACH_SAMPLES))
    while waiting:
        reply = ask("record_each", rows := waiting.pop(0))
        if reply.status == "ok":
            for one in reply.value:
                yield rows[one.rows], Reply("ok", one, files=reply.files)
        elif len(rows) == 1:
            yield rows, reply
        else:  # to find the sample that fails
            waiting[:0] = np.array_split(rows, min(len(rows), 16))
