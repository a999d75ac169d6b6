"""The compiled time loop, over LANES samples at a time."""

from typing import Any, NamedTuple

import numpy as np

from ..core.problem import Floats, Ints
from . import forces as f
from .central import central_step
from .forces import Plan, load, spring_forces
from .newmark import condense, newmark_step
from .simd import (
    LANES,
    Slots,
    highest,
    inlined,
    integers,
    kernel,
    larger,
    lowest,
    pack,
    separate,
    shift,
    slots,
)
from .static import preload


class Batch(NamedTuple):
    """Samples of one structure, one motion grid and one step."""

    shared: Floats  # the first value of each slot
    varying: Ints  # the slots that differ between samples
    values: Floats  # (samples, varying)
    ground: Floats  # (motions, components, points)
    directions: Ints  # the axis of each component
    motion: Ints  # each sample's row of `ground`
    scale: Floats
    marks: Ints  # the step that ends each interval of the extremes
    traced: Ints  # the responses whose histories are kept
    trace_rows: Ints  # each sample's row of `Output.histories`, or -1


class Output(NamedTuple):
    low: Floats  # (samples, responses, times)
    high: Floats
    histories: Floats  # (traced samples, traced responses, instants)
    checks: Floats  # (samples, 3): FAULT, PRELOADED, and a number that is finite if all went well


@inlined
def _fetch(work: Floats, batch: Batch, first: int, point: int) -> None:
    for lane in range(LANES):
        sample = min(first + lane, len(batch.scale) - 1)
        for i in range(len(batch.directions)):
            value = batch.ground[batch.motion[sample], i, point] * batch.scale[sample]
            work[f.NEXT + batch.directions[i], lane] = value


@separate
def _start(work: Floats, plan: Plan, batch: Batch, first: int, step: float) -> None:
    w = slots(work)
    for slot in range(len(batch.shared)):
        w[slot] = batch.shared[slot]
    for lane in range(LANES):
        sample = min(first + lane, len(batch.scale) - 1)
        work[f.SCALE, lane] = batch.scale[sample]
        for i in range(len(batch.varying)):
            work[batch.varying[i], lane] = batch.values[sample, i]
    if plan.places[f.INCREMENTS]:
        preload(w, plan)
    implicit = plan.places[f.METHOD] == f.IMPLICIT
    if implicit:
        condense(w, plan)
        for point in range(batch.ground.shape[2]):
            _fetch(work, batch, first, point)
            for axis in range(3):
                reach = 1e-6 * step * step * w[f.NEXT + axis]
                w[f.TOLERANCE] = larger(larger(reach, 0.0 - reach), w[f.TOLERANCE])
    _fetch(work, batch, first, 0)
    load(w, plan.dofs, 1.0)
    for i in range(len(plan.dofs)):
        dof, ground = (
            shift(w, plan.dofs[i, f.DOF_RECORD]),
            w[f.NEXT + plan.dofs[i, f.DOF_DIRECTION]],
        )
        dof[f.A] = 0.0 - ground
        if not implicit:
            dof[f.V] = (step / 2) * ground
    if implicit:
        spring_forces(w, plan, f.STATIC, step, True, 0)


@separate
def _measure(w: Slots, terms: Any, count: int, keep: bool) -> None:
    """Each response has three slots: its minimum, its maximum and, if kept, its value."""
    value = pack(0.0)
    for j in range(0, 3 * count, 3):
        value += w[terms[j]] * w[terms[j + 1]]
        if terms[j + 2]:
            record = shift(w, terms[j + 2])
            record[0], record[1] = lowest(value, record[0]), highest(value, record[1])
            if keep:
                record[2] = value
            value = pack(0.0)


@inlined
def _keep_histories(
    work: Floats, plan: Plan, batch: Batch, out: Output, first: int, at: int
) -> None:
    extremes = plan.places[f.EXTREMES]
    for lane in range(min(LANES, len(batch.scale) - first)):
        row = batch.trace_rows[first + lane]
        for i in range(len(batch.traced) if row >= 0 else 0):
            out.histories[row, i, at] = work[extremes + 3 * batch.traced[i] + 2, lane]


@inlined
def _keep_extremes(work: Floats, plan: Plan, out: Output, first: int, mark: int) -> None:
    extremes, last = plan.places[f.EXTREMES], mark == out.low.shape[2] - 1
    for lane in range(min(LANES, len(out.low) - first)):
        for i in range(len(plan.residual)):
            low, high = work[extremes + 3 * i, lane], work[extremes + 3 * i + 1, lane]
            if plan.residual[i, 0]:
                low = high = work[extremes + 3 * i + 2, lane] if last else 0.0
            out.low[first + lane, i, mark], out.high[first + lane, i, mark] = low, high


@separate
def _steps(
    work: Floats,
    plan: Plan,
    batch: Batch,
    first: int,
    step: float,
    parts: int,
    start: int,
    end: int,
) -> None:
    """From step `start` to step `end`, whose responses are kept. Nothing rare is done here."""
    w, per_step, per_part = slots(work), 1 / step, 1 / parts
    explicit, motion = plan.places[f.METHOD] == f.EXPLICIT, batch.motion[first]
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
                w[f.LAST + axis] = w[f.NEXT + axis]
            if alike:  # one load, where each lane's own would stall the vector's
                for i in range(len(batch.directions)):
                    w[f.NEXT + batch.directions[i]] = batch.ground[motion, i, point] * w[f.SCALE]
            else:
                _fetch(work, batch, first, point)
        part += n > 0
        weight = part * per_part
        for axis in range(axes):
            w[f.GROUND + axis] = (1 - weight) * w[f.LAST + axis] + weight * w[f.NEXT + axis]
        if explicit:
            central_step(w, plan, step, per_step)
        elif n:
            newmark_step(w, plan, step, (part - 0.5) / parts)
        _measure(w, integers(plan.terms), len(plan.terms), n == end)


def integrate(plan: Plan, batch: Batch, out: Output, step: float, parts: int, stride: int) -> None:
    """Fill `out`. The motion's step is `parts` steps; every `stride`th step is traced."""
    size = plan.places[f.END] * LANES
    memory = np.zeros(size + 8)
    aligned = -(memory.ctypes.data // 8) % 8
    work = memory[aligned : aligned + size].reshape(-1, LANES)
    for first in range(0, len(batch.scale), LANES):
        lanes = min(LANES, len(batch.scale) - first)
        tracing = batch.trace_rows[first : first + lanes].max() >= 0
        _start(work, plan, batch, first, step)
        n = 0
        for mark in range(len(batch.marks)):
            while n <= batch.marks[mark]:
                end = (
                    min(batch.marks[mark], -(-n // stride) * stride)
                    if tracing
                    else batch.marks[mark]
                )
                _steps(work, plan, batch, first, step, parts, n, end)
                if tracing and end % stride == 0:
                    _keep_histories(work, plan, batch, out, first, end // stride)
                n = end + 1
            _keep_extremes(work, plan, out, first, mark)
        for lane in range(lanes):
            out.checks[first + lane, 0] = work[f.FAULT, lane]
            out.checks[first + lane, 1] = work[f.PRELOADED, lane]
            for i in range(len(plan.dofs)):
                out.checks[first + lane, 2] += work[plan.dofs[i, f.DOF_RECORD] + f.U, lane]


compiled_integrate = kernel(integrate)
