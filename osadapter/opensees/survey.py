"""Looking the model over at the means, for what would spoil the answer quietly. In a worker."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Floats, Layout, Program, vertical_axis, vertical_direction
from ..scripts.ahead import Lookout
from ..scripts.commands import named, patterns
from ..scripts.costs import DrawingClock, discarded_analyses
from ..scripts.pitfalls import (
    change_not_repeated,
    damping_left_out,
    load_pitfalls,
    model_pitfalls,
)
from ..scripts.watching import Watch
from ..workers import sandbox
from . import model, modes
from .convergence import own_settings
from .equations import handler_fault, own_handler
from .loading import load
from .masses import element_masses, nodal_mass
from .own_motion import own_directions
from .shaking import remove_own_motion
from .stages import pushover, since_reset
from .ties import Ties

_LATERAL_SHARE = 0.01
_MASS_ERROR = 0.001  # of the whole mass
_SOFTENED = 0.9


@dataclass(frozen=True)
class Request:
    directions: tuple[int, ...]  # of the study's motion; none if it has none
    probing: bool = True  # also take the measurements that an odd element might crash on


def survey(program: Program, payload: tuple[dict[str, Any], Request]) -> Layout:
    p, request = payload
    watch, start = Lookout(load(), program.takeover), time.perf_counter()
    with DrawingClock() as clock:
        played = model.run(program, p, watch)
    seconds = time.perf_counter() - start
    ops, commands, took_over = watch.ops, list(watch.commands), bool(watch.takeover)
    nodes = {tag: tuple(ops.nodeCoord(tag)) for tag in ops.getNodeTags()}
    elements = {tag: tuple(ops.eleNodes(tag)) for tag in ops.getEleTags()}
    fixed = {tag: tuple(ops.getFixedDOFs(tag)) for tag in ops.getFixedNodes()}
    ties = tuple((a, b) for b in ops.getConstrainedNodes() for a in ops.getRetainedNodes(b))
    directions = request.directions or (own_directions(commands) if took_over else ())
    warnings = load_pitfalls(commands, took_over, static=not directions)
    warnings += _handler_warnings(watch, shaken=bool(directions))
    vertical = vertical_direction(*stance(watch))
    if directions:
        warnings += [*model_pitfalls(commands), *damping_left_out(program, commands)]
        remove_own_motion(model.make_ready(watch))
        pushed = _pushover_warnings(watch)
        if request.probing:
            warnings += _mass_warnings(ops, directions)
            pushed = pushed or _yielding_warnings(watch)
        warnings += pushed
    elif watch.discarded and (analyses := named(commands, "analyze")):
        warnings.append(
            Caution(
                "several-models",
                "The script analyses more than one model. The responses are those of the last, "
                f"from {analyses[0].place}.",
            )
        )
    if watch.change:
        warnings.append(change_not_repeated(watch.change))
    warnings += [*clock.warnings(), *discarded_analyses(watch.discarded), *_shared_file_warnings()]
    longest = math.inf
    if watch.takeover and own_settings(watch).get("algorithm", ("",))[0] == "Linear":
        longest = float(watch.takeover.arguments[1])
    return Layout(
        nodes,
        elements,
        played.read,
        tuple(warnings),
        shakes=took_over,
        analyses=bool(named(commands, "analyze")),
        longest_step=longest,
        next_motion=watch.next_motion.place if watch.next_motion else "",
        seconds=seconds,
        vertical=vertical,
        fixed=fixed,
        ties=ties,
    )


def _handler_warnings(watch: Watch, shaken: bool) -> list[Caution]:
    ties, warnings = Ties(watch.ops, watch.commands), []
    analyses = named(since_reset(watch.commands), "analyze")
    last = analyses[-1] if analyses else None
    if last and last.outcome and (fault := handler_fault(watch, ties, last.outcome.handler)):
        warnings.append(
            Caution(
                "constraint-handler",
                f"The script's own analysis ({last.place}) uses the constraint handler "
                f"{last.outcome.handler}, which gets this model wrong: {fault}. Its results are "
                "kept, so choose another handler in the script.",
            )
        )
    own = own_handler(watch)
    if shaken and own and (fault := handler_fault(watch, ties, own[0])):
        warnings.append(
            Caution(
                "constraint-handler-replaced",
                f"The script's constraint handler {own[0]} gets this model wrong: {fault}. The "
                "shaking uses one under which the ties hold, so it differs from the script's own.",
            )
        )
    return warnings


def stance(watch: Watch) -> tuple[Floats, Floats, Floats]:
    """The places of the nodes and of the full supports, and the static load along each axis."""
    ops, tags = watch.ops, watch.ops.getNodeTags()
    count = max(len(ops.nodeCoord(tag)) for tag in tags)
    places = np.array([(*ops.nodeCoord(tag), 0.0, 0.0)[:count] for tag in tags])
    held = [n for n in ops.getFixedNodes() if set(range(1, count + 1)) <= set(ops.getFixedDOFs(n))]
    outcomes = [command.outcome for command in since_reset(watch.commands) if command.outcome]
    at_rest = outcomes and not outcomes[-1].is_transient  # else inertia would count as a load
    return places, places[np.isin(tags, held)], _static_load(ops) if at_rest else np.zeros(count)


def _static_load(ops: Any) -> Floats:
    """The resultant of all loads along each axis: minus the sum of the reactions."""
    ops.reactions()
    nodes = ops.getNodeTags()
    total = np.zeros(max(len(ops.nodeCoord(node)) for node in nodes))
    for node in nodes:
        forces = ops.nodeReaction(node)[: len(total)]
        total[: len(forces)] -= forces
    return total


def _pushover_warnings(watch: Watch) -> list[Caution]:
    advice = "Unless that is meant, take the pushover out, or wipe and rebuild the model after it."
    if pushed := pushover(watch.commands):
        assert pushed.outcome
        return [
            Caution(
                "pushover-left-in",
                f"The model is shaken as a pushover left it ({pushed.outcome.integrator[0]}, "
                f"{pushed.place}), with its damage and any load that is still on. {advice}",
            )
        ]
    applied = [pattern for pattern in patterns(watch.commands) if pattern.analysed]
    for command in (part for pattern in applied for part in named(pattern.parts, "sp")):
        if command.arguments[2]:
            return [
                Caution(
                    "pushover-left-in",
                    f"A displacement is still imposed when the shaking starts ({command.place}), "
                    f"as after a pushover. {advice}",
                )
            ]
    places, supports, load = stance(watch)
    if len(load) == 1 or not load.any():
        return []
    size, vertical = np.abs(load), vertical_axis(places, supports, load)
    scale = max(size.max(), _largest_reaction(watch.ops))
    for axis in range(len(load)):
        if axis != vertical and size[axis] > _LATERAL_SHARE * scale:
            return [
                Caution(
                    "pushover-left-in",
                    f"A lateral load of {load[axis]:.3g} in direction {axis + 1} is still on when "
                    f"the shaking starts, as after a pushover. {advice}",
                )
            ]
    return []


def _largest_reaction(ops: Any) -> float:
    axes = max(len(ops.nodeCoord(node)) for node in ops.getNodeTags())
    return float(max(abs(f) for node in ops.getNodeTags() for f in ops.nodeReaction(node)[:axes]))


def _yielding_warnings(watch: Watch) -> list[Caution]:
    """In one dimension a weight and a push look alike, but a weight does not make a model yield."""
    ops, analyses = watch.ops, named(since_reset(watch.commands), "analyze")
    if not analyses or any(len(ops.nodeCoord(node)) > 1 for node in ops.getNodeTags()):
        return []
    try:
        now = modes.lowest(watch, 1)[0]
        ops.reset()
        if now > _SOFTENED * modes.lowest(watch, 1)[0]:
            return []
    except Exception:
        return []
    return [
        Caution(
            "pushover-left-in",
            f"The model has yielded before the shaking starts ({analyses[-1].place}), as in a "
            "pushover whose load is still on.",
        )
    ]


def _mass_warnings(ops: Any, directions: Sequence[int]) -> list[Caution]:
    warnings = {}
    for direction in directions:
        found = element_masses(ops, direction)
        whole = nodal_mass(ops, direction) + sum(part.mass for part in found.values())
        for kind, part in found.items():
            if abs(part.load - part.mass) > _MASS_ERROR * whole:
                warnings[kind] = Caution(
                    "element-mass",
                    f"OpenSees puts {abs(round(part.load / part.mass, 2)):g} times the right "
                    f"earthquake load on the mass of the {kind} elements, which is "
                    f"{part.mass / whole:.0%} of the model's. Use nodal masses.",
                )
    return list(warnings.values())


def _shared_file_warnings() -> list[Caution]:
    files = sorted(sandbox.current.read_back) if sandbox.current else []
    return [
        Caution(
            "shared-file",
            f"The script writes {path} and reads it back. Samples that run at once share that "
            "file, and may read each other's numbers. Use a relative path, or --workers 1.",
        )
        for path in files
        if path.exists() and not any(part.startswith(".") for part in path.parts)
    ][:1]
