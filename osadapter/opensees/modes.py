"""A built model's eigenvalues, and the damping of its first mode."""

import math
from typing import Any

import numpy as np

from ..core.problem import Program
from ..scripts.commands import patterns
from ..scripts.watching import Watch
from . import model
from .equations import handler_fault
from .ties import Ties

_DENSE_NODES = 60
_STEPS_A_CYCLE = 100


def eigenvalues(program: Program, request: tuple[dict[str, Any], int]) -> list[float]:
    """A job."""
    return lowest(model.build(program, request[0]), request[1])


def lowest(watch: Watch, count: int) -> list[float]:
    """Squared circular frequencies, at the present tangent."""
    ops, handler = watch.ops, _handler(watch)
    ops.wipeAnalysis()
    ops.constraints(handler)
    # The default solver needs many more masses than modes; the dense one is slow for large models.
    if len(ops.getNodeTags()) > _DENSE_NODES:
        try:
            return list(ops.eigen(count))
        except Exception:
            if len(ops.getNodeTags()) > 5 * _DENSE_NODES:
                raise
    first, *rest = ops.eigen("-fullGenLapack", count)
    return [first, *filter(None, rest)]  # zeros stand for modes that the model does not have


def _handler(watch: Watch) -> str:
    """Penalties and multipliers add false modes, so they come last."""
    ties = Ties(watch.ops, watch.commands)
    sound = [name for name in ("Transformation", "Plain") if not handler_fault(watch, ties, name)]
    if sound:
        return sound[0]
    return "Auto" if all(tie.weights is not None for tie in ties.all) else "Transformation"


def first_mode_damping(watch: Watch, size: float) -> float | None:
    """The damping ratio, from the decay of a tiny free vibration. None if it does not swing.

    So every source counts, and only where it really acts. The model is of no use afterwards.
    """
    ops = watch.ops
    for pattern in patterns(watch.commands):
        if pattern.shakes or not pattern.analysed:
            ops.remove("loadPattern", pattern.tag)
    ops.loadConst()
    # New eigenvectors replace those of modalDamping, so as many are needed again.
    counts = [c.arguments[-1] for c in watch.commands if c.name == "eigen"]
    modal = any(command.name.startswith("modalDamping") for command in watch.commands)
    square = lowest(watch, int(counts[-1]) if modal and counts else 1)[0]
    if square <= 0:
        return None
    shape = {node: np.array(ops.nodeEigenvector(node, 1)) for node in ops.getNodeTags()}
    top = max(shape, key=lambda node: np.abs(shape[node]).max())
    dof = int(np.abs(shape[top]).argmax())
    amplitude, step = 1e-6 * size, 2 * math.pi / math.sqrt(square) / _STEPS_A_CYCLE
    handler = _handler(watch)
    for node, values in shape.items():
        for i, value in enumerate(values / shape[top][dof] * amplitude * math.sqrt(square)):
            ops.setNodeVel(node, i + 1, float(value), "-commit")
    ops.wipeAnalysis()
    ops.constraints(handler)
    ops.numberer("RCM")
    ops.system("UmfPack")
    ops.test("NormDispIncr", 1e-6 * amplitude, 20, 5)
    ops.algorithm("KrylovNewton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    history = []
    for _ in range(2 * _STEPS_A_CYCLE):
        if ops.analyze(1, step):
            return None
        history.append(ops.nodeDisp(top, dof + 1))
    turns = np.array(history)[1:-1][np.diff(np.sign(np.diff(history))) != 0]
    if not 3 <= len(turns) <= 8:
        return None
    decrement = math.log(abs((turns[1] - turns[0]) / (turns[2] - turns[1])))  # of half a cycle
    return decrement / math.hypot(math.pi, decrement)
