"""One sample's time-history analysis, in a worker."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..core.problem import (
    COLLAPSED,
    Extremes,
    Floats,
    History,
    Ints,
    Program,
    Response,
    step_marks,
    substeps,
    thinned,
)
from ..scripts.commands import named
from ..scripts.watching import Watch
from ..workers import sandbox
from ..workers.jobs import SampleError
from . import convergence, model, own_motion
from .collapse import CollapseWatch, needs_ground
from .combining import Combination
from .convergence import Attempt, Scales, Words
from .equations import choose_handler, choose_system
from .masses import nodal_mass
from .readings import Finder, Readings
from .recorders import Recorders
from .shaking import remove_own_motion, shake
from .ties import Ties


@dataclass(frozen=True)
class Request:
    responses: tuple[Response, ...]
    directions: tuple[int, ...]
    ground: Floats  # (directions, points), scaled
    motion_step: float
    step: float
    time: Floats
    traced: tuple[int, ...]
    settings: dict[str, Any]
    own_motion: bool  # the script's patterns shake the model; `ground` is theirs at the means
    strict: bool = False  # set the script's loose convergence settings aside
    linear_mass: float = 0.0  # the model's mass, if it was linear at the means
    collapse: Mapping[int, float] = field(default_factory=dict)  # as in `Problem`

    def scales(self, mass: float = 0.0) -> Scales:
        step = self.motion_step / substeps(self.motion_step, self.step)
        return Scales(float(np.abs(self.ground).max()), step, mass)


def analyse(program: Program, payload: tuple[dict[str, Any], Request]) -> Extremes:
    p, request = payload
    watch = _build(program, p, request)
    first = first_attempt(watch, request)
    attempts = [first, *convergence.retries(first, request.settings)]
    tries = len(attempts)
    if request.linear_mass:
        attempts.insert(0, convergence.linear_attempt(request.scales(request.linear_mass)))
    home = sandbox.current.home if sandbox.current else None
    with tempfile.TemporaryDirectory(dir=home) as folder:
        for number, attempt in enumerate(attempts):
            if number:
                watch = _build(program, p, request)
            ops, start = watch.ops, watch.time()
            parts = substeps(request.motion_step, request.step) * attempt.division
            step, steps = request.motion_step / parts, (request.ground.shape[1] - 1) * parts
            recorders, is_over = _set_up(watch, request, attempt)
            recorders.start(Path(folder), attempt.iterates)
            progress = convergence.take_steps(ops, attempt, step, steps, is_over)
            reached = progress.steps * step
            ops.remove("recorders")
            # One that gave up may have collapsed by then, and needs no other try.
            if progress.steps == steps or request.collapse:
                ground = _ground_at_steps(watch, request, start, step, progress.steps)
                values = _values(recorders, request, ground, progress.steps)
                extremes = _extremes(values, request, step, steps)
                if progress.steps == steps or extremes.collapsed[0]:
                    eased = [one for one in progress.stalls if one > request.scales().tolerance]
                    if note := _note(attempt, step, eased):
                        extremes.notes[0] = note
                    return extremes
    raise SampleError(
        f"no convergence at t = {reached:.4g} s after {tries} tries (step {step:g} s). If the "
        "structure has not collapsed, try another test or algorithm under analysis.opensees.",
        "not-converged",
    )


def first_attempt(watch: Watch, request: Request) -> Attempt:
    scales = request.scales(nodal_mass(watch.ops, request.directions[0]))
    return convergence.first_attempt(watch, request.settings, scales, request.strict)


def _build(program: Program, p: dict[str, Any], request: Request) -> Watch:
    watch = model.build(program, p)
    if not request.own_motion:
        remove_own_motion(watch)
    elif not watch.takeover:
        raise SampleError(f"{program.path.name} ran no earthquake analysis for this sample")
    return watch


def _set_up(
    watch: Watch, request: Request, attempt: Attempt
) -> tuple[Recorders, Callable[[], bool] | None]:
    """The recorders, and what tells of a collapse."""
    ops, ties = watch.ops, Ties(watch.ops, watch.commands)
    finder = Finder(ops, watch.commands, ties)
    readings = Readings(list(map(finder.find, Combination(request.responses).plain)))
    equations = choose_equations(watch, ties, request.settings, attempt)
    if not request.own_motion:
        shake(watch, ties, request.directions, request.ground, request.motion_step)
    convergence.set_up(ops, attempt, equations)
    if not request.collapse:
        return Recorders(ops, readings), None
    collapse = CollapseWatch(ops, finder, request.responses, request.collapse)
    return Recorders(ops, readings), collapse.has_collapsed


def choose_equations(
    watch: Watch, ties: Ties, given: dict[str, Any], attempt: Attempt
) -> dict[str, Words]:
    handler = given.get("constraints") or choose_handler(watch, ties)
    numberer, system = given.get("numberer") or ("RCM",), given.get("system")
    # Without iteration, or with modal damping, which entries the matrix holds changes the result.
    if not attempt.iterates or named(watch.commands, "modalDamping", "modalDampingQ"):
        own = convergence.own_settings(watch)
        numberer = given.get("numberer") or own.get("numberer") or numberer
        system = system or own.get("system")
    system = system or choose_system(watch.ops, ties, handler, numberer, attempt.factors_once)
    return {"constraints": handler, "numberer": numberer, "system": system}


def _note(attempt: Attempt, step: float, eased: list[float]) -> str:
    sentences = []
    if attempt.is_retry:
        sentences.append(f"Converged on a retry: {attempt.algorithm[0]}, step {step:g} s.")
    if eased:
        sentences.append(
            f"The test was loosened in {len(eased)} step(s), to a correction of {max(eased):.2g}."
        )
    return " ".join(sentences)


def _ground_at_steps(
    watch: Watch, request: Request, start: float, step: float, steps: int
) -> dict[int | None, Floats]:
    """By direction, if a response needs it."""
    if not any(map(needs_ground, request.responses)):
        return {}
    if request.own_motion:  # a variable may have changed it
        directions = own_motion.own_directions(watch.commands)
        ground = own_motion.measure(watch.ops, watch.commands, directions, start, step, steps)
        return dict(zip(directions, ground, strict=True))
    instants = np.arange(steps + 1) * step
    points = np.arange(request.ground.shape[1]) * request.motion_step
    pairs = zip(request.directions, request.ground, strict=True)
    return {direction: np.interp(instants, points, ground) for direction, ground in pairs}


def _values(
    recorders: Recorders, request: Request, ground: dict[int | None, Floats], steps: int
) -> Iterator[tuple[Ints, Floats]]:
    """Numbers of steps, and the responses at them."""
    combination = Combination(request.responses)
    for first, plain in recorders.read(steps + 1):
        indices = first + np.arange(len(plain))
        for column, response in enumerate(combination.plain):
            if response.quantity == "absolute-acceleration" and response.dof in ground:
                plain[:, column] += ground[response.dof][indices]
        yield indices, combination.of(plain)


def _extremes(
    pieces: Iterator[tuple[Ints, Floats]], request: Request, step: float, steps: int
) -> Extremes:
    """Up to the step in which the sample collapses, if it does. `steps` are the whole motion's."""
    responses, marks = request.responses, step_marks(request.time, step, steps)
    extremes = Extremes.blank(1, len(responses), len(marks))
    low, high = np.full((2, len(marks), len(responses)), [[[np.inf]], [[-np.inf]]])
    watched, bounds = list(request.collapse), list(request.collapse.values())
    stride, kept = thinned(steps + 1), []
    for indices, values in pieces:
        if len(beyond := np.flatnonzero((np.abs(values[:, watched]) > bounds).any(axis=1))):
            indices, values = indices[: beyond[0] + 1], values[: beyond[0] + 1]
            extremes.status[0] = COLLAPSED
        if not np.isfinite(values).all():
            raise SampleError("OpenSees gave NaN or infinity", "not-finite")
        intervals, starts = np.unique(np.searchsorted(marks, indices), return_index=True)
        low[intervals] = np.minimum(low[intervals], np.minimum.reduceat(values, starts))
        high[intervals] = np.maximum(high[intervals], np.maximum.reduceat(values, starts))
        kept.append(values[-indices[0] % stride :: stride, request.traced])
        if len(beyond):
            break
    extremes.low[0] = np.minimum.accumulate(low).T
    extremes.high[0] = np.maximum.accumulate(high).T
    residual = np.array([response.residual for response in responses])
    for side in (extremes.low[0], extremes.high[0]):
        side[residual] = 0
        side[residual, -1] = np.nan if extremes.collapsed[0] else values[-1, residual]
    if request.traced:
        history = np.vstack(kept).T
        extremes.histories[0] = History(
            np.arange(0.0, history.shape[1] * stride, stride) * step, history
        )
    return extremes
