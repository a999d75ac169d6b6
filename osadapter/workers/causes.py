"""Why a job failed, in terms of the user's code."""

import os
import traceback
from contextlib import suppress
from pathlib import Path

from ..core.problem import Program
from .sandbox import is_users

OUTPUT_BYTES = 8000
_LONGEST_TEXT = 2000


def shortened(text: str) -> str:
    """An exception's text may hold a whole array or file."""
    if len(text) <= _LONGEST_TEXT:
        return text
    return f"{text[: _LONGEST_TEXT * 3 // 4]} [...] {text[-_LONGEST_TEXT // 4 :]}"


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


def cause(error: BaseException, program: Program, output: str) -> str:
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename == str(program.path) or _own(frame.filename)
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
    elif isinstance(error, FileNotFoundError) and str(error.filename).startswith(".."):
        what = (
            f"{error.filename} was not found. A sample sees a copy of the script's folder, and "
            "not always of those above it. If the file exists, name it in a parameter."
        )
    else:
        what = str(error) if kind.startswith("_") or kind == "InputError" else f"{kind}: {error}"
    return f"{place}: {shortened(what)}" + (f"\n  > {line.strip()[:400]}" if line else "")


def _own(filename: str) -> bool:
    return Path(filename).is_absolute() and is_users(Path(filename).resolve())


def users_traceback(error: BaseException, program: Program) -> str:
    """From the script's first frame on; whole, if the fault is not the script's."""
    trace = error.__traceback__
    while trace and trace.tb_frame.f_code.co_filename != str(program.path):
        trace = trace.tb_next
    parts = traceback.format_exception(type(error), error, trace or error.__traceback__)
    return "".join(map(shortened, parts))
