"""The native solver: from samples to extremes, through recorded models and the kernel."""

import hashlib
import math
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from threading import Thread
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
    substeps,
    thinned,
)
from ..errors import InputError, UnsupportedModelError
from ..workers import Reply
from .checks import check_directions, check_penalty
from .choice import Candidates, Method, cheapest
from .compiling import pieces
from .compiling.simd import LANES
from .layout import Layout
from .model import Model
from .newton import iteration
from .reading.commands import interpret
from .recorder import Recorder
from .recording import Recording
from .springs import central, condensed
from .time_loop import Batch, Output
from .values import Value
from .work import FALLEN

_TASK_SECONDS = 0.05
_TASK_VALUES = 2_000_000
_RECORDED_VALUES = 200_000
_MAX_PARTS = 2000
_UNROLLING_SECONDS = 1.0  # that it takes to compile, and so that must be spent in the kernel first


def is_compiled() -> bool:
    """Whether any kernel is."""
    kernels = (central.KERNEL, central.LOADED_KERNEL, condensed.KERNEL, iteration.KERNEL)
    return any(map(pieces.is_compiled, kernels))


@dataclass(frozen=True)
class _Task:
    layout: Layout
    plan: Any
    members: Ints  # rows of the layout's values
    samples: Samples
    parts: int
    unrolled: int = 0


