"""One sample's time-history analysis, in a worker."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.problem import (
    Extremes,
    Floats,
    History,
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
            recorders = _set_up(watch, request, attempt)
            recorders.start(Path(folder), attempt.iterates)
            stalls = convergence.take_steps(ops, attempt, step, steps)
            reached = watch.time() - start
            ops.remove("recorders")
            if stalls is not None:
                ground = _ground_at_steps(watch, request, start, step, steps)
                extremes = _extremes(recorders, request, ground, step, steps)
                eased = [stall for stall in stalls if stall > request.scales().tolerance]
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


def _set_up(watch: Watch, request: Request, attempt: Attempt) -> Recorders:
    ops, ties = watch.ops, Ties(watch.ops, watch.commands)
    finder = Finder(ops, watch.commands, ties)
    readings = Readings([finder.find(response) for response in request.responses])
    equations = choose_equations(watch, ties, request.settings, attempt)
    if not request.own_motion:
        shake(watch, ties, request.directions, request.ground, request.motion_step)
    convergence.set_up(ops, attempt, equations)
    return Recorders(ops, readings)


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
    if not any(response.quantity == "absolute-acceleration" for response in request.responses):
        return {}
    if request.own_motion:  # a variable may have changed it
        directions = own_motion.own_directions(watch.commands)
        ground = own_motion.measure(watch.ops, watch.commands, directions, start, step, steps)
        return dict(zip(directions, ground, strict=True))
    instants = np.arange(steps + 1) * step
    points = np.arange(request.ground.shape[1]) * request.motion_step
    pairs = zip(request.directions, request.ground, strict=True)
    return {direction: np.interp(instants, points, ground) for direction, ground in pairs}


def _extremes(
    recorders: Recorders,
    request: Request,
    ground: dict[int | None, Floats],
    step: float,
    steps: int,
) -> Extremes:
    responses, marks = request.responses, step_marks(request.time, step, steps)
    extremes = Extremes.blank(1, len(responses), len(marks))
    low, high = np.full((2, len(marks), len(responses)), [[[np.inf]], [[-np.inf]]])
    factors = np.array([response.factor for response in responses])
    stride, kept = thinned(steps + 1), []
    for first, values in recorders.read(steps + 1):
        if not np.isfinite(values).all():
            raise SampleError("OpenSees gave NaN or infinity", "not-finite")
        indices = first + np.arange(len(values))
        for column, response in enumerate(responses):
            if response.quantity == "absolute-acceleration" and response.dof in ground:
                values[:, column] += ground[response.dof][indices]
        values *= factors
        intervals, starts = np.unique(np.searchsorted(marks, indices), return_index=True)
        low[intervals] = np.minimum(low[intervals], np.minimum.reduceat(values, starts))
        high[intervals] = np.maximum(high[intervals], np.maximum.reduceat(values, starts))
        kept.append(values[-first % stride :: stride, request.traced])
    extremes.low[0] = np.minimum.accumulate(low).T
    extremes.high[0] = np.maximum.accumulate(high).T
    residual = np.array([response.residual for response in responses])
    for side in (extremes.low[0], extremes.high[0]):
        side[residual] = 0
        side[residual, -1] = values[-1, residual]
    if request.traced:
        extremes.histories[0] = History(np.arange(0.0, steps + 1, stride) * step, np.vstack(kept).T)
    return extremes
