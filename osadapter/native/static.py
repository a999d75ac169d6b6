"""The kernel's static stage."""

from . import forces as f
from .forces import NOT_CONVERGED, Plan, load, spring_forces
from .simd import Slots, any_positive, if_above, larger, magnitude, pack, separate
from .skyline import factor, solve

_ITERATIONS = 5000


@separate
def preload(w: Slots, plan: Plan) -> None:
    """Apply the loads in increments, iterating on the initial stiffness."""
    factor(w, plan, 0)
    dofs, increments = plan.dofs, plan.places[f.INCREMENTS]
    for increment in range(1, increments + 1):
        commit = False
        for iteration in range(_ITERATIONS + 1):
            load(w, dofs, increment / increments)
            spring_forces(w, plan, f.STATIC, 1.0, commit, 0)
            if commit:
                break
            solve(w, plan.skyline)
            size = change = pack(0.0)
            for i in range(len(dofs)):
                size = larger(magnitude(w[dofs[i, f.DOF_RECORD] + f.U]), size)
                change = larger(magnitude(w[dofs[i, f.DOF_RECORD] + f.FORCE]), change)
            # A converged lane stops, so that its result does not depend on its neighbours.
            moving = if_above(change, 1e-9 * size, 1.0, 0.0)
            for i in range(len(dofs)):
                w[dofs[i, f.DOF_RECORD] + f.U] += moving * w[dofs[i, f.DOF_RECORD] + f.FORCE]
            if iteration > 1:
                w[f.PRELOADED] = larger(moving, w[f.PRELOADED])
            commit = not any_positive(moving) or iteration == _ITERATIONS - 1
            if commit:
                w[f.FAULT] = if_above(moving, w[f.FAULT], NOT_CONVERGED, w[f.FAULT])
