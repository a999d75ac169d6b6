"""What the kernels share: the start of the work array, and rows of displacements on it.

The work array is a list of slots, each a `Pack`. The constants below are offsets in a record;
tables of integers say where each record starts.
"""

from .compiling.simd import Pack, Slots, Table, inlined, pack

# The head of the array: the ground acceleration along x, y, z (and zero, for rotations) now, at
# the motion's last point and at its next point; its scale; its peak; the fault; zero and one.
GROUND, LAST, NEXT, SCALE, PEAK_GROUND, FAULT, ONE, HEAD = 0, 4, 8, 12, 13, 14, 15, 16
ZERO = GROUND + 3
NOT_CONVERGED, FALLEN = -1.0, -2.0  # in FAULT; a positive number is a singular equation, from 1
# The start of a degree of freedom's record. FORCE is the load less the resisting forces.
U, V, A, FORCE, LOAD = range(5)
# A row is a sum over pairs: two degrees of freedom, and the slot of their difference's
# coefficient, or 0 if that is 1.
ADDED, SUBTRACTED, COEFFICIENT, PAIR_WIDTH = range(4)


@inlined
def gather(w: Slots, pairs: Table, first: int, end: int, field: int) -> Pack:
    total = pack(0.0)
    for j in range(PAIR_WIDTH * first, PAIR_WIDTH * end, PAIR_WIDTH):
        difference = w[pairs[j + ADDED] + field] - w[pairs[j + SUBTRACTED] + field]
        total += difference * w[pairs[j + COEFFICIENT]] if pairs[j + COEFFICIENT] else difference
    return total


@inlined
def scatter(w: Slots, pairs: Table, first: int, end: int, force: Pack) -> None:
    for j in range(PAIR_WIDTH * first, PAIR_WIDTH * end, PAIR_WIDTH):
        share = force * w[pairs[j + COEFFICIENT]] if pairs[j + COEFFICIENT] else force
        w[pairs[j + ADDED] + FORCE] -= share
        w[pairs[j + SUBTRACTED] + FORCE] += share
