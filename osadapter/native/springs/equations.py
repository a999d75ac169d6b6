"""Assembling, factoring and solving the fast kernels' equations."""

from ..compiling.simd import (
    Pack,
    Slots,
    Table,
    inlined,
    integers,
    keep_apart,
    pack,
    separate,
    shift,
    where,
)
from ..sparse.factors import (
    MATRIX,
    SINGULAR,
    SOLUTION,
    factor_row,
    place_of,
    substitute_back,
    substitute_forward,
)
from ..work import COEFFICIENT, FAULT, FORCE
from . import forces as f
from .forces import Plan


@inlined
def _add(w: Slots, plan: Plan, first: int, end: int, weight: Pack) -> None:
    pairs, table = plan.pairs, integers(plan.equations)
    for a in range(2 * first, 2 * end):
        i = (pairs[a // 2, a % 2] - f.FIRST_DOF) // f.DOF_SIZE
        for b in range(2 * first, 2 * end):
            j = (pairs[b // 2, b % 2] - f.FIRST_DOF) // f.DOF_SIZE
            if j <= i < len(plan.dofs):
                term = weight * (1.0 - 2 * ((a + b) % 2))
                for coefficient in (pairs[a // 2, COEFFICIENT], pairs[b // 2, COEFFICIENT]):
                    term = term * w[coefficient] if coefficient else term
                w[table[MATRIX] + place_of(table, i, j)] += term


@separate
def factor(w: Slots, plan: Plan, dynamic: int) -> None:
    """Assemble the static or the effective matrix and replace it by its factors."""
    keep_apart()
    rows, masses, table = plan.rows, plan.masses, integers(plan.equations)
    for slot in range(table[MATRIX], table[SOLUTION] + len(plan.dofs)):
        w[slot] = 0.0
    for i in range(len(rows) + dynamic * len(masses)):
        if i < len(rows):
            first, end = rows[i, f.FIRST_PAIR], rows[i, f.END_PAIR]
            weight = rows[i, f.ROW_WEIGHT] + dynamic
        else:
            lump = i - len(rows)
            first, end = masses[lump, f.MASS_FIRST_PAIR], masses[lump, f.MASS_END_PAIR]
            weight = masses[lump, f.MASS_WEIGHT]
        _add(w, plan, first, end, w[weight])
    everywhere = pack(1.0) > 0.0
    for i in range(len(plan.dofs)):
        taken, place = factor_row(w, table, i, everywhere)
        entry = shift(w, table[MATRIX] + place)
        pivot = entry[0] - taken
        w[FAULT] = where((pivot > SINGULAR * entry[0]) | (w[FAULT] > 0.0), w[FAULT], i + 1.0)
        entry[0] = 1.0 / pivot


@separate
def solve(w: Slots, table: Table, count: int, share: float) -> None:
    """Replace FORCE by the displacements that this share of it causes."""
    keep_apart()
    forces, x = shift(w, f.FIRST_DOF + FORCE), shift(w, table[SOLUTION])
    for i in range(count):
        x[i] = share * forces[i * f.DOF_SIZE]
    substitute_forward(w, table)
    substitute_back(w, table)
    for i in range(count):
        forces[i * f.DOF_SIZE] = x[i]
    forces[count * f.DOF_SIZE] = 0.0
