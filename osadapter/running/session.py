"""What all cases of one run share: the processes, the store, and what need not be done twice."""

import time
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..core.problem import Samples
from ..errors import InputError
from ..study.processes import Backend, Processes, Progress
from ..study.schema import Study
from .store import Store

STORE_NAME = "samples.sqlite"


@dataclass(frozen=True)
class Comparison:
    """Of a few native samples with OpenSees."""

    distance: float  # the largest; infinite if a sample failed on one solver only
    until: float | None = None  # in s, if the start of the motion was enough


@dataclass
class LinearChecks:
    """What was checked of a linear model, and so holds at every other intensity."""

    step_samples: Samples | None = None  # on which its step was halved; the store has those runs
    comparison: Comparison | None = None


class Session(Processes):
    def __init__(
        self,
        backend: Backend = "auto",
        workers: int | None = None,
        scheduler: str | None = None,
        out: Path | None = None,
        progress: Progress | None = None,
    ) -> None:
        super().__init__(backend, workers, scheduler, progress)
        self._out = out
        self.linear_checks: dict[str, LinearChecks] = defaultdict(LinearChecks)  # by fingerprint
        self.later: list[Study] = []  # the cases of the sweep that follow the present one
        self.has_forecast = False
        self._start = self._case_start = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def elapsed_in_case(self) -> float:
        return time.monotonic() - self._case_start

    def start_case(self) -> None:
        self._case_start = time.monotonic()

    @property
    def keeps_samples(self) -> bool:
        return self._out is not None

    @cached_property
    def store(self) -> Store:
        """Once it is open, the output folder is this run's alone."""
        if self._out:
            try:
                self._out.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"{self._out}: cannot be the output folder: {error}") from None
        waiting = f"Waiting for another run that uses {self._out}"
        store = Store(self._out and self._out / STORE_NAME, lambda: self.say(waiting))
        self.callback(store.close)
        return store
