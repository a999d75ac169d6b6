"""The compiled loop over samples and time, LANES samples at once. Each kernel gives it a step."""

from typing import Any, NamedTuple

import numpy as np

from ..core.problem import Floats, Ints
from .compiling.pieces import OPEN, call, kernel
from .compiling.simd import (
    LANES,
    Slots,
    Table,
    anywhere,
    highest,
    inlined,
    integers,
    keep_apart,
    larger,
    lowest,
    pack,
    separate,
    shift,
    slots,
    square_root,
    where,
)
from .work import FALLEN, FAULT, GROUND, LAST, NEXT, PEAK_GROUND, SCALE

# A response's record. Its value is kept only where a history or the end needs it.
LOW, HIGH, VALUE, RESPONSE_SIZE = range(4)
# A term of a response: two slots to multiply, and for its last term the response's record.
TERM_VALUE, TERM_COEFFICIENT, TERM_RESPONSE, TERM_WIDTH = range(4)
# A resultant: its record, and those of its three parts.
RESULTANT_WIDTH = 4
# A response that is watched for collapse: its record, and the slot of its bound.
WATCH_WIDTH = 2


class Gauges(NamedTuple):
    """How the responses are read from the work array."""

    terms: Ints
    part_terms: Ints  # of the parts of resultants
    resultants: Ints
    watches: Ints
    records: Ints  # of each response
    residual: Ints  # for each response: 1 if only its final value counts
    displacements: Ints  # the slots in which a NaN stays


class Batch(NamedTuple):
    """Samples of one structure, one motion grid and one step."""

    size: int  # of the work array
    shared: Floats  # the first value of each slot; those beyond it start at zero
    varying: Ints  # the slots that differ between samples
    values: Floats  # (samples, varying)
    ground: Floats  # (motions, components, points)
    directions: Ints  # the axis of each component
    motion: Ints  # each sample's row of `ground`
    scale: Floats
    marks: Ints  # the step that ends each interval of the extremes
    traced: Ints  # the responses whose histories are kept
    trace_rows: Ints  # each sample's row of `Output.histories`, or -1
    unrolled: int = (
        0  # a piece that takes a step and measures it, faster than the kernel, if there is one
    )


class Output(NamedTuple):
    low: Floats  # (samples, responses, times)
    high: Floats
    histories: Floats  # (traced samples, traced responses, instants); untouched after a collapse
    faults: Floats  # zeros at first, and then FAULT; NaN if a displacement is not finite


@inlined
def _fetch(work: Floats, batch: Batch, first: int, point: int) -> None:
    for lane in range(LANES):
        sample = min(first + lane, len(batch.scale) - 1)
        for i in range(len(batch.directions)):
            value = batch.ground[batch.motion[sample], i, point] * batch.scale[sample]
            work[NEXT + batch.directions[i], lane] = value


@separate
def _fill(work: Floats, batch: Batch, first: int, needs_peak: bool) -> None:
    keep_apart()
    w = slots(work)
    for slot in range(batch.size):
        w[slot] = batch.shared[slot] if slot < len(batch.shared) else 0.0
    for lane in range(LANES):
        sample = min(first + lane, len(batch.scale) - 1)
        work[SCALE, lane] = batch.scale[sample]
        for i in range(len(batch.varying)):
            work[batch.varying[i], lane] = batch.values[sample, i]
    for point in range(batch.ground.shape[2] - 1 if needs_peak else 0, -1, -1):
        _fetch(work, batch, first, point)
        for axis in range(3):
            w[PEAK_GROUND] = larger(abs(w[NEXT + axis]), w[PEAK_GROUND])


@inlined
def measure(w: Slots, terms: Table, count: int, keep: bool) -> None:
    value = pack(0.0)
    for j in range(0, TERM_WIDTH * count, TERM_WIDTH):
        value += w[terms[j + TERM_VALUE]] * w[terms[j + TERM_COEFFICIENT]]
        if terms[j + TERM_RESPONSE]:
            record = shift(w, terms[j + TERM_RESPONSE])
            low, high = record[LOW], record[HIGH]
            if anywhere((value < low) | (value > high)):  # it seldom is, and a store is dear
                record[LOW], record[HIGH] = lowest(value, low), highest(value, high)
            if keep:
                record[VALUE] = value
            value = pack(0.0)


