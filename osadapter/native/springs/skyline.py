"""The fast kernels' symmetric equations, stored by their skyline."""

from ...core.problem import Ints
from ..compiling.simd import Pack, Slots, inlined, keep_apart, separate, shift, where
from ..work import COEFFICIENT, FAULT, FORCE
from . import forces as f
from .forces import Plan


@inlined
def _add(w: Slots, plan: Plan, first: int, end: int, weight: Pack) -> None:
    pairs, skyline = plan.pairs, plan.skyline
    for a in range(2 * first, 2 * end):
        i = (pairs[a // 2, a % 2] - f.FIRST_DOF) // f.DOF_SIZE
        for b in range(2 * first, 2 * end):
            j = (pairs[b // 2, b % 2] - f.FIRST_DOF) // f.DOF_SIZE
            if j <= i < len(skyline):
                term = weight * (1.0 - 2 * ((a + b) % 2))
                for coefficient in (pairs[a // 2, COEFFICIENT], pairs[b // 2, COEFFICIENT]):
                    term = term * w[coefficient] if coefficient else term
                w[skyline[i, f.COLUMN_ZERO] + j] += term


@separate
def factor(w: Slots, plan: Plan, dynamic: int) -> None:
    """Assemble the static or the effective matrix and replace it by L and 1/D of L D L'."""
    keep_apart()
    for slot in range(plan.places[f.MATRIX], plan.places[f.END]):
        w[slot] = 0.0
    rows, masses, skyline = plan.rows, plan.masses, plan.skyline
    for i in range(len(rows) + dynamic * len(masses)):
        if i < len(rows):
            first, end = rows[i, f.FIRST_PAIR], rows[i, f.END_PAIR]
            weight = rows[i, f.ROW_WEIGHT] + dynamic
        else:
            lump = i - len(rows)
            first, end = masses[lump, f.MASS_FIRST_PAIR], masses[lump, f.MASS_END_PAIR]
            weight = masses[lump, f.MASS_WEIGHT]
        _add(w, plan, first, end, w[weight])
    for i in range(len(skyline)):
        first, row = skyline[i, f.FIRST_COLUMN], shift(w, skyline[i, f.COLUMN_ZERO])
        for j in range(first, i):
            other, value = shift(w, skyline[j, f.COLUMN_ZERO]), row[j]
            for k in range(max(first, skyline[j, f.FIRST_COLUMN]), j):
                value -= row[k] * other[k]
            row[j] = value
        pivot = row[i]
        for j in range(first, i):
            scaled = row[j] * w[skyline[j, f.COLUMN_ZERO] + j]
            pivot -= scaled * row[j]
            row[j] = scaled
        w[FAULT] = where((pivot > 1e-13 * row[i]) | (w[FAULT] > 0.0), w[FAULT], i + 1.0)
        row[i] = 1.0 / pivot


@separate
def solve(w: Slots, skyline: Ints) -> None:
    """Replace FORCE by the displacements that it causes."""
    keep_apart()
    x = shift(w, f.FIRST_DOF + FORCE)
    for i in range(len(skyline)):
        row, value = shift(w, skyline[i, f.COLUMN_ZERO]), x[i * f.DOF_SIZE]
        for j in range(skyline[i, f.FIRST_COLUMN], i):
            value -= row[j] * x[j * f.DOF_SIZE]
        x[i * f.DOF_SIZE] = value
    for i in range(len(skyline)):
        x[i * f.DOF_SIZE] *= w[skyline[i, f.COLUMN_ZERO] + i]
    for i in range(len(skyline) - 1, 0, -1):
        row, value = shift(w, skyline[i, f.COLUMN_ZERO]), x[i * f.DOF_SIZE]
        for j in range(i - 1, skyline[i, f.FIRST_COLUMN] - 1, -1):
            x[j * f.DOF_SIZE] -= row[j] * value
    x[len(skyline) * f.DOF_SIZE] = 0.0
