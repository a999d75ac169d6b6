"""A built model's eigenvalues, and the damping of its first mode."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.problem import Floats, Program
from ..scripts.commands import patterns
from ..scripts.watching import Watch
from ..workers.jobs import SampleError
from . import model
from .equations import handler_fault
from .ties import Ties

_DENSE_NODES = 60
_DENSE_EQUATIONS = 3000
_OUTWEIGHING = 2.0**80  # a factor on the masses, so that a penalty costs them no digits
_NO_MODE = 1e-10  # of the first mode's squared period: what is left is round-off
_STEPS_A_CYCLE = 100
_FEW_MASSES = 20  # nodes that have one
_TOKEN_MASS = 1e-9  # of the largest


def eigenvalues(program: Program, request: tuple[dict[str, Any], int]) -> list[float]:
    """A job."""
    return lowest(model.build(program, request[0]), request[1])


def first_shape(program: Program, request: tuple[dict[str, Any], float]) -> dict[int, list[float]]:
    """A job: each node's part in the mode of this eigenvalue. Empty if no solver finds it."""
    watch = model.build(program, request[0])
    ops, nodes = watch.ops, watch.ops.getNodeTags()
    masses = {node: ops.nodeMass(node) for node in nodes}
    if len(nodes) > _DENSE_NODES and 0 < sum(map(any, masses.values())) < _FEW_MASSES:
        # The quick solver needs many masses, and the dense one would take half a minute.
        token = _TOKEN_MASS * max(map(max, masses.values()))
        for node, own in masses.items():
            axes = len(ops.nodeCoord(node))
            ops.mass(node, *(mass or token for mass in own[:axes]), *own[axes:])
    if not _find_shapes(watch, 1, request[1]):
        return {}
    return {node: ops.nodeEigenvector(node, 1) for node in nodes}


def lowest(watch: Watch, count: int) -> list[float]:
    """Squared circular frequencies, at the present tangent."""
    # OpenSees' default solver needs many more masses than modes, and its dense one gives
    # nonsense where a joint has a token stiffness, as in a leaning column.
    nodes = len(watch.ops.getNodeTags())
    if _handler(watch) == "Auto":
        mass = _mass_without_penalties(watch)
    else:
        if nodes > _DENSE_NODES:
            try:
                return _eigen(watch, count)
            except Exception:
                if nodes > 5 * _DENSE_NODES:
                    raise
        mass = _matrix(watch, 1.0, 0.0)
    stiffness = _matrix(watch, 0.0, 1.0)
    heavy = np.flatnonzero(mass.diagonal())
    shifted = stiffness + mass  # so that a mass may be free to move
    try:
        flexibility = np.linalg.solve(shifted, mass[:, heavy])
    except np.linalg.LinAlgError:  # something has neither mass nor stiffness
        scale = 1 / np.sqrt(np.abs(shifted.diagonal()) + (shifted.diagonal() == 0))[:, None]
        flexibility = scale * np.linalg.lstsq(scale * shifted * scale.T, scale * mass[:, heavy])[0]
    inverses = np.linalg.eigvals(flexibility[heavy]).real
    real = inverses[np.abs(inverses) > _NO_MODE * np.abs(inverses).max(initial=0.0)]
    return sorted((1 / real - 1).tolist())[:count]


def _mass_without_penalties(watch: Watch) -> Floats:
    """OpenSees adds them to every matrix, so that its own eigen solvers find false modes."""
    ops = watch.ops
    if sum(len(ops.nodeDisp(node)) for node in ops.getNodeTags()) > _DENSE_EQUATIONS:
        raise SampleError("the model's ties are chained, and it is too large for dense matrices")
    return (_matrix(watch, _OUTWEIGHING, 0.0) - _matrix(watch, 0.0, 0.0)) / _OUTWEIGHING


def _start(watch: Watch) -> None:
    watch.ops.wipeAnalysis()
    watch.ops.constraints(_handler(watch))


def _eigen(watch: Watch, *arguments: int | str) -> list[float]:
    _start(watch)
    return list(watch.ops.eigen(*arguments))


def _matrix(watch: Watch, mass: float, stiffness: float) -> Floats:
    """The sum of those two matrices with these factors. No step is taken."""
    ops = watch.ops
    _start(watch)
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.algorithm("Linear")
    ops.integrator("GimmeMCK", mass, 0.0, stiffness)
    ops.analysis("Transient")
    ops.initialize()
    return np.reshape(ops.printA("-ret"), (ops.systemSize(), -1)).T


def _find_shapes(watch: Watch, count: int, first: float) -> bool:
    """Have OpenSees find that many modes, by a solver that gets the first one right."""
    solvers = ["-fullGenLapack", "-genBandArpack"]
    if len(watch.ops.getNodeTags()) > _DENSE_NODES:
        solvers.reverse()
    for solver in solvers:
        with suppress(Exception):
            if math.isclose(_eigen(watch, solver, count)[0], first, rel_tol=1e-3):
                return True
    return False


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
    square = lowest(watch, 1)[0]
    if square <= 0 or not _find_shapes(watch, int(counts[-1]) if modal and counts else 1, square):
        return None
    shape = {node: np.array(ops.nodeEigenvector(node, 1)) for node in ops.getNodeTags()}
    top = max(shape, key=lambda node: np.abs(shape[node]).max())
    dof = int(np.abs(shape[top]).argmax())
    amplitude, step = 1e-6 * size, 2 * math.pi / math.sqrt(square) / _STEPS_A_CYCLE
    for node, values in shape.items():
        for i, value in enumerate(values / shape[top][dof] * amplitude * math.sqrt(square)):
            ops.setNodeVel(node, i + 1, float(value), "-commit")
    _start(watch)
    ops.numberer("RCM")
    ops.system("UmfPack")
    ops.test("NormDispIncr", 1e-6 * amplitude, 20, 5)
    ops.algorithm("KrylovNewton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    history = []
    for _ in range(3 * _STEPS_A_CYCLE):
        if ops.analyze(1, step):
            return None
        history.append(ops.nodeDisp(top, dof + 1))
    return _decay(np.array(history))


def _decay(history: Floats) -> float | None:
    """None unless it swings at about the mode's period, which cracked concrete does not."""
    # In its first swing, concrete under gravity loads along one line and unloads along another.
    steps = 1 + np.flatnonzero(np.diff(np.sign(np.diff(history))))[1:4]
    if len(steps) < 3:
        return None
    first, second = np.abs(np.diff(history[steps]))
    decrement = math.log(first / second)  # of half a cycle
    ratio = decrement / math.hypot(math.pi, decrement)
    undamped = (steps[2] - steps[0]) * math.sqrt(1 - ratio**2)
    # Loaded concrete unloads somewhat more stiffly than its tangent, which gave the period.
    return ratio if math.isclose(undamped, _STEPS_A_CYCLE, rel_tol=0.2) else None