@separate
def _measure(w: Slots, terms: Table, count: int, keep: bool) -> None:
    keep_apart()
    measure(w, terms, count, keep)


@separate
def _combine(w: Slots, resultants: Table, count: int) -> None:
    keep_apart()
    for j in range(0, RESULTANT_WIDTH * count, RESULTANT_WIDTH):
        squares = pack(0.0)
        for k in range(1, RESULTANT_WIDTH):
            squares += w[resultants[j + k] + VALUE] * w[resultants[j + k] + VALUE]
        record, value = shift(w, resultants[j]), square_root(squares)
        record[LOW], record[HIGH] = lowest(value, record[LOW]), highest(value, record[HIGH])
        record[VALUE] = value


@separate
def _any_falls(w: Slots, watches: Table, count: int) -> bool:
    """Marks the samples that have just passed a bound. The Newton kernel then lets them be."""
    keep_apart()
    before = w[FAULT]
    for j in range(0, WATCH_WIDTH * count, WATCH_WIDTH):
        record, bound = shift(w, watches[j]), w[watches[j + 1]]
        passed = (record[HIGH] > bound) | (record[LOW] < -bound)
        w[FAULT] = where(passed & (w[FAULT] == 0.0), FALLEN, w[FAULT])
    return anywhere(w[FAULT] < before)  # type: ignore[no-any-return]


@inlined
def _keep_histories(
    work: Floats, gauges: Gauges, batch: Batch, out: Output, first: int, at: int
) -> None:
    for lane in range(min(LANES, len(batch.scale) - first)):
        row = batch.trace_rows[first + lane] if out.faults[first + lane] == 0.0 else -1
        for i in range(len(batch.traced) if row >= 0 else 0):
            out.histories[row, i, at] = work[gauges.records[batch.traced[i]] + VALUE, lane]


@inlined
def _keep_extremes(work: Floats, gauges: Gauges, out: Output, first: int, mark: int) -> bool:
    """Those of a sample that has just collapsed stand for the rest of the time too.

    Gives whether any sample is still going.
    """
    marks, going = out.low.shape[2], False
    for lane in range(min(LANES, len(out.low) - first)):
        if out.faults[first + lane] == FALLEN:
            continue
        fallen = work[FAULT, lane] == FALLEN
        going |= work[FAULT, lane] == 0.0
        out.faults[first + lane] = FALLEN if fallen else 0.0
        for i in range(len(gauges.records)):
            record = gauges.records[i]
            low, high = work[record + LOW, lane], work[record + HIGH, lane]
            for at in range(mark, marks if fallen else mark + 1):
                if gauges.residual[i]:
                    final = np.nan if fallen else work[record + VALUE, lane]
                    low = high = final if at == marks - 1 else 0.0
                out.low[first + lane, i, at], out.high[first + lane, i, at] = low, high
    return going


