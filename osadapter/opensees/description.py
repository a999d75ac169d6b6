"""What `osadapter inspect` shows of a built model. This runs in a worker."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.problem import Program, vertical_axis
from ..scripts.commands import Command, named, patterns, series_of
from ..scripts.values import Assignment
from ..scripts.watching import Watch
from . import model, modes
from .loading import load
from .masses import element_masses, nodal_mass
from .shaking import remove_own_motion
from .survey import stance

_MODES = 3
_SHOWN_WORDS = 10


@dataclass(frozen=True)
class Description:
    dimensions: int
    elements: dict[str, int]  # how many of each type
    eigenvalues: list[float]
    nodal_mass: list[float]  # along each axis
    weight: float  # the static load along the vertical
    extent: float
    floors: list[float]  # the heights that carry mass, from the lowest support
    top: int  # a node to watch: the highest with mass, or the one that a static load moves most
    top_dof: int
    damping_commands: list[str]
    motion_factors: list[float]
    takeover: str  # where the script's earthquake analysis starts, if it has one
    lacking: list[str]  # the files of its motion that were not found
    settings: list[str]
    assignments: list[Assignment]


def describe(program: Program, p: dict[str, Any]) -> Description:
    watch = Watch(load(), program.takeover)
    played = model.run(program, p, watch, noting=True)
    ops, commands = watch.ops, list(watch.commands)
    remove_own_motion(model.make_ready(watch))
    tags = ops.getNodeTags()
    places, supports, load_on = stance(watch)
    dimensions, vertical = places.shape[1], vertical_axis(places, supports, load_on)
    heights = places[:, vertical] - (supports if len(supports) else places)[:, vertical].min()
    masses = np.array([max(ops.nodeMass(tag)[:dimensions], default=0) for tag in tags])
    # Scripts give joints a token mass, to help the solution along.
    heavy = masses > 0.01 * masses.max()
    moved = np.array([(*ops.nodeDisp(tag), 0.0, 0.0)[:dimensions] for tag in tags])
    if heavy.any() or watch.takeover or not moved.any():
        rank = np.where(heavy | ~heavy.any(), heights, -np.inf)
        top, top_dof = int(np.flatnonzero(rank == rank.max())[0 if heights.any() else -1]), 0
    else:
        top, top_dof = divmod(int(np.abs(moved).argmax()), dimensions)
    eigenvalues: list[float] = []
    with suppress(Exception):  # a model without mass has none
        eigenvalues = modes.lowest(watch, _MODES)
    shaking = [(p.command, series_of(p, commands)) for p in patterns(commands) if p.shakes]
    regions = [command for command in named(commands, "region") if "-rayleigh" in command.arguments]
    damping = [*named(commands, "rayleigh", "modalDamping", "modalDampingQ"), *regions]
    return Description(
        dimensions,
        dict(Counter(map(ops.eleType, ops.getEleTags())).most_common()),
        eigenvalues,
        [nodal_mass(ops, axis + 1) for axis in range(dimensions)],
        abs(float(load_on[vertical])) if dimensions > 1 else 0.0,
        float(np.ptp(places, axis=0).max()),
        sorted({float(f"{height:.6g}") for height in heights[heavy] if height > 0}),
        tags[top],
        top_dof + 1,
        [f"{_text(command)} ({command.place})" for command in damping],
        [c.option("-fact", 1.0) * series.option("-factor", 1.0) for c, series in shaking if series],
        watch.takeover.place if watch.takeover else "",
        watch.lacking,
        [_text(Command(name, words, "", 0)) for name, words in watch.settings.items()],
        played.assignments,
    )


def measure(program: Program, p: dict[str, Any]) -> tuple[list[float], float | None]:
    """The elements' mass along each axis, and the first mode's damping ratio."""
    watch = model.build(program, p)
    remove_own_motion(watch)
    ops, damping = watch.ops, None
    places = [ops.nodeCoord(tag) for tag in ops.getNodeTags()]
    axes = range(1, max(map(len, places)) + 1)
    masses = [sum(part.mass for part in element_masses(ops, axis).values()) for axis in axes]
    with suppress(Exception):
        size = max(abs(value) for place in places for value in place)
        # Measuring the masses spoils a model: where ties are chained, its hinges may yield.
        remove_own_motion(watch := model.build(program, p))
        damping = modes.first_mode_damping(watch, size or 1.0)
    return masses, damping


def _text(command: Command) -> str:
    words = [f"{word:.4g}" if isinstance(word, float) else str(word) for word in command.arguments]
    if len(words) > _SHOWN_WORDS:
        words = [*words[:2], "...", *words[-5:]]
    return " ".join([command.name, *words])
