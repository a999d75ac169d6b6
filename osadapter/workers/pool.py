"""Worker processes on this machine. A job that kills or hangs its worker costs that job only."""

import math
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from ..core.problem import Program
from ..errors import AnalysisError
from .causes import last_lines, read_log
from .jobs import USE_OPENSEES, Job, Reply, Workers, send

# OpenSees leaks across wipe(), so a worker is replaced when it has grown by this much.
RECYCLE_BYTES = 100_000_000
RECYCLE_JOBS = 5000
_START = (
    "import sys; sys.path.insert(0, sys.argv[1]); import osadapter; del sys.path[0], sys.argv[1]\n"
    "from osadapter.workers.child import serve; serve()"
)
_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "MPLBACKEND": "agg",
    "PYTHONIOENCODING": "utf-8",
}
_DEAD = object()


class _Worker:
    def __init__(self, pool: "Pool", folder: Path) -> None:
        self.home = Path(tempfile.mkdtemp(dir=folder))
        with (self.home / "log").open("ab") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", _START, str(Path(__file__).parents[2])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={**os.environ, **_ENVIRONMENT},
                start_new_session=True,
            )
        self.monitor = self.interpreter = psutil.Process(self.process.pid)
        self.ready, self.jobs, self.first_size = False, 0, 0
        self.index, self.timeout, self.deadline = -1, math.inf, math.inf
        threading.Thread(target=self._listen, args=(pool.messages,), daemon=True).start()
        self.send((pool.program, self.home, pool.setup))

    def _listen(self, messages: "SimpleQueue[tuple[_Worker, Any]]") -> None:
        assert self.process.stdout
        with suppress(Exception), self.process.stdout as pipe:
            while True:
                messages.put((self, pickle.load(pipe)))
        messages.put((self, _DEAD))

    def send(self, message: Any) -> None:
        assert self.process.stdin
        with suppress(OSError):  # the listener reports the death
            send(self.process.stdin, message)

    def started(self, pid: int) -> None:
        """On Windows a venv's python is a launcher, and the interpreter another process."""
        with suppress(psutil.Error):
            self.interpreter = psutil.Process(pid)
        self.ready = True
        self.start_clock()

    def start_clock(self) -> None:
        self.deadline = time.monotonic() + self.timeout if self.ready else math.inf

    def worn(self) -> bool:
        self.jobs += 1
        try:
            size = self.interpreter.memory_info().rss
        except psutil.Error:
            return True
        if self.jobs <= 3:
            self.first_size = max(self.first_size, size)
        return self.jobs >= RECYCLE_JOBS or size > 1.2 * self.first_size + RECYCLE_BYTES

    def kill(self) -> None:
        with suppress(psutil.Error):
            for descendant in self.monitor.children(recursive=True):
                descendant.kill()
        self.process.kill()
        self.process.wait()
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()


class Pool(Workers):
    """Fresh interpreters, started when first needed. Each first calls `setup(program)`."""

    def __init__(self, program: Program, workers: int, setup: str = USE_OPENSEES) -> None:
        self.program, self.setup, self._size = program, setup, workers
        self.messages: SimpleQueue[tuple[_Worker, Any]] = SimpleQueue()
        self._idle: list[_Worker] = []
        self._watchdog: subprocess.Popen[bytes] | None = None

    @property
    def size(self) -> int:
        return self._size

    def map(self, jobs: Iterable[Job]) -> Iterator[tuple[int, Reply]]:
        waiting = enumerate(jobs)
        busy: list[_Worker] = []

        def fill() -> None:
            while len(busy) < self._size and (item := next(waiting, None)):
                busy.append(worker := self._free_worker())
                worker.index, worker.timeout = item[0], item[1].timeout
                worker.send(item[1])
                worker.start_clock()

        try:
            fill()
            while busy:
                worker, reply = self._next_reply(busy)
                busy.remove(worker)
                index = worker.index
                if worker.process.poll() is not None or worker.worn():
                    self._retire(worker)
                else:
                    self._idle.append(worker)
                fill()
                yield index, reply
        finally:
            for worker in busy:
                self._retire(worker)

    def _next_reply(self, busy: list[_Worker]) -> tuple[_Worker, Reply]:
        while True:
            first = min(busy, key=lambda worker: worker.deadline)
            try:
                # Short waits, because Windows cannot interrupt one with Ctrl-C.
                wait = min(max(first.deadline - time.monotonic(), 0), 0.5)
                worker, message = self.messages.get(timeout=wait)
            except Empty:
                if time.monotonic() < first.deadline:
                    continue
                first.kill()
                cause = f"no result within the timeout of {first.timeout:g} s"
                return first, Reply("timeout", None, cause, read_log(first.home))
            if worker not in busy:
                continue
            if isinstance(message, int):
                worker.started(message)
            else:
                return worker, self._death(worker) if message is _DEAD else message

    def _death(self, worker: _Worker) -> Reply:
        with suppress(subprocess.TimeoutExpired):
            worker.process.wait(5)
        worker.kill()
        code, output = worker.process.returncode, read_log(worker.home)
        if not worker.ready:
            raise AnalysisError(f"a worker process could not start:{last_lines(output)}")
        name = self.program.path.name
        if 0 <= code < 256:
            cause = f"{name}: the process exited with status {code}{last_lines(output)}"
            return Reply("exit", None, cause, output)
        # faulthandler has printed the Python stack, innermost first.
        places = [line.strip() for line in output.splitlines() if f'{name}", line' in line]
        how = signal.strsignal(-code) if code < 0 else hex(code)
        cause = "\n  ".join([f"{name}: the process crashed ({how})", *places[:1]])
        return Reply("crash", None, cause, output)

    def _free_worker(self) -> _Worker:
        while self._idle:
            if (worker := self._idle.pop()).process.poll() is None:
                return worker
            self._retire(worker)
        if self._watchdog is None:
            self._folder = Path(tempfile.mkdtemp(prefix="osadapter-"))
            self._watchdog = subprocess.Popen(
                [sys.executable, "-I", "-S", Path(__file__).with_name("watchdog.py"), self._folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                bufsize=0,
                start_new_session=True,
            )
        worker = _Worker(self, self._folder)
        self._tell_watchdog(f"+{worker.process.pid}\n")
        return worker

    def _tell_watchdog(self, line: str) -> None:
        if self._watchdog and self._watchdog.stdin:
            with suppress(OSError):
                self._watchdog.stdin.write(line.encode())

    def _retire(self, worker: _Worker) -> None:
        worker.kill()
        self._tell_watchdog(f"-{worker.process.pid}\n")
        shutil.rmtree(worker.home, ignore_errors=True)

    def close(self) -> None:
        while self._idle:
            self._retire(self._idle.pop())
        if self._watchdog:
            self._watchdog.communicate()
            self._watchdog = None
