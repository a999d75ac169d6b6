"""One thread's share of the samples, and its way through the kernel."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.problem import (
    COLLAPSED,
    STATUSES,
    Extremes,
    Floats,
    History,
    Ints,
    Problem,
    Samples,
    step_marks,
    thinned,
)
from .compiling.simd import LANES
from .layout import Layout
from .time_loop import Batch, Output
from .work import FALLEN

_UNROLLING_SECONDS = 1.0  # that it takes to compile, and so that must be spent in the kernel first


@dataclass(frozen=True)
class KernelTask:
    problem: Problem
    layout: Layout
    plan: Any
    members: Ints  # rows of the layout's values
    samples: Samples
    parts: int  # of the motion's step
    unrolled: int = 0  # as in `Batch`

    def take(self, rows: Ints) -> "KernelTask":
        return replace(self, members=self.members[rows], samples=self.samples.take(rows))

    def run(self) -> Extremes:
        problem, samples, layout = self.problem, self.samples, self.layout
        shaking, count = problem.shaking, len(samples)
        assert shaking
        motion_step, points = shaking.grid(int(samples.motion[0]))
        step, steps = motion_step / self.parts, (points - 1) * self.parts
        if shaking.noise_size:
            ground, motion = shaking.ground(samples.motion, samples.noise), np.arange(count)
        else:
            used, motion = np.unique(samples.motion, return_inverse=True)
            ground = shaking.ground(used)
        traced, stride = np.flatnonzero(samples.traced), thinned(steps + 1)
        trace_rows = np.full(count, -1)
        trace_rows[traced] = np.arange(len(traced))
        batch = Batch(
            layout.size,
            layout.shared,
            layout.varying,
            layout.values[self.members],
            np.require(ground, float, ["C", "W"]),
            np.array(shaking.directions, np.int64) - 1,
            motion,
            np.array(samples.scale, float),
            step_marks(problem.time, step, steps),
            np.array(problem.traced, np.int64),
            trace_rows,
            self.unrolled,
        )
        instants = np.arange(0.0, steps + 1, stride) * step
        low, high = np.empty((2, count, len(problem.responses), len(problem.time)))
        histories = np.full((len(traced), len(problem.traced), len(instants)), np.nan)
        out = Output(low, high, histories, np.zeros(count))
        layout.kernel(self.plan, layout.gauges, batch, out, step, self.parts, stride)
        extremes = Extremes(low, high, np.zeros(count, np.uint8))
        extremes.histories = {int(r): History(instants, histories[trace_rows[r]]) for r in traced}
        _judge(extremes, out.faults, layout)
        return extremes


class Unrolling:
    """Gives tasks a piece that is compiled for their model alone, once that pays."""

    def __init__(self) -> None:
        self._spent = 0.0
        self.is_exact: dict[int, bool] = {}  # by the piece's address

    def applied_to(self, task: KernelTask, seconds: float) -> KernelTask:
        """`seconds` are roughly what the task takes without it."""
        self._spent += seconds
        # Samples may differ in their structure, and each structure is compiled.
        is_paid = self._spent >= _UNROLLING_SECONDS * max(len(self.is_exact), 1)
        if not is_paid or not (address := task.layout.unrolled()):
            return task
        if address not in self.is_exact:
            self.is_exact[address] = _changes_no_digit(address, task)
        return replace(task, unrolled=address) if self.is_exact[address] else task


def _changes_no_digit(unrolled: int, task: KernelTask) -> bool:
    """Or else a sample's result would depend on how many ran before it."""
    trial = task.take(np.arange(min(LANES, len(task.samples))))
    untraced = np.zeros(len(trial.samples), np.bool_)  # a history may need the kernel's every step
    trial = replace(trial, samples=replace(trial.samples, traced=untraced))
    usual, own = trial.run(), replace(trial, unrolled=unrolled).run()
    return np.array_equal((usual.low, usual.high), (own.low, own.high))


def _judge(extremes: Extremes, fault: Floats, layout: Layout) -> None:
    finite, fallen = np.isfinite(extremes.final).all(axis=(0, 2)), fault == FALLEN
    extremes.status[fallen] = COLLAPSED
    for row in np.flatnonzero(((fault != 0) | ~finite) & ~fallen).tolist():
        if fault[row] > 0:
            node, dof = layout.dofs[int(fault[row]) - 1]
            status, note = "error", f"a mechanism: nothing holds node {node} in dof {dof + 1}"
        elif fault[row] < 0:
            status, note = "not-converged", "the static stage or a time step did not converge"
        else:
            status, note = "not-finite", "the response grew without bound"
        extremes.status[row], extremes.notes[row] = STATUSES.index(status), note
        extremes.low[row] = extremes.high[row] = np.nan
        extremes.histories.pop(row, None)
