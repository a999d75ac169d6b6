"""What only the finished model shows to be beyond the native solver."""

import math
from collections.abc import Sequence

from ..errors import InputError, UnsupportedModelError
from .model import Model
from .modes import eigenvalues

_LARGEST_GIVE = 0.005


def check_directions(model: Model, directions: Sequence[int], own_motion: bool) -> None:
    """The script's own motion may have a component that moves nothing. The study's may not."""
    moving = {model.direction(dof) + 1 for dof, _, _ in model.masses() if model.reduced({dof: 1.0})}
    if own_motion and max(directions, default=0) > max(len(n.place) for n in model.nodes.values()):
        raise UnsupportedModelError("the native solver does not support a ground that rotates")
    idle = [direction for direction in directions if direction not in moving]
    if idle and (not own_motion or len(idle) == len(directions)):
        raise InputError(f"excitation: the model has no mass in direction {idle[0]}")


def check_penalty(model: Model) -> None:
    """Our supports and ties are exact, and OpenSees' are springs of the penalty's stiffness.

    Those are set against the first mode's stiffness, acting on the longest member as a lever.
    """
    if model.penalty is None:
        return
    penalty, place = model.penalty
    ends = ([model.nodes[tag].position for tag in one.nodes] for one in model.elements.values())
    turns = any(node.rotations for node in model.nodes.values())
    lever = turns * max((math.dist(*own) for own in ends), default=0.0)
    if model.total_mass() * eigenvalues(model, 1)[0, 0] * (1 + lever**2) > _LARGEST_GIVE * penalty:
        raise UnsupportedModelError(
            f"the native solver does not support:\n  {place}: constraints Penalty with a factor of "
            f"{penalty:.3g}, under which the supports or ties may give way"
        )
