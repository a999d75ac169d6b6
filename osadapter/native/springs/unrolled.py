"""The explicit steps of one small model, with its tables compiled in.

The kernel spends most of a step on loading and storing. Here every slot has a fixed place, so what
lasts for one step only, the forces and accelerations, can stay in registers.
"""

from collections.abc import Iterator, Mapping
from functools import cache

from ..compiling.pieces import OPEN, Call, in_line, piece
from ..compiling.simd import Slots, Table, inlined, scratch, shift
from ..materials.law import Law
from ..time_loop import TERM_RESPONSE, TERM_VALUE, Gauges, measure
from ..work import FORCE, LOAD, A
from . import central
from . import forces as f

_MOST_ROWS, _MOST_TERMS = 48, 200  # beyond them, compiling takes long and gains little
_DEAREST_LAW = 3  # a copy of a longer one for each row gains nothing, and may not fit in the cache
Loops = Mapping[int, tuple[Law | None, bool]]  # by a row's record: the arguments of `quick_rows`

_SIZE = _calls = OPEN


def _step(w: Slots, old: Slots, new: Slots, table: Table, count: int) -> None:
    _calls(w, scratch(_SIZE))


@inlined
def _load(w: Slots, _: Slots, passing: Slots, dof: Table, count: int) -> None:
    passing[dof[f.DOF_RECORD] + FORCE] = w[dof[f.DOF_RECORD] + LOAD]


@inlined
def _move(w: Slots, _: Slots, passing: Slots, dof: Table, count: int) -> None:
    own = shift(passing, dof[f.DOF_RECORD])
    record, direction = shift(w, dof[f.DOF_RECORD]), dof[f.DOF_DIRECTION]
    own[A] = central.move(w, record, own[FORCE], direction)


@inlined
def _keep(w: Slots, _: Slots, passing: Slots, slot: Table, count: int) -> None:
    w[slot[0]] = passing[slot[0]]


@inlined
def _measure(w: Slots, _: Slots, passing: Slots, terms: Table, count: int) -> None:
    measure(w, terms, count, False)


def unrolled_piece(plan: f.Plan, loops: Loops, gauges: Gauges, size: int) -> int:
    """For a model whose rows are all quick. 0 if it would not gain, or a response is no sum."""
    is_small = 0 < len(loops) <= _MOST_ROWS and len(gauges.terms) <= _MOST_TERMS
    is_cheap = all(law.cost <= _DEAREST_LAW for law, _ in loops.values() if law)
    if not (is_small and is_cheap) or len(gauges.resultants) or len(gauges.watches):
        return 0
    passing = {*(plan.dofs[:, f.DOF_RECORD] + A), *(plan.parts[:, f.PART_RECORD] + f.PART_FORCE)}
    measured = sorted(passing.intersection(gauges.terms[:, TERM_VALUE]))
    kept = (Call(_keep, (int(slot),)) for slot in measured)
    return _piece(size, (*_forces_and_moves(plan, loops), *kept, *_measurements(gauges)))


@cache
def _piece(size: int, step: tuple[Call, ...]) -> int:
    return piece(_step, _SIZE=size, _calls=in_line(step))


def _forces_and_moves(plan: f.Plan, loops: Loops) -> Iterator[Call]:
    """A dof is loaded just before its first row, and moves right after its last."""
    rows, dofs = plan.quick.tolist(), list(map(tuple, plan.dofs.tolist()))
    spans = {
        dof: [i for i, row in enumerate(rows) if dof[f.DOF_RECORD] in central.moved_by(row)] or [0]
        for dof in dofs
    }
    for i, row in enumerate(rows):
        yield from (Call(_load, dof) for dof in dofs if spans[dof][0] == i)
        yield Call(central.quick_rows(*loops[row[0]]), tuple(row))
        yield from (Call(_move, dof) for dof in dofs if spans[dof][-1] == i)


def _measurements(gauges: Gauges) -> Iterator[Call]:
    terms: list[list[int]] = []
    for term in gauges.terms.tolist():
        terms.append(term)
        if term[TERM_RESPONSE]:
            yield Call(_measure, tuple(n for one in terms for n in one), len(terms))
            terms = []
