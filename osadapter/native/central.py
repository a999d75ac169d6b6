"""The kernel's explicit step, by central differences.

Each part is a small function of its own: inlined into the time loop, they spill their registers.
Rows of the commonest shapes have a loop for each law, with no branch inside.
"""

from typing import Any

from . import forces as f
from .forces import Plan, central_rate, spring_forces
from .laws import LAWS
from .simd import Slots, inlined, integers, separate, shift, switch

SHAPES = (1, 3)  # pairs in a row: a link along an axis, with a coefficient of 1; a space truss
QUICK_LAWS = [None, *(law for law in LAWS if law.cost == 1)]
WIDTH = 11  # of `Plan.quick`: @row, @part, then three pairs


def _loop(shape: int, law: Any) -> Any:
    nonlinear, respond = law is not None, (law or LAWS[0]).force

    def rows(w: Slots, table: Any, first: int, end: int, per_step: float) -> None:
        for i in range(first * WIDTH, end * WIDTH, WIDTH):
            row, plus, minus = shift(w, table[i]), shift(w, table[i + 2]), shift(w, table[i + 3])
            d = plus[f.U] - minus[f.U]
            if shape == 3:
                d *= w[table[i + 4]]
                for j in (i + 5, i + 8):
                    d += (w[table[j]] - w[table[j + 1]]) * w[table[j + 2]]
            change = d - row[f.D]
            row[f.D] = d
            rate = central_rate(row, change, per_step)
            force = row[f.STIFFNESS] * d + row[f.DAMPING] * rate
            if nonlinear:
                part = shift(w, table[i + 1])
                own, state = respond(shift(part, f.CONSTANTS), part[f.STATE], d, change, rate)
                part[f.PART_FORCE], part[f.STATE] = own, state
                force += own
            if shape == 3:
                for j in (i + 5, i + 8):
                    share = force * w[table[j + 2]]
                    w[table[j] + f.FORCE] -= share
                    w[table[j + 1] + f.FORCE] += share
                force *= w[table[i + 4]]
            plus[f.FORCE] -= force
            minus[f.FORCE] += force

    rows.__qualname__ += f"_{shape}_{QUICK_LAWS.index(law)}"
    return separate(rows)


_quick_rows = switch([_loop(shape, law) for shape in SHAPES for law in QUICK_LAWS])


@separate
def _advance(w: Slots, dofs: Any, count: int, step: float) -> None:
    for i in range(count):
        dof = shift(w, f.HEAD + i * f.DOF_SIZE)
        a = (
            dof[f.FORCE] * dof[f.PER_FORCE]
            - w[f.GROUND + dofs[2 * i + 1]] * dof[f.PER_GROUND]
            - dof[f.V] * dof[f.PER_SPEED]
        )
        v = dof[f.V] + step * a
        dof[f.A], dof[f.V], dof[f.FORCE] = a, v, dof[f.LOAD]
        dof[f.U] += step * v


@separate
def _other_rows(w: Slots, plan: Plan, step: float) -> None:
    spring_forces(w, plan, f.EXPLICIT, step, True, len(plan.quick))


@inlined
def central_step(w: Slots, plan: Plan, step: float, per_step: float) -> None:
    """Find the acceleration now. U and V then hold the next step and half step."""
    runs = integers(plan.runs)
    for i in range(0, 3 * len(plan.runs), 3):
        _quick_rows(runs[i], w, integers(plan.quick), runs[i + 1], runs[i + 2], per_step)
    if len(plan.quick) < len(plan.rows):
        _other_rows(w, plan, step)
    _advance(w, integers(plan.dofs), len(plan.dofs), step)
