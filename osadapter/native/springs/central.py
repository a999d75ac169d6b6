"""The explicit kernel, by central differences.

Each part is a small function of its own: inlined into the time loop, they spill their registers.
Rows of the commonest shapes have a loop for each law, with no branch inside.
"""

from ..compiling.pieces import OPEN, call, piece
from ..compiling.simd import Slots, Table, inlined, integers, keep_apart, separate, shift
from ..materials.elastic import ELASTIC
from ..materials.law import Law
from ..time_loop import time_loop
from ..work import FORCE, GROUND, LOAD, NEXT, A, U, V
from . import forces as f
from .forces import Plan, central_rate, load, spring_forces
from .static import preload

WIDTH = 11  # of `Plan.quick`: the records of the row and of its part, then three pairs

_respond = _STATES = _NONLINEAR = _OBLIQUE = OPEN


def _rows(w: Slots, old: Slots, new: Slots, table: Table, count: int) -> None:
    per_step = w[f.PER_STEP]
    for i in range(0, count * WIDTH, WIDTH):
        row, plus, minus = shift(w, table[i]), shift(w, table[i + 2]), shift(w, table[i + 3])
        d = plus[U] - minus[U]
        if _OBLIQUE:
            d *= w[table[i + 4]]
            for j in (i + 5, i + 8):
                d += (w[table[j]] - w[table[j + 1]]) * w[table[j + 2]]
        change = d - row[f.D]
        row[f.D] = d
        rate = central_rate(row, change, per_step)
        force = row[f.STIFFNESS] * d + row[f.DAMPING] * rate
        if _NONLINEAR:
            part = shift(w, table[i + 1])
            state = shift(part, f.STATE)
            own = _respond(shift(state, _STATES), state, state, d, change, rate)[0]
            part[f.PART_FORCE] = own
            force += own
        if _OBLIQUE:
            for j in (i + 5, i + 8):
                share = force * w[table[j + 2]]
                w[table[j] + FORCE] -= share
                w[table[j + 1] + FORCE] += share
            force *= w[table[i + 4]]
        plus[FORCE] -= force
        minus[FORCE] += force


def quick_piece(law: Law | None, oblique: bool) -> int:
    """For rows with one part or none: links along an axis, or else rows of up to three pairs."""
    own = law or ELASTIC
    return piece(
        _rows, _respond=own.respond, _STATES=own.states, _NONLINEAR=bool(law), _OBLIQUE=oblique
    )


@separate
def _move(w: Slots, dofs: Table, count: int, step: float) -> None:
    keep_apart()
    for i in range(count):
        dof = shift(w, f.FIRST_DOF + i * f.DOF_SIZE)
        a = (
            dof[FORCE] * dof[f.PER_FORCE]
            - w[GROUND + dofs[2 * i + f.DOF_DIRECTION]] * dof[f.PER_GROUND]
            - dof[V] * dof[f.PER_SPEED]
        )
        v = dof[V] + step * a
        dof[A], dof[V], dof[FORCE] = a, v, dof[LOAD]
        dof[U] += step * v


@separate
def _other_rows(w: Slots, plan: Plan) -> None:
    keep_apart()
    spring_forces(w, plan, f.EXPLICIT, True, len(plan.quick))


@inlined
def _start(w: Slots, plan: Plan, step: float) -> None:
    load(w, plan.dofs, 1.0)
    for i in range(len(plan.dofs)):
        ground = w[NEXT + plan.dofs[i, f.DOF_DIRECTION]]
        w[plan.dofs[i, f.DOF_RECORD] + V] = (step / 2) * ground


@inlined
def _start_loaded(w: Slots, plan: Plan, step: float) -> None:
    preload(w, plan)
    _start(w, plan, step)


@inlined
def _advance(w: Slots, plan: Plan, step: float, number: int, middle: float) -> None:
    """Find the acceleration now. U and V then hold the next step and half step."""
    runs, quick = integers(plan.runs), integers(plan.quick)
    for i in range(0, f.RUN_WIDTH * len(plan.runs), f.RUN_WIDTH):
        rows = shift(quick, WIDTH * runs[i + f.RUN_START])
        call(runs[i + f.RUN_PIECE], w, w, w, rows, runs[i + f.RUN_COUNT])
    if len(plan.quick) < len(plan.rows):
        _other_rows(w, plan)
    _move(w, integers(plan.dofs), len(plan.dofs), step)


@inlined
def _finish(w: Slots, plan: Plan, step: float) -> None:
    _advance(w, plan, step, 0, 0.0)


KERNEL = time_loop(_start, _advance, needs_peak=False, finish=_finish)
# A model without a static stage need not wait for that to compile.
LOADED_KERNEL = time_loop(_start_loaded, _advance, needs_peak=False, finish=_finish)
