"""What the benchmarks of speed and memory share."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import psutil

from osadapter import load_study, reliability
from osadapter.core.problem import Samples
from osadapter.running.runner import Runner
from osadapter.running.session import Session
from osadapter.running.solvers import Solvers
from osadapter.study.preparing import prepare

HEADING = "| Work | Measured |\n| --- | --- |"


def row(work: str, figure: str) -> None:
    print(f"| {work} | {figure} |", flush=True)


def timed(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best(measure: Callable[[], float]) -> float:
    """The least of three, since whatever else the machine does only adds time."""
    return min(measure() for _ in range(3))


def spread(figures: list[float], form: str) -> str:
    """Of a figure from each round. A shared machine's speed drifts less within a round."""
    return f"{median(figures):{form}} (from {min(figures):{form}} to {max(figures):{form}})"


@contextmanager
def on_one_core() -> Iterator[None]:
    """For this process and all that it starts, where the system allows that."""
    process = psutil.Process()
    cores = process.cpu_affinity() if hasattr(process, "cpu_affinity") else None
    if cores:
        process.cpu_affinity(cores[:1])
    yield
    if cores:
        process.cpu_affinity(cores)


@contextmanager
def opened(name: str, settings: dict[str, Any], workers: int = 1) -> Iterator[Solvers]:
    with tempfile.TemporaryDirectory() as out, Session("auto", workers, out=Path(out)) as session:
        yield Solvers(prepare(load_study(name, settings), session), session)


def drawn(solvers: Solvers, count: int) -> Samples:
    return solvers.case.from_normals(reliability.standard_normals(count, solvers.case.dimension, 1))


def per_sample(runner: Runner, samples: Samples) -> float:
    """From samples to extremes, with building the models and generating the motions."""
    list(runner.solver.solve(samples.take(slice(2)), runner.step))
    work = partial(timed, lambda: sum(1 for _ in runner.solver.solve(samples, runner.step)))
    return best(work) / len(samples)


def command(*words: str, fresh_cache: bool = False) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of the command with its workers."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if fresh_cache else {})
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "osadapter", *words], cwd=folder, env=environment, **quiet
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children())))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.2)
        assert process.returncode == 0, words
        return time.perf_counter() - start, peak / 1e6


def set_flags(**values: Any) -> list[str]:
    return [f"--set={key.replace('__', '.')}={value}" for key, value in values.items()]
