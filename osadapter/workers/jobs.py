"""What passes between the main process and a worker."""

import math
import pickle
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import IO, Any, Self

from ..core.files import HowRead
from ..core.problem import STATUSES, Extremes, Problem, Program
from ..errors import InputError

USE_OPENSEES = "osadapter.opensees.loading:install"


@dataclass(frozen=True)
class Job:
    function: str  # "module:name", called as name(program, payload)
    payload: Any
    timeout: float

    def run(self, program: Program) -> Any:
        function: Callable[[Program, Any], Any] = resolve_name(self.function)
        return function(program, self.payload)


@dataclass(frozen=True)
class Reply:
    status: str  # one of STATUSES
    value: Any = None
    message: str = ""
    output: str = ""
    files: dict[str, str] = field(default_factory=dict)
    read_as: tuple[HowRead, ...] = ()
    seconds: float = math.inf  # that a job took to succeed

    def result(self) -> Any:
        """The value, for a job whose failure means that the user's code is wrong."""
        if self.status != "ok":
            raise InputError(self.message)
        return self.value

    def failure(self, problem: Problem) -> Extremes:
        """One failed sample."""
        failed = Extremes.blank(1, len(problem.responses), len(problem.time))
        failed.status[0] = STATUSES.index(self.status)
        failed.notes[0] = f"{self.message}\n\n{self.output}".strip()
        failed.files.update(self.files)
        return failed


class SampleError(Exception):
    """Raised by a job to fail with a status and a finished message."""

    def __init__(self, message: str, status: str = "error") -> None:
        super().__init__(message)
        self.status = status


class Workers:
    """Somewhere to run jobs."""

    def map(self, jobs: Iterable[Job]) -> Iterator[tuple[int, Reply]]:
        """Each job's index and reply, in the order in which they finish."""
        raise NotImplementedError

    @property
    def size(self) -> int:
        """How many jobs can run at once."""
        raise NotImplementedError

    def call(self, job: Job) -> Reply:
        ((_, reply),) = self.map([job])
        return reply

    def close(self) -> None:
        """Release the processes."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()