class NativeSolver:
    def __init__(self, problem: Problem, recorder: Recorder, threads: int) -> None:
        """Raises UnsupportedModelError with all that is refused."""
        assert problem.shaking
        self._problem, self._shaking, self._threads = problem, problem.shaking, threads
        self._recorder = recorder
        self._compiler: Thread | None = None
        self._last: tuple[Recording, Candidates] | None = None  # which the recorder may give again
        self._spent = 0.0  # rough seconds in the kernel
        self._is_exact: dict[int, bool] = {}  # by the address of an unrolled piece
        self.model = self._recorder.typical
        model, typical = self.model, Candidates(self.model, 1)
        check_directions(model, problem.shaking.directions, problem.own_motion)
        check_penalty(model)
        # Under its own motion, a script's result is that of Newmark's method at its own step.
        self.method, self._implicit, self._step_cost = cheapest(typical, not problem.own_motion)
        explicit = self.method is Method.EXPLICIT
        self.longest_step = float(typical.stable_steps()[0]) if explicit else np.inf
        self._recorded = max(64, _RECORDED_VALUES // _size(model))
        layout = typical.layout(self.method, problem, 1.0)
        self._kernel = layout.kernel
        self.linear = _is_linear(model) and not layout.reactions_have_mass

    @property
    def is_implicit(self) -> bool:
        """Whether it takes Newmark's steps, as OpenSees does."""
        return self.method is not Method.EXPLICIT

    @property
    def is_compiled(self) -> bool:
        """Whether this model's kernel is. Its pieces, which are quick to compile, may not be."""
        return pieces.is_compiled(self._kernel)

    def compile_ahead(self, sample: Samples) -> None:
        """Compile in the background, by running this sample at the means."""

        def run() -> None:
            motion_step = self._shaking.grid(int(sample.motion[0]))[0]
            with suppress(Exception):  # `solve` meets it again, and reports it
                layout = Candidates(self.model, 1).layout(self.method, self._problem, motion_step)
                self._integrate(_Task(layout, layout.plan(), np.zeros(1, np.int64), sample, 1))

        if not (self.is_compiled or self._compiler):
            self._compiler = Thread(target=run)
            self._compiler.start()

    @cached_property
    def version(self) -> str:
        here = Path(__file__).parent
        scripts = here.with_name("scripts")
        sources = sorted([*here.rglob("*.py"), *scripts.rglob("*.py"), *scripts.rglob("*.tcl")])
        return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]

    def cost(self, step: float) -> float:
        """Rough seconds for one sample on one core, from counts and not from a clock."""
        return self._step_cost * float(self._problem.time[-1]) / min(step, self.longest_step)

    def solve(self, samples: Samples, step: float) -> Iterator[tuple[Ints, Extremes]]:
        if self._compiler:
            self._compiler.join()
        problem = self._problem
        running: deque[tuple[Ints, dict[str, str], float, Future[Extremes]]] = deque()
        threads = ThreadPoolExecutor(self._threads)

        def finished(keep: int) -> Iterator[tuple[Ints, Extremes]]:
            while len(running) > keep:
                rows, files, seconds, future = running.popleft()
                yield rows, replace(future.result(), files=files, seconds_each=seconds)

        try:
            for start in range(0, len(samples), self._recorded):
                values = samples.values[start : start + self._recorded]
                for rows, reply in self._recorder.record(samples.names, values):
                    for members, work in self._divide(reply, samples.take(start + rows), step):
                        if isinstance(work, Reply):
                            yield start + rows[members], work.failure(problem)
                            continue
                        future = threads.submit(self._integrate, work)
                        seconds = reply.seconds / len(rows)  # of the script alone
                        running.append((start + rows[members], reply.files, seconds, future))
                        yield from finished(4 * self._threads)
            yield from finished(0)
        finally:
            threads.shutdown(cancel_futures=True)

    def _divide(
        self, reply: Reply, samples: Samples, step: float
    ) -> Iterator[tuple[Ints, _Task | Reply]]:
        """Tasks of one motion grid and step each, and a reply for each sample that cannot run."""
        if reply.status != "ok":
            yield np.zeros(1, np.int64), reply
            return
        count = len(samples)
        causes: dict[Any, str] = {}
        try:
            if not self._last or self._last[0] is not reply.value:
                self._last = reply.value, Candidates(interpret(reply.value.commands), count)
            candidates = self._last[1]
            model = candidates.model
            for faulty, cause in reversed(model.faults):
                causes |= dict.fromkeys(np.flatnonzero(np.broadcast_to(faulty, count)), cause)
        except UnsupportedModelError:
            raise
        except InputError as error:
            causes = dict.fromkeys(np.arange(count), str(error))
        for row, cause in causes.items():
            yield np.array([row]), Reply("error", message=cause, files=reply.files)
        if len(causes) == count:
            return
        if self.linear and not _is_linear(model):
            raise UnsupportedModelError("the model is linear for some samples only")
        if self._problem.own_motion:
            samples = replace(samples, scale=samples.scale * self._motion_factor(model))
        stable = candidates.stable_steps() if self.method is Method.EXPLICIT else np.zeros(count)
        shaking, sound = self._shaking, ~np.isin(np.arange(count), list(causes))
        motions = np.zeros(count, np.int64) if shaking.noise_size else samples.motion
        grids = {int(motion): shaking.grid(int(motion)) for motion in np.unique(motions)}
        for grid in sorted(set(grids.values())):
            here = sound & np.isin(motions, [m for m in grids if grids[m] == grid])
            needed = np.ceil(grid[0] / np.maximum(stable, 1e-300))
            asked = substeps(grid[0], step)
            # Zero parts stands for an implicit step of the length asked for.
            parts = np.where(needed > _MAX_PARTS, 0, np.maximum(needed, asked)).astype(int)
            for chosen in np.unique(parts[here]).tolist():
                method = Method.EXPLICIT if chosen else candidates.implicit(self._implicit)
                division = chosen or asked
                layout = candidates.layout(method, self._problem, grid[0] / division)
                plan, rows = layout.plan(), np.flatnonzero(here & (parts == chosen))
                seconds = self._step_cost * grid[1] * division
                self._spent += seconds * len(rows)
                few = rows[:LANES]
                unrolled = self._unrolled(_Task(layout, plan, few, samples.take(few), division))
                for members in self._shares(rows, seconds):
                    own = samples.take(members)
                    yield members, _Task(layout, plan, members, own, division, unrolled)

    def _shares(self, rows: Ints, seconds_each: float) -> list[Ints]:
        """Each is short, and of whole packs."""
        noise = max(self._shaking.noise_size, 1)
        size = min(_TASK_SECONDS / seconds_each, _TASK_VALUES / noise, len(rows) / self._threads)
        size = LANES * math.ceil(size / LANES)
        return np.split(rows, range(size, len(rows), size))

    def _unrolled(self, trial: _Task) -> int:
        """A piece for this model alone, once that pays. It must change no digit of the trial.

        So a sample's result does not depend on how many ran before it.
        """
        if self._spent < _UNROLLING_SECONDS or not (address := trial.layout.unrolled()):
            return 0
        if address not in self._is_exact:
            # A traced sample may take every step in the kernel.
            untraced = replace(trial.samples, traced=np.zeros(len(trial.samples), np.bool_))
            trial = replace(trial, samples=untraced)
            usual, own = self._integrate(trial), self._integrate(replace(trial, unrolled=address))
            self._is_exact[address] = np.array_equal((usual.low, usual.high), (own.low, own.high))
        return address if self._is_exact[address] else 0

    def _motion_factor(self, model: Model) -> Value:
        """The script's own motion in these samples, over the typical one that was measured."""
        (digest, factors), (typical_digest, typical) = model.motion, self.model.motion
        if digest == typical_digest and all(typical):
            first, *others = (own / usual for own, usual in zip(factors, typical, strict=True))
            if all(np.allclose(other, first, rtol=1e-12, atol=0) for other in others):
                return first
        raise UnsupportedModelError(
            "the native solver takes the script's own motion only if variables do no more than "
            "scale it"
        )

    def _integrate(self, task: _Task) -> Extremes:
        problem, samples, layout = self._problem, task.samples, task.layout
        shaking, count = self._shaking, len(samples)
        motion_step, points = shaking.grid(int(samples.motion[0]))
        step, steps = motion_step / task.parts, (points - 1) * task.parts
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
            layout.values[task.members],
            np.require(ground, float, ["C", "W"]),
            np.array(shaking.directions, np.int64) - 1,
            motion,
            np.array(samples.scale, float),
            step_marks(problem.time, step, steps),
            np.array(problem.traced, np.int64),
            trace_rows,
            task.unrolled,
        )
        instants = np.arange(0.0, steps + 1, stride) * step
        low, high = np.empty((2, count, len(problem.responses), len(problem.time)))
        histories = np.full((len(traced), len(problem.traced), len(instants)), np.nan)
        out = Output(low, high, histories, np.zeros(count))
        layout.kernel(task.plan, layout.gauges, batch, out, step, task.parts, stride)
        extremes = Extremes(low, high, np.zeros(count, np.uint8))
        extremes.histories = {int(r): History(instants, histories[trace_rows[r]]) for r in traced}
        _judge(extremes, out.faults, layout)
        return extremes


def _size(model: Model) -> int:
    """Its springs, and the fibres of its different sections."""
    beams = [element.beam for element in model.elements.values() if element.beam]
    sections = {point.section for beam in beams for point in beam.points}
    return 1 + len(model.springs()) + sum(len(own) for s in sections for own in s.fibres.values())


def _is_linear(model: Model) -> bool:
    """Whether its response is a static part plus one in proportion to the shaking."""
    return not (model.is_nonlinear or model.loads_change)


def _judge(extremes: Extremes, fault: Floats, layout: Layout) -> None:
    finite, fallen = np.isfinite(extremes.final.sum(axis=(0, 2))), fault == FALLEN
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
