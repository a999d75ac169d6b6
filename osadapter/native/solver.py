"""The native solver: from samples to extremes, through recorded models and the kernel."""

import hashlib
import math
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from threading import Thread
from typing import Any, NamedTuple

import numpy as np

from ..core.problem import (
    Extremes,
    Ints,
    Problem,
    Samples,
    substeps,
)
from ..errors import InputError, UnsupportedModelError
from ..workers import Reply
from .checks import check_directions, check_penalty
from .choice import Candidates, Method, cheapest
from .compiling import pieces
from .compiling.simd import LANES
from .model import Model
from .newton import iteration
from .reading.commands import interpret
from .recorder import Recorder
from .recording import Recording
from .springs import central, condensed
from .tasks import KernelTask, Unrolling
from .values import Value

_TASK_SECONDS = 0.05
_AHEAD_SECONDS = 2.0
_TASK_VALUES = 2_000_000
_RECORDED_VALUES = 200_000
_MAX_PARTS = 2000


def is_compiled() -> bool:
    """Whether any kernel is."""
    kernels = (central.KERNEL, central.LOADED_KERNEL, condensed.KERNEL, iteration.KERNEL)
    return any(map(pieces.is_compiled, kernels))


class _Pending(NamedTuple):
    rows: Ints
    future: Future[Extremes]
    files: dict[str, str]
    seconds_each: float  # of the script alone

    def result(self) -> tuple[Ints, Extremes]:
        extremes = replace(self.future.result(), files=self.files, seconds_each=self.seconds_each)
        return self.rows, extremes


class NativeSolver:
    def __init__(self, problem: Problem, recorder: Recorder, threads: int) -> None:
        """Raises UnsupportedModelError with all that is refused."""
        assert problem.shaking
        self._problem, self._shaking, self._threads = problem, problem.shaking, threads
        self._recorder = recorder
        self._compiler: Thread | None = None
        self._last: tuple[Recording, Candidates] | None = None  # which the recorder may give again
        self._unrolling, self._executor = Unrolling(), ThreadPoolExecutor(threads)
        self._started: deque[tuple[Samples, float, list[_Pending]]] = deque(maxlen=2)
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
                first = np.zeros(1, np.int64)
                KernelTask(self._problem, layout, layout.plan(), first, sample, 1).run()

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

    def start(self, samples: Samples, step: float) -> None:
        """Begin on samples that `solve` will soon be asked for, so that no thread waits then.

        Only a short piece of work is begun, since nothing may come to collect it.
        """
        is_short = 0 < len(samples) * self.cost(step) < _AHEAD_SECONDS
        if is_short and self._recorder.is_together:
            self._started.append((samples, step, list(self._submitted(samples, step))))

    def solve(self, samples: Samples, step: float) -> Iterator[tuple[Ints, Extremes]]:
        work: Iterable[_Pending] = self._submitted(samples, step)
        if self._started and self._started[0][1] == step and _same(self._started[0][0], samples):
            work = self._started.popleft()[2]
        running: deque[_Pending] = deque()
        try:
            for pending in work:
                running.append(pending)
                if len(running) > 4 * self._threads:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            for pending in running:
                pending.future.cancel()

    def _submitted(self, samples: Samples, step: float) -> Iterator[_Pending]:
        if self._compiler:
            self._compiler.join()
        for start in range(0, len(samples), self._recorded):
            values = samples.values[start : start + self._recorded]
            for rows, reply in self._recorder.record(samples.names, values):
                for members, work in self._divide(reply, samples.take(start + rows), step):
                    future: Future[Extremes] = Future()
                    if isinstance(work, Reply):
                        future.set_result(work.failure(self._problem))
                        yield _Pending(start + rows[members], future, work.files, math.inf)
                        continue
                    future, seconds = self._executor.submit(work.run), reply.seconds / len(rows)
                    yield _Pending(start + rows[members], future, reply.files, seconds)

    def _divide(
        self, reply: Reply, samples: Samples, step: float
    ) -> Iterator[tuple[Ints, KernelTask | Reply]]:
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
                task = KernelTask(self._problem, layout, plan, rows, samples.take(rows), division)
                task = self._unrolling.applied_to(task, seconds * len(rows))
                for share in self._shares(len(rows), seconds):
                    yield rows[share], task.take(share)

    def _shares(self, count: int, seconds_each: float) -> list[Ints]:
        """Each is short and of whole packs, and all threads get as many."""
        most = min(_TASK_SECONDS / seconds_each, _TASK_VALUES / max(self._shaking.noise_size, 1))
        rounds = math.ceil(count / (most * self._threads))
        size = LANES * math.ceil(count / (rounds * self._threads * LANES))
        return np.split(np.arange(count), range(size, count, size))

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


def _same(first: Samples, second: Samples) -> bool:
    pairs = zip(vars(first).values(), vars(second).values(), strict=True)
    return all(np.array_equal(one, other) for one, other in pairs)


def _size(model: Model) -> int:
    """Its springs, and the fibres of its different sections."""
    beams = [element.beam for element in model.elements.values() if element.beam]
    sections = {point.section for beam in beams for point in beam.points}
    return 1 + len(model.springs()) + sum(len(own) for s in sections for own in s.fibres.values())


def _is_linear(model: Model) -> bool:
    """Whether its response is a static part plus one in proportion to the shaking."""
    return not (model.is_nonlinear or model.loads_change)