def _stepping(advance: Any) -> Any:
    def steps(
        work: Floats,
        plan: Any,
        gauges: Gauges,
        batch: Batch,
        first: int,
        step: float,
        parts: int,
        start: int,
        end: int,
    ) -> int:
        """From step `start` to step `end`, whose responses are kept. Nothing rare is done here.

        Gives the last step taken, which is an earlier one if a sample collapses in it.
        """
        keep_apart()
        w, per_part, motion = slots(work), 1 / parts, batch.motion[first]
        axes, alike = 0, True
        for i in range(len(batch.directions)):
            axes = max(axes, batch.directions[i] + 1)
        for sample in range(first, min(first + LANES, len(batch.scale))):
            alike &= batch.motion[sample] == motion
        # The last step taken was number `part` of those that lead to the motion's `point`.
        point, part = divmod(max(start - 1, 0) + parts - 1, parts)
        part += 1
        for n in range(start, end + 1):
            if n and part == parts:
                point, part = point + 1, 0
                for axis in range(axes):
                    w[LAST + axis] = w[NEXT + axis]
                if alike:  # one load, where each lane's own would stall the vector's
                    for i in range(len(batch.directions)):
                        w[NEXT + batch.directions[i]] = batch.ground[motion, i, point] * w[SCALE]
                else:
                    _fetch(work, batch, first, point)
            part += n > 0
            weight = part * per_part
            for axis in range(axes):
                w[GROUND + axis] = (1 - weight) * w[LAST + axis] + weight * w[NEXT + axis]
            if batch.unrolled and n < end:
                call(batch.unrolled, w, w, w, integers(gauges.terms), 1)
                continue
            advance(w, plan, step, n, (part - 0.5) * per_part)
            _measure(w, integers(gauges.terms), len(gauges.terms), n == end)
            if len(gauges.resultants):
                _measure(w, integers(gauges.part_terms), len(gauges.part_terms), True)
                _combine(w, integers(gauges.resultants), len(gauges.resultants))
            if len(gauges.watches) and _any_falls(w, integers(gauges.watches), len(gauges.watches)):
                return n
        return end

    # Two cached kernels whose parts had one name would share the code of the first that is loaded.
    steps.__qualname__ = f"{advance.__module__}.steps"
    return separate(steps)


@inlined
def _nothing(w: Slots, plan: Any, step: float) -> None:
    pass


_start = _steps = _finish = _NEEDS_PEAK = OPEN


def _integrate(
    plan: Any, gauges: Gauges, batch: Batch, out: Output, step: float, parts: int, stride: int
) -> None:
    """Fill `out`. The motion's step is `parts` steps; every `stride`th step is traced."""
    memory = np.empty(batch.size * LANES + 8)
    aligned = -(memory.ctypes.data // 8) % 8
    work = memory[aligned : aligned + batch.size * LANES].reshape(-1, LANES)
    for first in range(0, len(batch.scale), LANES):
        lanes, tracing = min(LANES, len(batch.scale) - first), False
        for lane in range(lanes):
            tracing |= batch.trace_rows[first + lane] >= 0
        _fill(work, batch, first, _NEEDS_PEAK)
        _start(slots(work), plan, step)
        n = mark = np.int64(0)  # with a plain 0, what takes them would be compiled twice
        going = True
        while going and mark < len(batch.marks):
            end = batch.marks[mark]
            if n <= end:
                end = min(end, -(-n // stride) * stride) if tracing else end
                last = _steps(work, plan, gauges, batch, first, step, parts, n, end)
                if tracing and last == end and end % stride == 0:
                    _keep_histories(work, gauges, batch, out, first, end // stride)
                n = last + 1
            if n > batch.marks[mark] or anywhere(slots(work)[FAULT] == FALLEN):
                going = _keep_extremes(work, gauges, out, first, mark)
            mark += n > batch.marks[mark]
        _finish(slots(work), plan, step)
        for lane in range(lanes):
            if out.faults[first + lane] == FALLEN:
                continue
            probe = 0.0
            for i in range(len(gauges.displacements)):
                probe += 0.0 * work[gauges.displacements[i], lane]
            out.faults[first + lane] = work[FAULT, lane] if work[FAULT, lane] else probe


def time_loop(start: Any, advance: Any, needs_peak: bool, finish: Any = _nothing) -> Any:
    """A kernel, from `start(w, plan, step)` and `advance(w, plan, step, number, middle)`.

    `start` finds the motion's first point in NEXT and, if it needs that, PEAK_GROUND. `advance` is
    called for step 0 too. `middle` places the middle of the step between LAST and NEXT.

    A law reports a state without a rule only in the step after it. `finish(w, plan, step)` takes
    that step once the extremes are kept, so that the sample fails.
    """
    steps = _stepping(advance)
    return kernel(_integrate, _start=start, _steps=steps, _finish=finish, _NEEDS_PEAK=needs_peak)
