"""The loop that a worker process runs."""

import builtins
import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name

from ..core.files import read_by_script
from ..core.problem import Program
from . import sandbox
from .causes import OUTPUT_BYTES, cause, read_log, shortened, users_traceback
from .jobs import Job, Reply, SampleError, send


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Descriptor 2 is the log. OpenSees writes to the descriptors, not to sys.stdout.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    builtins.input = lambda prompt="": ""  # "Press Enter to go on"
    program, home, setup = pickle.load(requests)
    resolve_name(setup)(program)
    box = sandbox.current = sandbox.Sandbox(program.path.parent, home)
    send(replies, os.getpid())
    with suppress(EOFError, BrokenPipeError):
        while True:
            job = pickle.load(requests)
            os.ftruncate(2, 0)
            os.lseek(2, 0, os.SEEK_SET)
            box.reset()
            reply = _attempt(job, program, box)
            try:
                send(replies, reply)
            except (pickle.PicklingError, TypeError, AttributeError) as error:
                send(replies, Reply("error", message=f"the result is not plain data: {error}"))
    os._exit(0)


def _attempt(job: Job, program: Program, box: sandbox.Sandbox) -> Reply:
    read_by_script.clear()
    try:
        start = time.perf_counter()
        value = job.run(program)
        seconds, read_as = time.perf_counter() - start, tuple(sorted(read_by_script, key=str))
        return Reply("ok", value, files=box.files, read_as=read_as, seconds=seconds)
    except BaseException as error:
        output = _output(box.home)
        if isinstance(error, SampleError):
            return Reply(error.status, None, shortened(str(error)), output, box.files)
        status = "exit" if isinstance(error, SystemExit) else "error"
        trace = users_traceback(error, program)[-OUTPUT_BYTES:]
        return Reply(status, None, cause(error, program, output), output + trace, box.files)


def _output(home: Path) -> str:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    with suppress(OSError, TypeError):
        ctypes.CDLL(None).fflush(None)
    return read_log(home)
