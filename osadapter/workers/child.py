"""The loop that a worker process runs."""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name

from ..problem import Program
from . import sandbox
from .jobs import Job, Reply, SampleError, send
from .scripts import is_users

OUTPUT_BYTES = 8000


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Descriptor 2 is the log. OpenSees writes to the descriptors, not to sys.stdout.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    program, home, setup = pickle.load(requests)
    resolve_name(setup)(program)
    box = sandbox.current = sandbox.Sandbox(program.path.parent, home)
    send(replies, None)
    with suppress(EOFError, BrokenPipeError):
        while True:
            job = pickle.load(requests)
            os.ftruncate(2, 0)
            os.lseek(2, 0, os.SEEK_SET)
            box.reset()
            reply = attempt(job, program, box)
            try:
                send(replies, reply)
            except (pickle.PicklingError, TypeError, AttributeError) as error:
                send(replies, Reply("error", message=f"the result is not plain data: {error}"))
    os._exit(0)


def attempt(job: Job, program: Program, box: sandbox.Sandbox) -> Reply:
    try:
        return Reply("ok", job.run(program), files=box.files)
    except BaseException as error:
        output = _output(box.home)
        if isinstance(error, SampleError):
            return Reply(error.status, None, str(error), output, box.files)
        status = "exit" if isinstance(error, SystemExit) else "error"
        trace = "".join(traceback.format_exception(error))[-OUTPUT_BYTES:]
        return Reply(status, None, _cause(error, program, output), output + trace, box.files)


def _output(home: Path) -> str:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    with suppress(OSError, TypeError):
        ctypes.CDLL(None).fflush(None)
    return read_log(home)


def read_log(home: Path) -> str:
    """The start and the end of what the current job printed."""
    with suppress(OSError), (home / "log").open("rb") as log:
        text = log.read(OUTPUT_BYTES // 2)
        end = log.seek(0, os.SEEK_END)
        if end > OUTPUT_BYTES:
            text += b"\n[...]\n"
        log.seek(min(end, max(OUTPUT_BYTES // 2, end - OUTPUT_BYTES // 2)))
        return (text + log.read()).decode(errors="replace")
    return ""


def last_lines(output: str) -> str:
    """The end of the output, indented to stand under a message."""
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    return "".join(f"\n  {line[:200]}" for line in list(dict.fromkeys(lines))[-4:])


def _cause(error: BaseException, program: Program, output: str) -> str:
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename == str(program.path)
        or (Path(frame.filename).is_relative_to(program.path.parent) and _own(frame.filename))
    ]
    place, line = program.path.name, ""
    if isinstance(error, SyntaxError):
        place, line = f"{Path(error.filename or '').name}, line {error.lineno}", error.text or ""
    elif frames:
        place = f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}"
        line = frames[-1].line or ""
    kind = type(error).__name__
    if kind == "OpenSeesError":
        what = f"OpenSees refused the command:{last_lines(output)}"
    elif isinstance(error, SystemExit):
        what = f"the script called exit({error.code!r})"
    else:
        what = str(error) if kind.startswith("_") or kind == "InputError" else f"{kind}: {error}"
    return f"{place}: {what}" + (f"\n  > {line.strip()}" if line else "")


def _own(filename: str) -> bool:
    return is_users(Path(filename).resolve())
