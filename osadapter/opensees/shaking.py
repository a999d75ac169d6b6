"""Putting the study's ground motion on the model, in place of the script's."""

from collections.abc import Sequence

from ..core.problem import Floats
from ..scripts.commands import named, patterns
from ..scripts.watching import Watch
from .ties import Ties

FIRST_TAG = 2_000_000_000


def remove_own_motion(watch: Watch) -> None:
    ops = watch.ops
    for pattern in patterns(watch.commands):
        if not pattern.shakes:
            continue
        ops.remove("loadPattern", pattern.tag)
        watch.commands.append(
            pattern.command._replace(name="remove", arguments=("loadPattern", pattern.tag))
        )
        # A support that the pattern moved is still a support.
        for imposed in named(pattern.parts, "imposedMotion", "imposedSupportMotion"):
            node, dof = imposed.arguments[:2]
            if dof not in ops.getFixedDOFs(node):
                ops.fix(node, *(int(d + 1 == dof) for d in range(len(ops.nodeDisp(node)))))


def shake(
    watch: Watch, ties: Ties, directions: Sequence[int], ground: Floats, motion_step: float
) -> None:
    """From the present time on. `ground` is (directions, points)."""
    ops = watch.ops
    for direction, component in zip(directions, ground, strict=True):
        tag = FIRST_TAG + direction
        # A Path series may read zero at its own last point, so the last value is repeated.
        values = [*component.tolist(), float(component[-1]), 0.0]
        timing = ("-dt", float(motion_step), "-startTime", watch.time())
        ops.timeSeries("Path", tag, *timing, "-values", *values)
        ops.pattern("UniformExcitation", tag, direction, "-accel", tag)
        if values[0]:
            # Newmark would start from zero acceleration, which is out of equilibrium.
            supports = [dof for dof in ties.fixed if dof[1] == direction]
            still = {node for dof in supports for node, d in ties.following(dof) if d == direction}
            for node in set(ops.getNodeTags()) - still:
                if len(before := ops.nodeAccel(node)) >= direction:
                    ops.setNodeAccel(node, direction, before[direction - 1] - values[0], "-commit")
