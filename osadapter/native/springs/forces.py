"""The springs' forces, and the records and tables that the two fast kernels read."""

from typing import NamedTuple

from ...core.problem import Ints
from ..compiling.pieces import OPEN, call, piece
from ..compiling.simd import Pack, Slots, Table, inlined, integers, pack, scratch, shift
from ..materials.law import Law
from ..work import FORCE, HEAD, LOAD, U, gather, scatter

# After the head: the iteration's tolerance, what a part is given and returns, and the time step.
TOLERANCE, STRAIN, CHANGE, RATE, STRESS, STEP, PER_STEP, FIRST_DOF = range(HEAD, HEAD + 8)
# The rest of a degree of freedom's record. After an explicit step, the velocity is
# velocity x PER_SPEED - ground x PER_GROUND + FORCE x PER_FORCE.
PER_FORCE, PER_GROUND, PER_SPEED = range(LOAD + 1, LOAD + 4)
# One slot is spare: with 8, every FORCE would fall into the same few sets of the cache.
DOF_SIZE = PER_SPEED + 2
# A row. MEMORY is the last change (explicit) or the last rate (implicit). DAMPING is the
# dashpot's coefficient over two steps.
D, MEMORY, STIFFNESS, DAMPING = range(4)
# A nonlinear part; its constants follow its state.
PART_FORCE, STATE = range(2)
# A row with nonlinear parts, while an implicit step iterates.
START, TRIAL, PREDICTED, EXCESS, SLOPE, REFERENCE = range(6)

STATIC, EXPLICIT, IMPLICIT = range(3)

# The columns of a Plan's tables. A RECORD or a WEIGHT is the number of a slot.
DOF_RECORD, DOF_DIRECTION = range(2)
# A row's weight is its stiffness in the static matrix; the next slot has that in the effective one.
ROW_RECORD, FIRST_PAIR, END_PAIR, FIRST_PART, END_PART, ROW_WEIGHT = range(6)
PART_RECORD, PART_PIECE = range(2)
MASS_FIRST_PAIR, MASS_END_PAIR, MASS_RECORD, MASS_DIRECTION, MASS_WEIGHT = range(5)
DEVICE_ROW, DEVICE_RECORD = range(2)
RUN_PIECE, RUN_START, RUN_COUNT, RUN_WIDTH = range(4)
# The entries of `Plan.places`: two slots, and the static stage's increments.
FLEXIBILITY, SHAPES, INCREMENTS = range(3)


class Plan(NamedTuple):
    """The structure, the same for every sample. The constants above name the columns."""

    dofs: Ints
    rows: Ints  # the deformations that springs act on, each a sum over pairs
    pairs: Ints
    parts: Ints  # the nonlinear parts of the rows' materials
    masses: Ints
    devices: Ints  # the rows with nonlinear parts
    quick: Ints  # the first rows again, as `central` reads them
    runs: Ints  # of quick rows, each with the piece that takes them
    equations: Ints  # the table of `sparse.factors`; empty if nothing is solved
    places: Ints


_respond = _STATES = OPEN


def _one_part(w: Slots, state: Slots, _: Slots, table: Table, commit: int) -> None:
    constants, new = shift(state, _STATES), state if commit else scratch(_STATES)
    w[STRESS] = _respond(constants, state, new, w[STRAIN], w[CHANGE], w[RATE])[0]


def part_piece(law: Law) -> int:
    return piece(_one_part, _respond=law.respond, _STATES=law.states)


@inlined
def load(w: Slots, dofs: Ints, share: float) -> None:
    for i in range(len(dofs)):
        w[dofs[i, DOF_RECORD] + FORCE] = share * w[dofs[i, DOF_RECORD] + LOAD]


@inlined
def part_forces(
    w: Slots, parts: Ints, first: int, end: int, d: Pack, change: Pack, rate: Pack, commit: bool
) -> Pack:
    total = pack(0.0)
    w[STRAIN], w[CHANGE], w[RATE] = d, change, rate
    for j in range(first, end):
        part = shift(w, parts[j, PART_RECORD])
        call(parts[j, PART_PIECE], w, shift(part, STATE), w, integers(parts), commit)
        if commit:
            part[PART_FORCE] = w[STRESS]
        total += w[STRESS]
    return total


@inlined
def over_two_steps(row: Slots, change: Pack) -> Pack:
    """The change at the rate now, not half a step ago, which keeps the damping of second order."""
    trend = 3.0 * change - row[MEMORY]
    row[MEMORY] = change
    return trend


@inlined
def spring_forces(w: Slots, plan: Plan, method: int, commit: bool, start: int) -> None:
    """Subtract the forces of the rows from `start` on, at the present displacements."""
    rows, pairs, parts, per_step = plan.rows, integers(plan.pairs), plan.parts, w[PER_STEP]
    for i in range(start, len(rows)):
        row, first, end = shift(w, rows[i, ROW_RECORD]), rows[i, FIRST_PAIR], rows[i, END_PAIR]
        d = gather(w, pairs, first, end, U)
        change = d - row[D]
        row[D] = d
        force = row[STIFFNESS] * d
        if method == EXPLICIT:
            trend = over_two_steps(row, change)
            rate = (0.5 * per_step) * trend
            force += row[DAMPING] * trend
        elif method == IMPLICIT:
            rate = row[MEMORY] = (2 * per_step) * change - row[MEMORY]
        else:
            rate = change = pack(0.0)
        if rows[i, FIRST_PART] < rows[i, END_PART]:
            force += part_forces(
                w, parts, rows[i, FIRST_PART], rows[i, END_PART], d, change, rate, commit
            )
        scatter(w, pairs, first, end, force)
