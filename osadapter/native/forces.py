"""The springs' forces, and the records in the work array that the kernel reads.

The work array is a list of slots, each a `Pack`. The constants below are offsets in a record;
the integer tables of a `Plan` say where each record starts.
"""

from typing import NamedTuple

from ..core.problem import Ints
from .laws import LAWS
from .simd import Pack, Slots, inlined, integers, pack, shift, switch

# The head of the array: the ground acceleration along x, y, z (and zero, for rotations) now, at
# the motion's last point and at its next point; its scale; the iteration's tolerance; the faults.
GROUND, LAST, NEXT, SCALE, TOLERANCE, FAULT, PRELOADED, HEAD = 0, 4, 8, 12, 13, 14, 15, 16
NOT_CONVERGED = -1.0  # in FAULT; a positive number there is a singular equation, from 1
# A degree of freedom. FORCE is the load less the springs' forces. The last three are explicit
# only: the acceleration is FORCE x PER_FORCE - ground x PER_GROUND - velocity x PER_SPEED.
U, V, A, FORCE, LOAD, PER_FORCE, PER_GROUND, PER_SPEED, DOF_SIZE = range(9)
# A row. MEMORY is the last change (explicit) or the last rate (implicit).
D, MEMORY, STIFFNESS, DAMPING = range(4)
# A nonlinear part; its constants follow.
PART_FORCE, STATE, CONSTANTS = range(3)
# A row with nonlinear parts, while an implicit step iterates.
START, TRIAL, PREDICTED, EXCESS, SLOPE, REFERENCE = range(6)

STATIC, EXPLICIT, IMPLICIT = range(3)


# The columns of a Plan's tables. A RECORD or a WEIGHT is the number of a slot.
DOF_RECORD, DOF_DIRECTION = range(2)
# A row's weight is its stiffness in the static matrix; the next slot has that in the effective one.
ROW_RECORD, FIRST_PAIR, END_PAIR, FIRST_PART, END_PART, ROW_WEIGHT = range(6)
# The slots of two degrees of freedom, and of their difference's coefficient (0 if that is 1).
ADDED, SUBTRACTED, COEFFICIENT = range(3)
PART_RECORD, PART_LAW = range(2)
MASS_FIRST_PAIR, MASS_END_PAIR, MASS_RECORD, MASS_DIRECTION, MASS_WEIGHT = range(5)
DEVICE_ROW, DEVICE_RECORD = range(2)
# An equation's first column that is not zero, and the slot that its column 0 would have.
FIRST_COLUMN, COLUMN_ZERO = range(2)
# The entries of `Plan.places`: five slots, the static stage's increments, and the method.
EXTREMES, FLEXIBILITY, SHAPES, MATRIX, END, INCREMENTS, METHOD = range(7)


class Plan(NamedTuple):
    """The structure, the same for every sample. The constants above name the columns."""

    dofs: Ints  # one more record after these takes the fixed ends
    rows: Ints  # the deformations that springs act on, each a sum over pairs
    pairs: Ints
    parts: Ints  # the nonlinear parts of the rows' materials
    masses: Ints
    devices: Ints  # the rows with nonlinear parts
    terms: Ints  # slots: a value, its coefficient, and for a response's last term its extremes
    residual: Ints  # for each response: 1 if only its final value counts
    quick: Ints  # the first rows again, as `central` reads them
    runs: Ints  # of quick rows: the loop that takes them, the first, the end
    skyline: Ints
    places: Ints


_respond = switch([law.force for law in LAWS])


@inlined
def load(w: Slots, dofs: Ints, share: float) -> None:
    for i in range(len(dofs)):
        w[dofs[i, DOF_RECORD] + FORCE] = share * w[dofs[i, DOF_RECORD] + LOAD]


@inlined
def gather(w: Slots, table: Ints, first: int, end: int, field: int) -> Pack:
    total, pairs = pack(0.0), integers(table)
    for j in range(3 * first, 3 * end, 3):
        difference = w[pairs[j + ADDED] + field] - w[pairs[j + SUBTRACTED] + field]
        total += difference * w[pairs[j + COEFFICIENT]] if pairs[j + COEFFICIENT] else difference
    return total


@inlined
def scatter(w: Slots, table: Ints, first: int, end: int, force: Pack) -> None:
    pairs = integers(table)
    for j in range(3 * first, 3 * end, 3):
        share = force * w[pairs[j + COEFFICIENT]] if pairs[j + COEFFICIENT] else force
        w[pairs[j + ADDED] + FORCE] -= share
        w[pairs[j + SUBTRACTED] + FORCE] += share


@inlined
def part_forces(
    w: Slots, parts: Ints, first: int, end: int, d: Pack, change: Pack, rate: Pack, commit: bool
) -> Pack:
    total = pack(0.0)
    for j in range(first, end):
        part = shift(w, parts[j, PART_RECORD])
        force, state = _respond(
            parts[j, PART_LAW], shift(part, CONSTANTS), part[STATE], d, change, rate
        )
        if commit:
            part[PART_FORCE], part[STATE] = force, state
        total += force
    return total


@inlined
def central_rate(row: Slots, change: Pack, per_step: float) -> Pack:
    """The rate now, not half a step ago, which keeps the damping of second order."""
    rate = (1.5 * per_step) * change - (0.5 * per_step) * row[MEMORY]
    row[MEMORY] = change
    return rate


@inlined
def spring_forces(w: Slots, plan: Plan, method: int, step: float, commit: bool, start: int) -> None:
    """Subtract the forces of the rows from `start` on, at the present displacements."""
    rows, pairs, parts = plan.rows, plan.pairs, plan.parts
    per_step = 1 / step
    for i in range(start, len(rows)):
        row, first, end = shift(w, rows[i, ROW_RECORD]), rows[i, FIRST_PAIR], rows[i, END_PAIR]
        d = gather(w, pairs, first, end, U)
        change = d - row[D]
        row[D] = d
        force = row[STIFFNESS] * d
        if method == EXPLICIT:
            rate = central_rate(row, change, per_step)
            force += row[DAMPING] * rate
        elif method == IMPLICIT:
            rate = row[MEMORY] = (2 * per_step) * change - row[MEMORY]
        else:
            rate = change = pack(0.0)
        if rows[i, FIRST_PART] < rows[i, END_PART]:
            force += part_forces(
                w, parts, rows[i, FIRST_PART], rows[i, END_PART], d, change, rate, commit
            )
        scatter(w, pairs, first, end, force)
