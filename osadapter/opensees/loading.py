"""Importing OpenSeesPy, with each of its commands watched."""

import ctypes
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import BuiltinFunctionType, ModuleType
from typing import Any

from ..core.problem import Program
from ..core.versions import installed
from ..scripts.imports import OPENSEES, alias_opensees, never_block, on_import
from ..scripts.watching import watched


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
    return import_module(OPENSEES)


def install(program: Program | None) -> None:
    """Make any later import of OpenSeesPy, the user's own too, work and be watched."""
    on_import(OPENSEES, _import_watched)
    if program and program.kind == "script":
        never_block()
        with suppress(Exception):  # the job that needs it reports the cause
            alias_opensees(import_module(OPENSEES))


def _import_watched(module: ModuleType, execute: Callable[[], None]) -> None:
    _preload_blas()
    execute()
    for name, command in list(vars(module).items()):
        if isinstance(command, BuiltinFunctionType):
            setattr(module, name, watched(name, command))


def _preload_blas() -> None:
    """OpenSeesPy 3.7's LAPACK does not find the BLAS that lies beside it."""
    spec = find_spec("openseespylinux")
    if spec and spec.origin and (blas := Path(spec.origin).parent / "lib/libblas.so.3").exists():
        with suppress(OSError):
            ctypes.CDLL(str(blas))
