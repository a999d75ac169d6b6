"""What is tried once, at the means, before OpenSees runs a study's samples."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Program
from ..workers.jobs import SampleError
from . import convergence, model
from .combining import Combination
from .masses import element_masses, nodal_mass
from .readings import Finder
from .shaking import remove_own_motion, shake
from .ties import Ties
from .transient import Request, choose_equations, first_attempt

# Long steps under several times the peak acceleration, to either side: whatever can yield, close
# or buckle in the earthquake most likely does so here.
_SWINGS = (0.0, 5.0, -5.0, 5.0)
_SWING_SECONDS = 1.0
_SLACK = 0.005


@dataclass(frozen=True)
class Trial:
    linear_mass: float = 0.0  # the model's mass, if it answered as a linear one does
    warnings: tuple[Caution, ...] = ()


def check(program: Program, payload: tuple[dict[str, Any], Request]) -> None:
    """Fail on whatever would fail every sample, without analysing."""
    p, request = payload
    watch = model.build(program, p)
    ops, ties = watch.ops, Ties(watch.ops, watch.commands)
    finder = Finder(ops, watch.commands, ties)
    for response in Combination(request.responses).plain:
        finder.find(response)
    for command, arguments in request.settings.items():
        if command != "retries" and arguments:
            try:
                getattr(ops, command)(*arguments)
            except Exception:
                cause = f"analysis.opensees.{command}: OpenSees refuses {list(arguments)}"
                raise SampleError(cause) from None
    choose_equations(watch, ties, request.settings, first_attempt(watch, request))
    if not request.own_motion:
        remove_own_motion(watch)
        dimensions = max(len(ops.nodeCoord(node)) for node in ops.getNodeTags())
        dofs = max(len(ops.nodeDisp(node)) for node in ops.getNodeTags())
        for direction in request.directions:
            if direction > min(dimensions, dofs):
                raise SampleError(f"excitation.direction: the model has no direction {direction}")
            if not (nodal_mass(ops, direction) > 0 or element_masses(ops, direction)):
                raise SampleError(f"excitation: the model has no mass in direction {direction}")


def is_loose(program: Program, payload: tuple[dict[str, Any], Request]) -> bool:
    p, request = payload
    return first_attempt(model.build(program, p), request).loose


def try_out(program: Program, payload: tuple[dict[str, Any], Request]) -> Trial:
    """Swing the model, to see whether its ties hold and whether it is linear."""
    p, request = payload
    watch = model.build(program, p)
    remove_own_motion(watch)
    ops, ties, given = watch.ops, Ties(watch.ops, watch.commands), request.settings
    direction = request.directions[0]
    mass = nodal_mass(ops, direction) or sum(
        m.mass for m in element_masses(ops, direction).values()
    )
    linear = convergence.linear_attempt(request.scales(mass))
    equations = choose_equations(watch, ties, given, linear)
    swings = np.outer(np.abs(request.ground).max(axis=1), _SWINGS)
    shake(watch, ties, request.directions, swings, _SWING_SECONDS)

    before = {node: np.array(ops.nodeDisp(node)) for node in ops.getNodeTags()}
    convergence.set_up(ops, replace(linear, algorithm=("Linear",)), equations)
    ops.analyze(1, _SWING_SECONDS / 20)
    slack, node = ties.slack({n: (ops.nodeDisp(n) - u).tolist() for n, u in before.items()})
    warnings = []
    if slack > _SLACK:
        warnings.append(
            Caution(
                "tie-opens",
                f"Under the constraint handler {equations['constraints'][0]}, the tie of node "
                f"{node} opens by {slack:.1%} of the largest displacement. The model is not as it "
                "was tied.",
            )
        )
    chosen = given.get("algorithm") or given.get("test") or given.get("integrator")
    if chosen or convergence.own_settings(watch):
        return Trial(0.0, tuple(warnings))
    ops.wipeAnalysis()
    convergence.set_up(ops, linear, equations)
    is_linear = ops.analyze(len(_SWINGS) - 1, _SWING_SECONDS) == 0
    return Trial(mass if is_linear else 0.0, tuple(warnings))
