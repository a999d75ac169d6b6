"""The static stage of the two fast kernels."""

from ..compiling.simd import Slots, anywhere, integers, keep_apart, larger, pack, separate, where
from ..work import FAULT, FORCE, NOT_CONVERGED, U
from . import forces as f
from .equations import factor, solve
from .forces import Plan, load, spring_forces

_ITERATIONS = 5000


@separate
def preload(w: Slots, plan: Plan) -> None:
    """Apply the loads, if there are any, in increments, iterating on the initial stiffness."""
    keep_apart()
    dofs, increments = plan.dofs, plan.places[f.INCREMENTS]
    if increments:
        factor(w, plan, 0)
    for increment in range(1, increments + 1):
        commit = False
        for iteration in range(_ITERATIONS + 1):
            load(w, dofs, increment / increments)
            spring_forces(w, plan, f.STATIC, commit, 0)
            if commit:
                break
            solve(w, integers(plan.equations), len(dofs), 1.0)
            size = change = pack(0.0)
            for i in range(len(dofs)):
                size = larger(abs(w[dofs[i, f.DOF_RECORD] + U]), size)
                change = larger(abs(w[dofs[i, f.DOF_RECORD] + FORCE]), change)
            # A converged lane stops, so that its result does not depend on its neighbours.
            moving = change > 1e-9 * size
            for i in range(len(dofs)):
                w[dofs[i, f.DOF_RECORD] + U] += where(moving, w[dofs[i, f.DOF_RECORD] + FORCE], 0.0)
            commit = not anywhere(moving) or iteration == _ITERATIONS - 1
            if commit:
                w[FAULT] = where(moving & (w[FAULT] <= 0.0), NOT_CONVERGED, w[FAULT])
