"""The pieces that assemble the equations, factor them and solve them, for Newton's iteration."""

from ..compiling.simd import Slots, Table, anywhere, larger, pack, shift, where
from ..sparse.factors import (
    FACTOR,
    MATRIX,
    SINGULAR,
    SOLUTION,
    factor_row,
    substitute_back,
    substitute_forward,
)
from ..work import FAULT, FORCE, U
from . import records as r

# A joint whose hinges are all on a plateau has lost its pivot, and gets a share of its first one.
_LOST, _LENT = 1e-9, 1e-2


def assemble(w: Slots, old: Slots, new: Slots, table: Table, count: int) -> None:
    """A line: a coupling, its number of entries, and each one's slot and coefficient."""
    per_step = w[r.PER_STEP]
    for _ in range(count):
        k, entries = shift(w, table[0]), shift(table, 2)
        weight = k[r.TANGENT] + per_step * k[r.DAMPING]
        for at in range(0, 2 * table[1], 2):
            w[entries[at]] += weight * w[entries[at + 1]]
        table = shift(entries, 2 * table[1])


def factor(w: Slots, old: Slots, new: Slots, table: Table, count: int) -> None:
    """Row by row. The lanes that are not FACTORING keep the factors that they have."""
    wanted, checking = w[r.FACTORING] > 0.0, w[r.CHECKING] > 0.0
    renewing, cautious = w[r.RENEWING] > 0.0, w[r.CAUTIOUS] > 0.0
    first_pivots = shift(w, table[SOLUTION] + count)
    for i in range(count):
        w[table[SOLUTION] + i] = 0.0
    for i in range(count):
        taken, slot = factor_row(w, table, i, wanted)
        diagonal = w[table[MATRIX] + slot]
        pivot = diagonal - taken
        singular = checking & (abs(pivot) <= SINGULAR * abs(diagonal)) & (w[FAULT] == 0.0)
        w[FAULT] = where(singular, i + 1.0, w[FAULT])
        first_pivots[i] = first = where(renewing, abs(pivot), first_pivots[i])
        pivot = where(
            abs(pivot) <= _LOST * first, _LENT * first, where(cautious, abs(pivot), pivot)
        )
        w[table[FACTOR] + slot] = where(wanted, 1.0 / pivot, w[table[FACTOR] + slot])


def forward(w: Slots, old: Slots, new: Slots, table: Table, count: int) -> None:
    """The first half of a solution, which already gives the energy that is out of balance."""
    x, slope = shift(w, table[SOLUTION]), pack(0.0)
    for i in range(count):
        dof = shift(w, r.FIRST_DOF + i * r.DOF_SIZE)
        x[i] = dof[FORCE]
        slope += dof[FORCE] * dof[r.DIRECTION]
    w[r.ERROR], w[r.SLOPE] = substitute_forward(w, table), slope


def backward(w: Slots, old: Slots, new: Slots, table: Table, count: int) -> None:
    """The second half. The lanes that are TURNING take the solution as their direction."""
    x, turning = shift(w, table[SOLUTION]), w[r.TURNING] > 0.0
    substitute_back(w, table)
    promise, excess = pack(0.0), pack(1.0)
    for i in range(count):
        dof = shift(w, r.FIRST_DOF + i * r.DOF_SIZE)
        reach = dof[r.REACH] + 0.25 * abs(dof[U])
        if anywhere(abs(x[i]) > reach):
            excess = larger(abs(x[i]) / reach, excess)
        promise += x[i] * dof[FORCE]
        dof[r.DIRECTION] = where(turning, x[i], dof[r.DIRECTION])
    w[r.PROMISE], w[r.ALLOWED] = promise, 1.0 / excess
