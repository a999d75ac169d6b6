"""Recording a script's commands, through OpenSees or its stand-in. This runs in a worker.

With the stand-in, the script is first run once for many samples, with a `Varying` for each
variable. A script that needs plain numbers (`if`, `float`, `math.sqrt`) is run for each instead.
"""

import hashlib
from collections import defaultdict
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..core.files import HowRead
from ..core.problem import Floats, Ints, Program
from ..scripts.commands import OUTPUT, Command, patterns, series_of
from ..scripts.imports import OPENSEES
from ..scripts.playing import play
from ..scripts.varying import Varying, is_varying, together, with_arrays
from ..scripts.watching import Watch
from ..workers.jobs import SampleError
from . import stand_in


@dataclass(frozen=True)
class Recording:
    """The commands of the samples `rows`, which differ in nothing but floating-point values.

    The script's ground motion is left out. If it ran up to it, the last command is `takeover`.
    """

    rows: Ints
    commands: list[Command]
    read: frozenset[str]
    read_as: tuple[HowRead, ...] = ()


def _run(
    program: Program, p: dict[str, Any], own_motion: bool
) -> tuple[list[Command], frozenset[str]]:
    watch = Watch(import_module(OPENSEES), program.takeover)
    stand_in.unanswered.clear()
    stand_in.unwritten.clear()
    read: frozenset[str] = frozenset()
    try:
        read = play(program, p, watch).read
    except Exception:
        # A command that we do not know returned None; its refusal says more than this error.
        if watch.keeps_time or stand_in.unanswered or any(map(is_varying, p.values())):
            raise
        from .queries import has_refusals  # here, because it loads Numba

        if not has_refusals(watch.commands):
            raise
    for what in stand_in.unanswered:  # the script caught the error, and went on in ignorance
        raise SampleError(f"the script {what}, which only OpenSees itself can answer")
    return _without_motion(watch, own_motion), read


def _without_motion(watch: Watch, own_motion: bool) -> list[Command]:
    """For the script's own motion, `takeover` holds a digest of it and then its factors."""
    commands, digest, factors = watch.commands, hashlib.sha256(), []
    left_out, still_used = set(), set()
    for pattern in patterns(commands):
        command, series = pattern.command, series_of(pattern, commands)
        uniform = command.arguments[0] == "UniformExcitation" and series
        if not series or not uniform or {"-vel0", "-vel", "-disp"} & set(_texts(command)):
            still_used.add(id(series))
            continue
        left_out |= {id(command), id(series)}
        if own_motion:
            factors.append(1.0 * command.option("-fact", 1.0) * series.option("-factor", 1.0))
            digest.update(_shape(command, "-fact") + _shape(series, "-factor"))
    kept = [
        command._replace(arguments=()) if command.name in OUTPUT else command
        for command in commands
        if id(command) not in left_out - still_used
    ]
    if last := watch.takeover:
        kept.append(last._replace(name="takeover", arguments=(digest.hexdigest(), *factors)))
    return kept


def _texts(command: Command) -> list[str]:
    return [word for word in command.arguments if type(word) is str]


def _shape(command: Command, flag: str) -> bytes:
    """All of a series or a pattern but its factor, with the contents of the files that it names."""
    parts = []
    for before, word in zip(("", *command.arguments), command.arguments, strict=False):
        after = before if type(before) is str else ""
        if after in ("-filePath", "-fileTime", "-file") and Path(word).is_file():
            parts.append(Path(word).read_bytes())
        elif after != flag:
            parts.append(repr(word).encode())
    return b" ".join(parts)


def record_together(program: Program, request: tuple[Any, ...]) -> list[Recording] | None:
    """One run for all samples, or None unless single runs bear it out."""
    parameters, names, values, own_motion = request
    columns = {name: Varying(values[:, i].copy()) for i, name in enumerate(names)}
    probes = {0, *values[:, :4].argmin(axis=0), *values[:, :4].argmax(axis=0)}
    try:
        with together():
            commands, read = _run(program, parameters | columns, own_motion)
            commands = with_arrays(commands)
        for row in sorted(probes)[: 3 if len(commands) > 500 else None]:
            point = dict(zip(names, values[row].tolist(), strict=True))
            if not same(commands, _run(program, parameters | point, own_motion)[0], int(row)):
                return None
    except Exception:
        return None
    return [Recording(np.arange(len(values)), commands, read)]


def same(many: list[Command], single: list[Command], row: int = 0, within: float = 1e-12) -> bool:
    """Whether sample `row` of the first commands is the second."""
    if [(c.name, len(c.arguments)) for c in many] != [(c.name, len(c.arguments)) for c in single]:
        return False
    for first, second in zip(many, single, strict=True):
        for a, b in zip(first.arguments, second.arguments, strict=True):
            mine = a[row] if isinstance(a, np.ndarray) else a
            numeric = isinstance(mine, float) and isinstance(b, int | float)
            if not (abs(mine - b) <= within * abs(b) if numeric else mine == b):
                return False
    return True


def record_each(program: Program, request: tuple[Any, ...]) -> list[Recording]:
    """A run for each sample; those of one shape are stacked."""
    parameters, names, values, own_motion = request
    groups: dict[Any, list[tuple[int, list[float]]]] = defaultdict(list)
    models: dict[Any, tuple[list[Command], frozenset[str]]] = {}
    for row, point in enumerate(values.tolist()):
        p = parameters | dict(zip(names, point, strict=True))
        commands, read = _run(program, p, own_motion)
        words = [word for command in commands for word in (command.name, *command.arguments)]
        shape = (
            *(None if isinstance(word, float) else repr(word) for word in words),
            *(command.outcome.code for command in commands if command.outcome),
        )
        groups[shape].append((row, [word for word in words if isinstance(word, float)]))
        models.setdefault(shape, (commands, read))
    recordings = []
    for shape, members in groups.items():
        commands, read = models[shape]
        table: Floats = np.array([numbers for _, numbers in members]).T
        columns = (float(c[0]) if (c == c[0]).all() else c.copy() for c in table)
        stacked = [
            c._replace(
                arguments=tuple(next(columns) if isinstance(a, float) else a for a in c.arguments)
            )
            for c in commands
        ]
        recordings.append(Recording(np.array([row for row, _ in members]), stacked, read))
    return recordings
