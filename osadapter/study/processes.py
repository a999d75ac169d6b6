"""The processes that run the user's code, shared by all cases of one run."""

import logging
import pickle
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, Literal, Self, TypeVar, cast

import psutil

from .. import opensees
from ..core.files import HowRead
from ..core.problem import Layout, Program
from ..errors import InputError
from ..native.recorder import recorder_pool
from ..scripts import hooks
from ..workers import Job, Pool, Workers
from ..workers.cluster import ClusterPool

Backend = Literal["auto", "opensees", "native"]
Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the samples done and the samples in all (0 if not known)."""

MAX_WORKERS = 256
_SLOW_SECONDS = 3
_REMEMBERED = 3  # answers of each kind; one may hold a capacity for each sample and limit
T = TypeVar("T")


class Notice(str):
    """Progress that is to stay on the screen, and not give way to the next stage."""


def _log_notices(stage: str, done: int, total: int) -> None:
    if isinstance(stage, Notice):
        logging.getLogger("osadapter").warning(stage)


class Processes(ExitStack):
    def __init__(
        self,
        backend: Backend = "auto",
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        super().__init__()
        if backend not in ("auto", "opensees", "native"):
            raise InputError(f"backend: choose auto, opensees or native, not {backend!r}")
        if workers is not None and not 1 <= workers <= MAX_WORKERS:
            raise InputError(f"workers: choose from 1 to {MAX_WORKERS}, not {workers}")
        self.backend = backend
        self.cores = _cores()
        self.workers = workers or self.cores
        self.progress = progress or _log_notices
        self.files: dict[str, str] = {}  # the `state` of each path that the user's code used
        self.read_as: list[HowRead] = []
        self.cluster_wait = 0.0  # seconds; the study that is being run sets it
        self._scheduler = scheduler
        self._pools: dict[tuple[str, Program], Workers] = {}
        self._in_use: set[Program] = set()
        self._remembered: dict[str, dict[bytes, object]] = defaultdict(dict)

    def __enter__(self) -> Self:
        return self

    def say(self, stage: str) -> None:
        """Progress that has no count."""
        self.progress(stage, 0, 0)

    @property
    def has_opensees(self) -> bool:
        """Whether this run may analyse on OpenSees. A cluster's workers bring their own."""
        return self.backend != "native" and self.loads_opensees

    @property
    def loads_opensees(self) -> bool:
        """Whether OpenSees can build the model and answer a script, whichever solver then runs."""
        on_cluster = self._scheduler and self.backend != "native"
        return bool(on_cluster) or opensees.availability().version is not None

    def pool(self, program: Program) -> Workers:
        """The workers that run OpenSees and functions."""
        if ("solve", program) not in self._pools:
            pool: Workers
            if self._scheduler and (self.backend != "native" or program.kind == "function"):
                pool = ClusterPool(program, self._scheduler, self.cluster_wait, self.say)
            else:
                pool = Pool(program, self.workers)
            self._pools["solve", program] = self.enter_context(pool)
        return self._pools["solve", program]

    def recorder(self, program: Program) -> Workers:
        """The worker in which OpenSeesPy is replaced by the native solver's stand-in."""
        if ("record", program) not in self._pools:
            self._pools["record", program] = self.enter_context(recorder_pool(program))
        return self._pools["record", program]

    def inspector(self, program: Program) -> Workers:
        """The workers that run the user's code to learn about it."""
        real = program.kind == "function" or self.loads_opensees
        return self.pool(program) if real else self.recorder(program)

    def release(self, program: Program) -> None:
        """End the workers that were started for other ways of putting values into this script."""
        for kind, other in list(self._pools):
            if other.path == program.path and other != program and other not in self._in_use:
                self._pools.pop((kind, other)).close()
        self._in_use.add(program)

    def tell_if_slow(self, layout: Layout) -> None:
        """A dozen runs of the script come before any result, and with them the warnings."""
        if layout.seconds > _SLOW_SECONDS:
            self.say(f"Checking the model; each run of the script takes {layout.seconds:.0f} s")

    def ask(self, program: Program, hook: str, payload: Any, timeout: float) -> Any:
        """Run a function of `hooks` beside the user's code."""
        job = Job(f"{hooks.__name__}:{hook}", payload, timeout)
        reply = self.remembered(hook, (program, job), lambda: self.inspector(program).call(job))
        self.files.update(reply.files)
        return reply.result()

    def remembered(self, kind: str, inputs: object, find: Callable[[], T]) -> T:
        """What `find` gave lately for these inputs. The cases of a sweep often share a model."""
        known, key = self._remembered[kind], pickle.dumps(inputs)
        known[key] = known.pop(key) if key in known else find()
        if len(known) > _REMEMBERED:
            del known[next(iter(known))]
        return cast(T, known[key])


def _cores() -> int:
    process = psutil.Process()
    allowed = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else 0
    return allowed or psutil.cpu_count() or 1
