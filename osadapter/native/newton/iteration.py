"""The Newton kernel's static stages and time steps.

The lanes iterate together, but each decides from its own numbers alone: one that has converged
stands still, so evaluating it again changes nothing, and one that has failed is not waited for.
"""

from ...core.problem import Ints
from ..compiling.pieces import call
from ..compiling.simd import (
    Mask,
    Pack,
    Slots,
    Table,
    anywhere,
    clip,
    inlined,
    integers,
    keep_apart,
    larger,
    pack,
    separate,
    shift,
    where,
)
from ..time_loop import time_loop
from ..work import FAULT, NOT_CONVERGED, PEAK_GROUND
from . import records as r

# A step has converged when no more energy is out of balance than if every mass were off by this
# share of PGA × step², which is what the peak ground acceleration moves in one step.
_ACCURACY = 3e-4
_ROUND_OFF = 1e-10  # of the displacements: the error that is accepted however weak the shaking is
_STATIC_ACCURACY = 1e-14  # of the largest energy that an increment has started with
_ITERATIONS = 300
_LIVE_DAMPING = 5  # iterations; damping on the current stiffness jumps, and might never settle
_SEARCH_FROM, _SEARCHES = 2, 24
_CAUTIOUS_FROM = 6
_ALLOWANCE, _PATIENCE = 6.0, 2500.0  # iterations a step, and beyond that in all


@separate
def _run(w: Slots, program: Table, which: int) -> None:
    keep_apart()
    old, new = shift(w, program[r.STATES]), shift(w, program[r.OTHER_STATES])
    if anywhere(w[r.SWAPPED] > 0.0):
        old, new = new, old
    for at in range(program[which], program[which + 1], r.CALL_WIDTH):
        lines = shift(program, program[at + r.CALL_LINES])
        call(program[at + r.CALL_PIECE], w, old, new, lines, program[at + r.CALL_COUNT])


@inlined
def _factor(w: Slots, program: Table, lanes: Mask) -> None:
    w[r.FACTORING] = where(lanes, 1.0, 0.0)
    _run(w, program, r.ASSEMBLE)
    _run(w, program, r.FACTOR)
    w[r.CHECKING] = w[r.RENEWING] = 0.0


@inlined
def _is_cautious(iteration: int) -> bool:
    """Where members soften, the true tangents may lead nowhere. Near the end they are quicker."""
    return iteration >= _CAUTIOUS_FROM and iteration % 24 < 20


@inlined
def _accepted(w: Slots, iteration: int) -> Pack:
    """The error that ends the iteration. A law that jumps may leave no exact balance."""
    round_off = (_ROUND_OFF * _ROUND_OFF) * w[r.MASS] * w[r.PER_STEP] * w[r.PER_STEP] * w[r.SIZE]
    eased = 1.0 if iteration < 20 else 1e2 if iteration < 60 else 1e4
    return eased * larger(w[r.TOLERANCE], round_off)


