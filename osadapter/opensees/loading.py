"""Importing OpenSeesPy, and watching the commands that a script gives it."""

import ctypes
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from ..problem import Program
from ..versions import installed
from ..workers import sandbox

_MODULE = "openseespy.opensees"
_WRITERS = ("recorder", "logFile", "printModel", "printA", "printB", "printGID")
_WATCHED = (
    *_WRITERS,
    *("element", "uniaxialMaterial", "geomTransf", "timeSeries", "groundMotion", "pattern"),
    *("equalDOF", "equalDOF_Mixed", "rigidDiaphragm", "rigidLink", "sp", "constraints"),
    *("model", "rayleigh", "modalDamping", "modalDampingQ", "analysis", "analyze", "wipe"),
)
commands: list[tuple[str, tuple[Any, ...], Any]] = []
"""The watched commands since the last wipe(): name, arguments and what was returned."""


@dataclass(frozen=True)
class Availability:
    version: str | None  # None when OpenSeesPy cannot be loaded
    reason: str = ""


@cache
def availability() -> Availability:
    """Try the import in another process, which it may kill or write to."""
    code = (
        "import sys; sys.path.insert(0, sys.argv[1]); import osadapter; del sys.path[0]\n"
        "from osadapter.opensees.loading import load; load(); print('loaded')"
    )
    done = subprocess.run(
        [sys.executable, "-P", "-c", code, str(Path(__file__).parents[2])],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if "loaded" in done.stdout.splitlines():
        return Availability(installed("openseespy") or "unknown")
    lines = done.stderr.strip().splitlines() or [f"importing it ended with {done.returncode}"]
    return Availability(None, lines[-1])


def load() -> Any:
    """The `ops` module."""
    install(None)
    return import_module(_MODULE)


def install(program: Program | None) -> None:
    """Make any later import of OpenSeesPy, the user's own too, work and be watched."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
    if program and program.kind == "script":
        with suppress(Exception):  # the job that needs it reports the cause
            import_module(_MODULE)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == _MODULE else None
        if spec is None or spec.loader is None:
            return None
        execute = spec.loader.exec_module

        def exec_module(module: ModuleType) -> None:
            _preload_blas()
            execute(module)
            for command in _WATCHED:
                if hasattr(module, command):
                    setattr(module, command, _watched(command, getattr(module, command)))

        spec.loader.exec_module = exec_module  # type: ignore[method-assign]
        return spec


def _preload_blas() -> None:
    """OpenSeesPy 3.7's LAPACK does not find the BLAS that lies beside it."""
    spec = find_spec("openseespylinux")
    if spec and spec.origin and (blas := Path(spec.origin).parent / "lib/libblas.so.3").exists():
        with suppress(OSError):
            ctypes.CDLL(str(blas))


def _watched(name: str, command: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(command)
    def call(*arguments: Any) -> Any:
        if sandbox.current and name in (*_WRITERS, "timeSeries", "groundMotion", "pattern"):
            for text in arguments:
                if isinstance(text, str) and not text.startswith("-"):
                    sandbox.current.note(text, writing=name in _WRITERS)
        returned = command(*arguments)
        if name == "wipe":
            commands.clear()
        else:
            commands.append((name, arguments, returned))
        return returned

    return call
