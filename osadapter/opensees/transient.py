"""One sample's time-history analysis, in a worker."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..problem import Extremes, Floats, History, Program, Response, step_marks, substeps, thinned
from ..workers import TrackedParameters, sandbox
from ..workers.jobs import SampleError
from . import model
from .recorders import Recorders

# Algorithm and division of the step. A failed step corrupts some materials, so each try rebuilds.
_RETRIES = (("KrylovNewton", 1), ("KrylovNewton", 2), ("NewtonLineSearch", 4), ("KrylovNewton", 8))
_FIRST_TAG = 2_000_000_000
_SPARSE_NODES = 3000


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


def check(program: Program, payload: tuple[dict[str, Any], Request]) -> None:
    """Fail on whatever would fail every sample, without analysing."""
    p, request = payload
    ops = model.build(program, TrackedParameters(p))
    Recorders(ops, request.responses)
    dimensions = max(len(ops.nodeCoord(node)) for node in ops.getNodeTags())
    dofs = max(len(ops.nodeDisp(node)) for node in ops.getNodeTags())
    for direction in request.directions:
        if direction > min(dimensions, dofs):
            raise SampleError(f"excitation.direction: the model has no direction {direction}")
        # Elements and their materials may carry mass too, under many names.
        plain = model.is_linear() or all(a[0] == "zeroLength" for a in model.given("element"))
        if plain and not any({"-mass", "-rho"} & set(map(str, a)) for a in model.given("element")):
            masses = [ops.nodeMass(node)[direction - 1 : direction] for node in ops.getNodeTags()]
            if not any(mass and mass[0] > 0 for mass in masses):
                raise SampleError(f"excitation: the model has no mass in direction {direction}")
    for command, arguments in request.settings.items():
        if command != "retries" and arguments:
            try:
                getattr(ops, command)(*arguments)
            except Exception:
                cause = f"analysis.opensees.{command}: OpenSees refuses {list(arguments)}"
                raise SampleError(cause) from None


def analyse(program: Program, payload: tuple[dict[str, Any], Request]) -> Extremes:
    p, request = payload
    tries = [(None, 1), *_RETRIES[: request.settings.get("retries", len(_RETRIES))]]
    home = sandbox.current.home if sandbox.current else None
    with tempfile.TemporaryDirectory(dir=home) as folder:
        for algorithm, division in tries:
            ops = model.build(program, TrackedParameters(p))
            parts = substeps(request.motion_step, request.step) * division
            step, steps = request.motion_step / parts, (request.ground.shape[1] - 1) * parts
            recorders = Recorders(ops, request.responses)
            _shake(ops, request)
            _configure(ops, request, step, algorithm)
            recorders.start(Path(folder))
            code, reached = ops.analyze(steps, step), ops.getTime()
            if code == 0 and abs(reached - steps * step) < step / 2:
                extremes = _extremes(recorders, request, step, steps)
                if algorithm:
                    extremes.notes[0] = f"Converged on a retry: {algorithm}, step {step:g} s."
                return extremes
            ops.remove("recorders")
    cause = f"no convergence at t = {reached:.4g} s after {len(tries)} tries (step {step:g} s)"
    raise SampleError(cause, "not-converged")


def _shake(ops: Any, request: Request) -> None:
    for direction, ground in zip(request.directions, request.ground, strict=True):
        tag = _FIRST_TAG + direction
        # A Path series may read zero at its own last point, so the last value is repeated.
        values = [*ground.tolist(), float(ground[-1]), 0.0]
        ops.timeSeries.__wrapped__(
            "Path", tag, "-dt", float(request.motion_step), "-values", *values
        )
        ops.pattern("UniformExcitation", tag, direction, "-accel", tag)
        if values[0]:
            # Newmark would start from zero acceleration, which is out of equilibrium.
            fixed = {node for node in ops.getFixedNodes() if direction in ops.getFixedDOFs(node)}
            for node in set(ops.getNodeTags()) - fixed:
                if len(ops.nodeDisp(node)) >= direction:
                    ops.setNodeAccel(node, direction, -values[0], "-commit")


def _configure(ops: Any, request: Request, step: float, algorithm: str | None) -> None:
    # A small share of what the peak acceleration moves in one step: the same in any length unit.
    tolerance = max(1e-3 * float(np.abs(request.ground).max()) * step**2, 1e-13)
    # Another integrator's matrix may change from step to step.
    own = request.settings.get("integrator") or request.settings.get("system")
    linear = ("Linear",) if own else ("Linear", "-factorOnce")
    chosen = {
        "constraints": model.constraint_handler(),
        "numberer": ("RCM",),
        "system": ("UmfPack" if len(ops.getNodeTags()) > _SPARSE_NODES else "BandGeneral",),
        "test": ("NormDispIncr", tolerance, 50),
        "algorithm": linear if model.is_linear() else ("Newton",),
        "integrator": ("Newmark", 0.5, 0.25),
    }
    chosen |= {name: request.settings[name] for name in chosen if request.settings.get(name)}
    if algorithm:
        chosen["algorithm"] = (algorithm,)
    for command, arguments in chosen.items():
        getattr(ops, command)(*arguments)
    ops.analysis("Transient")


def _extremes(recorders: Recorders, request: Request, step: float, steps: int) -> Extremes:
    responses, marks = request.responses, step_marks(request.time, step, steps)
    extremes = Extremes.blank(1, len(responses), len(marks))
    low, high = np.full((2, len(marks), len(responses)), [[[np.inf]], [[-np.inf]]])
    factors = np.array([response.factor for response in responses])
    points = np.arange(request.ground.shape[1]) * request.motion_step
    stride, kept = thinned(steps + 1), []
    for first, values in recorders.read(steps + 1):
        if not np.isfinite(values).all():
            raise SampleError("OpenSees gave NaN or infinity", "not-finite")
        indices = first + np.arange(len(values))
        for column, response in enumerate(responses):
            if response.quantity == "absolute-acceleration" and response.dof in request.directions:
                ground = request.ground[request.directions.index(response.dof)]
                values[:, column] += np.interp(indices * step, points, ground)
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
