"""Jobs run in this very process, so that output, tracebacks and breakpoints reach the terminal."""

import faulthandler
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import chdir
from pathlib import Path
from pkgutil import resolve_name

from ..core.problem import Program
from . import sandbox
from .causes import shortened, users_traceback
from .jobs import USE_OPENSEES, Job, Reply, SampleError, Workers


class Foreground(Workers):
    def __init__(self, program: Program) -> None:
        self._program = program
        faulthandler.enable()
        resolve_name(USE_OPENSEES)(program)
        self._home = tempfile.TemporaryDirectory(prefix="osadapter-", ignore_cleanup_errors=True)
        self._sandbox = sandbox.current = sandbox.Sandbox(
            program.path.parent, Path(self._home.name)
        )

    def close(self) -> None:
        self._home.cleanup()

    def map(self, jobs: Iterable[Job]) -> Iterator[tuple[int, Reply]]:
        for index, job in enumerate(jobs):
            try:
                with chdir(self._sandbox.home):  # which also marks the mirror as used
                    self._sandbox.reset()
                    reply = Reply("ok", job.run(self._program))
            except SampleError as error:
                reply = Reply(error.status, message=shortened(str(error)))
            except SystemExit as error:
                reply = Reply("exit", message=f"the script called exit({error.code!r})")
            except Exception as error:
                sys.stderr.write(users_traceback(error, self._program))
                reply = Reply("error", message=shortened(f"{type(error).__name__}: {error}"))
            yield index, reply
