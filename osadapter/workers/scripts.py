"""Loading the user's code, as if it were run afresh for each sample."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..core.files import read_python, sha256
from ..core.problem import Program
from ..errors import InputError, suggest
from . import sandbox
from .jobs import SampleError

Compiler = Callable[[Path], CodeType]

_MODULE = "__osadapter_model__"
_ANCESTORS = "OSADAPTER_RUNNING"  # the hashes of the scripts that this process works for


class OwnStudy(BaseException):
    """The user's file has come to the line where it runs a study of itself."""


class TrackedParameters(dict[str, Any]):
    """p, noting which keys are read, so that a misspelt variable can be pointed out."""

    def __init__(self, values: Any) -> None:
        super().__init__(values)
        self.read: set[str] = set()

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            raise _MissingParameterError(f"p has no '{key}'. {suggest(str(key), self.copy())}")
        self.read.add(key)
        return super().__getitem__(key)

    def get(self, key: str, default: Any = None) -> Any:
        self.read.add(key)
        return super().get(key, default)

    def __iter__(self) -> Iterator[str]:
        self.read.update(super().keys())
        return super().__iter__()

    def items(self) -> Any:
        self.read.update(self)
        return super().items()

    def values(self) -> Any:
        self.read.update(self)
        return super().values()


class _MissingParameterError(KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


@cache
def compile_plainly(path: Path) -> CodeType:
    return compile(read_python(path), str(path), "exec", dont_inherit=True)


class _Loader:
    """Imports the user's modules through a compiler of ours, and forgets them between samples."""

    def __init__(self, program: Program) -> None:
        self.compiler: Compiler = compile_plainly
        self.loading = False  # the top level of the user's file is running
        self._program = program
        self._imported: set[str] = set()
        # Ordinary scripts write beside themselves, so they must believe to lie in the mirror.
        self._mirrored = program.kind == "script" and program.form != "build"
        folders = [str(self.seen_as(one)) for one in (program.path.parent, *program.roots)]
        # After the standard library, which we need, and before installed packages of the same name.
        installed = [i for i, entry in enumerate(sys.path) if entry.endswith("-packages")]
        first = min(installed, default=len(sys.path))
        self._path = [*sys.path[:first], *folders, *sys.path[first:]]
        self._from_cache = SourceFileLoader.get_code
        SourceFileLoader.get_code = lambda loader, name: self._get_code(loader, name)  # type: ignore[method-assign, assignment]
        if self._mirrored and sandbox.current:
            sandbox.current.keep_from_leaving()
        os.environ[_ANCESTORS] = f"{os.environ.get(_ANCESTORS, '')} {sha256(program.path)}"

    def seen_as(self, path: Path) -> Path:
        return sandbox.current.twin(path) if sandbox.current and self._mirrored else path

    def _get_code(self, loader: Any, name: str) -> CodeType | None:
        path, box = Path(os.path.abspath(loader.path)), sandbox.current  # noqa: PTH100
        original = (box.original(path) if box else path).resolve()
        if not sandbox.is_users(original) or name.startswith("osadapter."):
            return self._from_cache(loader, name)
        program = self._program
        if self._mirrored or program.targets or original.is_relative_to(program.path.parent):
            self._imported.add(name)
        if box and original.is_relative_to(box.home):  # written by this sample
            return compile_plainly.__wrapped__(original)
        if box:
            box.keep_inside(path)
        # A .pyc file misses an edit that keeps the size and falls within the same second.
        return self.compiler(original)

    def forget(self) -> None:
        sys.path[:] = self._path
        while self._imported:
            name = self._imported.pop()
            sys.modules.pop(name, None)
            # A folder without __init__.py has no code to import, yet it holds on to its modules.
            parent = name.rpartition(".")[0]
            if parent in sys.modules and not getattr(sys.modules[parent], "__file__", None):
                self._imported.add(parent)


_loader: _Loader | None = None


def load_module(
    program: Program, compiler: Compiler = compile_plainly, names: dict[str, Any] | None = None
) -> ModuleType:
    """Run the script and its siblings anew, so that no sample sees what another left behind."""
    global _loader
    loader = _loader = _loader or _Loader(program)
    loader.forget()
    loader.compiler = compiler
    name = "__main__" if program.kind == "script" and program.form == "program" else _MODULE
    module = sys.modules[name] = ModuleType(name)
    vars(module).update(names or {})
    module.__file__ = str(path := loader.seen_as(program.path))
    if program.path.parent.parent in program.roots and program.form != "build":
        module.__package__ = program.path.parent.name
    if sandbox.current and path != program.path:
        sandbox.current.keep_inside(path)
    sys.argv = [module.__file__]
    loader.loading = True
    try:
        with suppress(OwnStudy):
            exec(compiler(program.path), module.__dict__)
    finally:
        loader.loading = False
    return module


def load_entry(program: Program, compiler: Compiler = compile_plainly) -> Callable[..., Any]:
    """`build`, or the function that the study names."""
    found = vars(load_module(program, compiler))
    if not callable(found.get(program.entry)):
        own = [n for n, item in found.items() if getattr(item, "__module__", "") == _MODULE]
        hint = suggest(program.entry, own) if own else "Put its commands inside that function."
        arguments = {"build": "ops, p"}.get(program.form, "") if program.kind == "script" else "p"
        raise SampleError(f"{program.path.name} defines no {program.entry}({arguments}). {hint}")
    entry: Callable[..., Any] = found[program.entry]
    return entry


def stop_own_study(program: Program) -> None:
    """A file that runs a study of itself would start workers without end. In them it ends there."""
    if sha256(program.path) not in os.environ.get(_ANCESTORS, ""):
        return
    if _loader and _loader.loading:
        raise OwnStudy
    raise InputError(
        f"{program.path.name} starts a study of itself while it is being analysed. Start the study "
        "from the top level of the file, or from another file."
    )
