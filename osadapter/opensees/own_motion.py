"""Measuring the ground motion that a script applies itself. This runs in a worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Floats, Program
from ..scripts.commands import Command, named, patterns, series_of
from ..scripts.pitfalls import change_not_repeated
from ..scripts.playing import play
from ..scripts.rehearsal import Rehearsal
from ..workers.jobs import SampleError
from .loading import load


@dataclass(frozen=True)
class OwnMotion:
    name: str
    directions: tuple[int, ...]
    step: float
    ground: Floats  # (directions, points) in the model's units, at the script's own steps
    warnings: tuple[Caution, ...]


def find(program: Program, p: dict[str, Any]) -> OwnMotion:
    """A job. The motion lasts as long as the script means to analyse it."""
    watch = Rehearsal(load(), program.takeover)
    try:
        play(program, p, watch)
        misled = watch.endless
    except Exception:
        misled = not watch.new_clock
    if misled:
        play(program, p, watch := Rehearsal(load(), program.takeover, really=True))
    if watch.lacking:
        raise SampleError(
            f"{program.path.name}: the file of its motion, {watch.lacking[0]}, was not found. Add "
            "it, or give the motion in [excitation]."
        )
    if watch.endless or not watch.steps or min(watch.steps) <= 0:
        raise SampleError(
            f"{program.path.name}: cannot tell how long the script's own earthquake analysis "
            "lasts. Give the motion in [excitation]."
        )
    step = max(watch.steps, key=lambda length: length * watch.steps[length])
    count = round(sum(length * number for length, number in watch.steps.items()) / step)
    commands = watch.before
    directions = own_directions(commands)
    ground = measure(watch.ops, commands, directions, watch.start, step, count)
    shaking = [pattern for pattern in patterns(commands) if pattern.shakes]
    warnings = [change_not_repeated(command) for command in watch.changes[:1]]
    if any(pattern.parts for pattern in shaking):
        warnings.append(
            Caution(
                "absolute-responses",
                "The script moves its supports, so displacements, velocities and accelerations are "
                "absolute, and not relative to the ground.",
            )
        )
    elif not ground.any() and not any(one.command.option("-vel0") for one in shaking):
        raise SampleError(
            f"{shaking[0].command.place}: the script's own ground motion is zero throughout. If it "
            "is read from a file, OpenSees may not have found it; it says nothing then."
        )
    series = [series_of(pattern, commands) for pattern in shaking]
    files = [Path(file).name for one in series if one and (file := one.option("-filePath"))]
    name = ", ".join(dict.fromkeys(files)) or shaking[0].command.place
    return OwnMotion(name, directions, step, ground, tuple(warnings))


def own_directions(commands: Sequence[Command]) -> tuple[int, ...]:
    found: set[int] = set()
    for pattern in patterns(commands):
        if pattern.command.arguments[0] == "UniformExcitation":
            found.add(int(pattern.command.arguments[2]))
        for imposed in named(pattern.parts, "imposedMotion", "imposedSupportMotion"):
            found.add(int(imposed.arguments[1]))
    return tuple(sorted(found))


def measure(
    ops: Any,
    commands: Sequence[Command],
    directions: Sequence[int],
    start: float,
    step: float,
    steps: int,
) -> Floats:
    """(directions, steps + 1). This wipes the model.

    The script's patterns shake a free mass, whose relative acceleration is minus the ground's. So
    any kind of series, factor and start time means just what it means to OpenSees.
    """
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)  # in one dimension, OpenSees shakes dof 1 alone
    ops.node(1, 0.0, 0.0, 0.0, "-mass", *[1.0] * 6)
    uniform = [
        p.command for p in patterns(commands) if p.command.arguments[0] == "UniformExcitation"
    ]
    used = {command.option(flag) for command in uniform for flag in ("-accel", "-vel", "-disp")}
    for tag, series in {c.arguments[1]: c for c in named(commands, "timeSeries")}.items():
        if tag in used:
            ops.timeSeries(*series.arguments)
    for kind, tag, direction, *rest in (command.arguments for command in uniform):
        ops.pattern(kind, tag, directions.index(direction) + 1, *rest)
    ops.setTime(start)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.algorithm("Linear")
    ops.integrator("Newmark", 0.5, 0.25, "-form", "A")
    ops.analysis("Transient")
    ground = np.zeros((steps + 1, len(directions)))
    for row in ground[1:]:
        ops.analyze(1, step)
        row -= ops.nodeAccel(1)[: len(directions)]
    return ground.T.copy()
