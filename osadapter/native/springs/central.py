"""The explicit kernel, by central differences.

Each part is a small function of its own: inlined into the time loop, they spill their registers.
Rows of the commonest shapes have a loop for each law, with no branch inside.
"""

from functools import cache
from typing import Any

from ..compiling.pieces import OPEN, call, filled, piece
from ..compiling.simd import (
    Pack,
    Slots,
    Table,
    inlined,
    integers,
    keep_apart,
    multiply_add,
    separate,
    shift,
)
from ..materials.elastic import ELASTIC
from ..materials.law import Law
from ..time_loop import time_loop
from ..work import FORCE, GROUND, LOAD, NEXT, A, U, V
from . import forces as f
from .forces import Plan, load, over_two_steps, spring_forces
from .static import preload

WIDTH = 11  # of `Plan.quick`: the records of the row and of its part, then three pairs

_respond = _STATES = _NONLINEAR = _OBLIQUE = _APART = OPEN


def _rows(w: Slots, old: Slots, new: Slots, table: Table, count: int) -> None:
    """If _APART, the forces go to `new`, at the places that they would have in `w`."""
    half, forces = 0.5 * w[f.PER_STEP], new if _APART else w
    for i in range(0, count * WIDTH, WIDTH):
        row, plus, minus = shift(w, table[i]), table[i + 2], table[i + 3]
        d = w[plus + U] - w[minus + U]
        if _OBLIQUE:
            d *= w[table[i + 4]]
            for j in (i + 5, i + 8):
                d += (w[table[j]] - w[table[j + 1]]) * w[table[j + 2]]
        change = d - row[f.D]
        row[f.D] = d
        trend = over_two_steps(row, change)
        force = row[f.STIFFNESS] * d + row[f.DAMPING] * trend
        if _NONLINEAR:
            state = shift(w, table[i + 1] + f.STATE)
            own = _respond(shift(state, _STATES), state, state, d, change, half * trend)[0]
            forces[table[i + 1] + f.PART_FORCE] = own
            force += own
        if _OBLIQUE:
            for j in (i + 5, i + 8, i + 2):
                added, subtracted = shift(forces, table[j]), shift(forces, table[j + 1])
                added[FORCE] = multiply_add(-force, w[table[j + 2]], added[FORCE])
                subtracted[FORCE] = multiply_add(force, w[table[j + 2]], subtracted[FORCE])
        else:
            forces[plus + FORCE] -= force
            forces[minus + FORCE] += force


def quick_piece(law: Law | None, oblique: bool) -> int:
    """For rows with one part or none: links along an axis, or else rows of up to three pairs."""
    return piece(_rows, _APART=False, **_names(law, oblique))


@cache
def quick_rows(law: Law | None, oblique: bool) -> Any:
    """The same loop, to be compiled into an unrolled piece."""
    return inlined(filled(_rows, _APART=True, **_names(law, oblique)))


def _names(law: Law | None, oblique: bool) -> dict[str, Any]:
    own = law or ELASTIC
    kind = {"_NONLINEAR": bool(law), "_OBLIQUE": oblique}
    return kind | {"_respond": own.respond, "_STATES": own.states}


def moved_by(line: list[int]) -> list[int]:
    """The records of the dofs in a line of `Plan.quick`."""
    return line[2::3] + line[3::3]


@inlined
def move(w: Slots, dof: Slots, force: Pack, direction: int) -> Pack:
    """Gives the acceleration."""
    before = dof[V]
    unforced = before * dof[f.PER_SPEED] - w[GROUND + direction] * dof[f.PER_GROUND]
    v = dof[V] = unforced + force * dof[f.PER_FORCE]
    dof[U] += w[f.STEP] * v
    return (v - before) * w[f.PER_STEP]


@separate
def _move_all(w: Slots, dofs: Table, count: int) -> None:
    keep_apart()
    for i in range(count):
        dof = shift(w, f.FIRST_DOF + i * f.DOF_SIZE)
        dof[A] = move(w, dof, dof[FORCE], dofs[2 * i + f.DOF_DIRECTION])
        dof[FORCE] = dof[LOAD]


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
    _move_all(w, integers(plan.dofs), len(plan.dofs))


@inlined
def _finish(w: Slots, plan: Plan, step: float) -> None:
    _advance(w, plan, step, 0, 0.0)


KERNEL = time_loop(_start, _advance, needs_peak=False, finish=_finish)
# A model without a static stage need not wait for that to compile.
LOADED_KERNEL = time_loop(_start_loaded, _advance, needs_peak=False, finish=_finish)
