"""The springs' forces, and the records in the work array that the kernel reads.

The work array is a list of slots, each a `Pack`. The constants below are offsets in a record;
the integer tables of a `Plan` say where each record starts.
"""

from typing import NamedTuple

from ..problem import Ints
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


class Plan(NamedTuple):
    """The structure, the same for every sample. Slot numbers are marked @."""

    dofs: Ints  # @record, direction; one more record after these takes the fixed ends
    rows: Ints  # @record, first pair, end of pairs, first part, end of parts, @matrix weights
    pairs: Ints  # @dof added, @dof subtracted, @coefficient (0 for a coefficient of 1)
    parts: Ints  # @record, law
    masses: Ints  # first pair, end of pairs, @mass, direction, @matrix weight
    devices: Ints  # row, @record
    terms: Ints  # @value, @coefficient, and for a response's last term its @extremes
    residual: Ints  # for each response: 1 if only its final value counts
    quick: Ints  # the first rows again, as `central` reads them
    runs: Ints  # of quick rows: the loop that takes them, the first, the end
    skyline: Ints  # for each equation: its first column, and the @ of column 0
    places: Ints  # see the constants below


EXTREMES, FLEXIBILITY, SHAPES, MATRIX, END, INCREMENTS, METHOD = range(7)


_respond = switch([law.force for law in LAWS])


@inlined
def load(w: Slots, dofs: Ints, share: float) -> None:
    for i in range(len(dofs)):
        w[dofs[i, 0] + FORCE] = share * w[dofs[i, 0] + LOAD]


@inlined
def gather(w: Slots, table: Ints, first: int, end: int, field: int) -> Pack:
    total, pairs = pack(0.0), integers(table)
    for j in range(3 * first, 3 * end, 3):
        difference = w[pairs[j] + field] - w[pairs[j + 1] + field]
        total += difference * w[pairs[j + 2]] if pairs[j + 2] else difference
    return total


@inlined
def scatter(w: Slots, table: Ints, first: int, end: int, force: Pack) -> None:
    pairs = integers(table)
    for j in range(3 * first, 3 * end, 3):
        share = force * w[pairs[j + 2]] if pairs[j + 2] else force
        w[pairs[j] + FORCE] -= share
        w[pairs[j + 1] + FORCE] += share


@inlined
def part_forces(
    w: Slots, parts: Ints, first: int, end: int, d: Pack, change: Pack, rate: Pack, commit: bool
) -> Pack:
    total = pack(0.0)
    for j in range(first, end):
        part = shift(w, parts[j, 0])
        force, state = _respond(parts[j, 1], shift(part, CONSTANTS), part[STATE], d, change, rate)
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
        row, first, end = shift(w, rows[i, 0]), rows[i, 1], rows[i, 2]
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
        if rows[i, 3] < rows[i, 4]:
            force += part_forces(w, parts, rows[i, 3], rows[i, 4], d, change, rate, commit)
        scatter(w, pairs, first, end, force)