@separate
def _step(w: Slots, program: Table, refactor: bool) -> None:
    """Commit the last step, and find equilibrium under the loads and the ground as they are now."""
    keep_apart()
    active, static = w[FAULT] == 0.0, not anywhere(w[r.DYNAMIC] > 0.0)
    if not anywhere(active):
        return
    w[r.SWAPPED], w[r.LIVE_DAMPING] = 1.0 - w[r.SWAPPED], 1.0
    w[r.EFFORT] = larger(w[r.EFFORT] - _ALLOWANCE, 0.0)
    _run(w, program, r.BEGIN)
    always = program[r.ALWAYS_FACTOR] or static
    if always or refactor:
        _factor(w, program, active)
    _run(w, program, r.FORWARD)
    first_error = w[r.ERROR]

    # The search along a direction: its place, and the nearest ones either side of zero slope.
    turning = active
    place = near = far = near_slope = far_slope = promise = searches = pack(0.0)
    iteration = 0
    while True:
        w[r.TURNING] = where(turning, 1.0, 0.0)
        _run(w, program, r.BACKWARD)
        promise = where(turning, w[r.PROMISE] + w[r.INNER_PROMISE], promise)
        between = near + (far - near) * clip(near_slope / (near_slope - far_slope), 0.1, 0.75)
        target = where(turning, w[r.ALLOWED], between)
        w[r.ADVANCE] = where(active, target - where(turning, 0.0, place), 0.0)
        place, searches = target, where(turning, 0.0, searches + 1.0)
        near, near_slope = where(turning, 0.0, near), where(turning, promise, near_slope)
        w[r.CAUTIOUS] = where(active, 1.0 if _is_cautious(iteration) else 0.0, 0.0)
        w[r.LIVE_DAMPING] = 1.0 if iteration < _LIVE_DAMPING else 0.0
        _run(w, program, r.MOVE)
        _run(w, program, r.EVALUATE)
        if always:
            _factor(w, program, active)
        _run(w, program, r.FORWARD)

        error = w[r.ERROR] + w[r.INNER_ERROR]
        if static and iteration == 0:
            w[r.TOLERANCE] = larger(_STATIC_ACCURACY * larger(first_error, error), w[r.TOLERANCE])
        iteration += 1
        active &= ~(error <= _accepted(w, iteration))
        w[r.EFFORT] += where(active, 1.0, 0.0)
        going = (error < 1e200) & (w[r.EFFORT] < (_PATIENCE if iteration < _ITERATIONS else 0.0))
        w[FAULT] = where(active & ~going & (w[FAULT] == 0.0), NOT_CONVERGED, w[FAULT])
        active &= w[FAULT] == 0.0
        if not anywhere(active):
            break

        slope = w[r.SLOPE] + w[r.INNER_SLOPE]
        beyond = slope < 0.0
        far, far_slope = where(beyond, place, far), where(beyond, slope, far_slope)
        near, near_slope = where(beyond, near, place), where(beyond, near_slope, slope)
        searching = (beyond | ~turning) & (promise > 0.0) & (abs(slope) > 0.5 * promise)
        searching &= (searches < _SEARCHES) & (pack(iteration) >= _SEARCH_FROM)
        turning = active & ~searching
        if not always and anywhere(turning):
            _factor(w, program, turning)
            _run(w, program, r.FORWARD)

    if iteration > _CAUTIOUS_FROM:  # the next step's damping needs the true tangents
        w[r.CAUTIOUS] = w[r.ADVANCE] = w[r.TURNING] = 0.0
        _run(w, program, r.EVALUATE)


@separate
def _set_loads(w: Slots, program: Table, stage: int, progress: float) -> None:
    keep_apart()
    factors = shift(w, program[program[r.STAGES] + stage * r.STAGE_WIDTH + r.STAGE_FACTORS])
    for i in range(program[r.FACTOR_COUNT]):
        w[program[r.FACTORS] + i] = factors[2 * i] + progress * factors[2 * i + 1]
    _run(w, program, r.LOADS)


@separate
def _start(w: Slots, plan: Ints, step: float) -> None:
    keep_apart()
    program = integers(plan)
    w[r.CHECKING] = w[r.RENEWING] = 1.0
    _run(w, program, r.EVALUATE)
    _run(w, program, r.REMEMBER)
    _run(w, program, r.LINEAR_MATRIX)
    for stage in range(program[r.STAGE_COUNT]):
        for done in range(program[program[r.STAGES] + stage * r.STAGE_WIDTH + r.STAGE_INCREMENTS]):
            _set_loads(w, program, stage, done + 1.0)
            _step(w, program, True)
    if program[r.STATIC_ONLY]:
        _run(w, program, r.ASSEMBLE)
        return
    w[r.DYNAMIC], w[r.RENEWING], w[r.PER_STEP] = 1.0, 1.0, 2 / step
    if not program[r.STAGE_COUNT]:  # a damper may be all that holds a node
        _run(w, program, r.EVALUATE)
    _run(w, program, r.LINEAR_MATRIX)
    _run(w, program, r.START_MOVING)
    speed = (2 * _ACCURACY * step) * w[PEAK_GROUND]
    w[r.TOLERANCE] = w[r.MASS] * speed * speed


@inlined
def _advance(w: Slots, plan: Ints, step: float, number: int, middle: float) -> None:
    program = integers(plan)
    if number:
        if program[r.LOADS_CHANGE]:
            _set_loads(w, program, program[r.STAGE_COUNT], number * step)
        _step(w, program, number == 1)


@inlined
def _finish(w: Slots, plan: Ints, step: float) -> None:
    if not integers(plan)[r.STATIC_ONLY]:
        _step(w, integers(plan), False)


KERNEL = time_loop(_start, _advance, needs_peak=True, finish=_finish)
