"""Running a script with one sample's values, up to the takeover. This runs in a worker."""

import builtins
import hashlib
import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from types import CodeType
from typing import Any

from ..core.problem import Program, Target
from ..workers import TrackedParameters, load_entry, load_module, sandbox
from ..workers.jobs import SampleError
from . import watching
from .commands import OUTPUT, SETTINGS, patterns, series_of
from .imports import OPENSEES, close_figures
from .sites import GUARD_HOOK, VALUE_HOOK, rewritten
from .sources import parse
from .values import Assignment, Values, like, plain
from .watching import Watch


@dataclass(frozen=True)
class Played:
    """What a run of the script did with the study's names."""

    read: frozenset[str]
    assignments: list[Assignment]
    arguments: dict[str, Any]  # of the function that was called: the default, or None


def play(program: Program, p: Mapping[str, Any], watch: Watch, noting: bool = False) -> Played:
    """Afterwards OpenSees holds the model, and `watch` the commands that made it."""
    watch.wipe()
    if sandbox.current:
        sandbox.current.reset()
    tracked, values = TrackedParameters(p), Values(program, p, noting)
    compiler = partial(_compiled, targets=program.targets)
    arguments: dict[str, Any] = {}
    vars(builtins).update({VALUE_HOOK: values.put, GUARD_HOOK: watch.guard})
    watching.current = watch
    try:
        if program.is_tcl:
            from .tcl.running import run_tcl

            run_tcl(program, values, watch)
        elif program.form == "program":
            load_module(program, compiler, _notebook_names(compiler))
        else:
            watch.armed = False
            entry = load_entry(program, compiler)
            watch.armed = True
            if program.form == "build":
                entry(watch.module, tracked)
            else:
                _call(entry, program, watch.module, tracked, values, arguments)
    except BaseException as error:
        finished = isinstance(error, SystemExit) and not error.code and program.form == "program"
        # After the takeover, whatever the script's `finally` raises is of no account.
        if not (watch.stopped or finished):
            raise
    finally:
        watching.current = None
        close_figures()
    if program.takeover > max(watch.earthquakes, 1):
        raise SampleError(
            f"model.takeover: {program.path.name} runs {watch.earthquakes} earthquake "
            f"analysis(es), so there is no number {program.takeover}"
        )
    return Played(frozenset(tracked.read | arguments.keys()), values.assignments, arguments)


@cache
def _compiled(path: Path, targets: tuple[Target, ...]) -> CodeType:
    return compile(rewritten(parse(path), path, targets), str(path), "exec", dont_inherit=True)


def _notebook_names(compiler: Callable[[Path], CodeType]) -> dict[str, Any]:
    """What a notebook takes for granted."""

    def run(name: str, namespace: dict[str, Any]) -> None:
        path = Path(name if Path(name).suffix else f"{name}.py").absolute()
        exec(compiler(sandbox.current.original(path) if sandbox.current else path), namespace)

    return {"__osadapter_run__": run, "display": lambda *_, **__: None, "get_ipython": _NoShell}


class _NoShell:
    """For the magics of a notebook that was exported as a script."""

    def __bool__(self) -> bool:
        return False

    def run_line_magic(self, magic: str, line: str = "") -> None:
        if magic == "time":
            exec(line, sys._getframe(1).f_globals)

    def system(self, line: str) -> None:
        pass

    magic = system


def _call(
    entry: Callable[..., Any],
    program: Program,
    ops: Any,
    p: TrackedParameters,
    values: Values,
    defaults: dict[str, Any],
) -> None:
    """Call `file.py:function` by its arguments' names, and fill `defaults`."""
    positional, keywords, missing = [], {}, []
    elsewhere = {t.name for t in program.targets if t.at or t.replaces is not None}
    for name, argument in inspect.signature(entry).parameters.items():
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            continue
        optional = argument.default is not argument.empty
        defaults[name] = plain(argument.default) if optional else None
        if name in p and name not in elsewhere:
            value = like(_expected_type(argument), values.given.get(name, p[name]))
        elif optional:
            value = argument.default
        elif name in ("ops", "p"):
            value = ops if name == "ops" else p
        else:
            missing.append(name)
            continue
        if argument.kind == argument.POSITIONAL_ONLY:
            positional.append(value)
        else:
            keywords[name] = value
    if missing:
        raise SampleError(
            f"{program.path.name}:{program.entry} needs a value for {', '.join(missing)}. Give "
            "each under model.parameters (for inspect, with --set), or as a variable with its mean."
        )
    entry(*positional, **keywords)


def _expected_type(argument: inspect.Parameter) -> Any:
    if argument.annotation is argument.empty:
        return type(argument.default)
    return Path if argument.annotation in ("Path", "pathlib.Path") else argument.annotation


def trace(program: Program, request: tuple[dict[str, Any], bool]) -> tuple[Played, str]:
    """A job: one run, and a digest of those commands that bear on the answer."""
    p, own_motion = request
    watch = Watch(import_module(OPENSEES), program.takeover)
    played = play(program, p, watch, noting=True)
    idle = {id(c) for c in watch.commands if c.name in OUTPUT or c.name == "eigen"}
    if watch.takeover:
        idle |= {id(c) for c in watch.commands if c.name in SETTINGS and c.name != "integrator"}
    digest, files = hashlib.sha256(), set()
    for pattern in patterns(watch.commands):
        series = series_of(pattern, watch.commands)
        if pattern.shakes and not own_motion:
            idle |= {id(pattern.command), id(series)}
        elif series and Path(file := series.option("-filePath", "")).is_file():
            digest.update(Path(file).read_bytes())
            files.add(file)
    home = str(sandbox.current.home) if sandbox.current else ""
    for command in watch.commands:
        if id(command) not in idle:
            # Eigenvalues differ in their last digits from run to run, and temporary files in name.
            words = [
                f"{word:.9g}" if isinstance(word, float) else str(word).replace(home, "")
                for word in command.arguments
                if not (isinstance(word, str) and word in files)
            ]
            digest.update(repr((command.name, words)).encode())
    return played, digest.hexdigest()
