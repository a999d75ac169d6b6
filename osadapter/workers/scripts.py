"""Loading the user's code, as if it were run afresh for each sample."""

import sys
import sysconfig
from collections.abc import Callable, Iterator
from functools import cache
from importlib.machinery import SourceFileLoader
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..errors import suggest
from ..files import read_text
from ..problem import Program
from .jobs import SampleError

_MODULE = "__osadapter_model__"
_NOT_THE_USERS = [
    Path(__file__).resolve().parents[1],
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib")),
    *map(Path, ("/proc", "/sys", "/dev", "/etc")),
]
_siblings: set[str] = set()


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
def is_users(path: Path) -> bool:
    """Whether a resolved path is neither Python's, an installed package's nor the system's."""
    installed = {"site-packages", "dist-packages", "__pycache__"} & set(path.parts)
    return not installed and not any(path.is_relative_to(root) for root in _NOT_THE_USERS)


@cache
def _code(path: str) -> CodeType:
    try:
        text = decode_source(Path(path).read_bytes())
    except (SyntaxError, UnicodeError):  # UTF-16 or GBK, as Notepad may save it
        text = read_text(Path(path))
    return compile(text, path, "exec", dont_inherit=True)


@cache
def _open_folder(folder: Path) -> None:
    # After the standard library, which we need, and before installed packages of the same name.
    installed = [i for i, entry in enumerate(sys.path) if entry.endswith("-packages")]
    sys.path.insert(min(installed, default=len(sys.path)), str(folder))
    from_cache = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        path = Path(loader.path).resolve()
        if not is_users(path):
            return from_cache(loader, name)
        if path.is_relative_to(folder) and not name.startswith("osadapter."):
            _siblings.add(name)
        # A .pyc file misses an edit that keeps the size and falls within the same second.
        return _code(loader.path)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]


def load_module(program: Program) -> ModuleType:
    """Run the script and its siblings anew, so that no sample sees what another left behind."""
    _open_folder(program.path.parent)
    while _siblings:
        sys.modules.pop(_siblings.pop(), None)
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(program.path)
    exec(_code(module.__file__), module.__dict__)
    return module


def load_entry(program: Program) -> Callable[..., Any]:
    """`build`, or the function that the study names."""
    found = vars(load_module(program))
    if not callable(found.get(program.entry)):
        own = [n for n, item in found.items() if getattr(item, "__module__", "") == _MODULE]
        hint = suggest(program.entry, own) if own else "Put its commands inside that function."
        arguments = "ops, p" if program.kind == "script" else "p"
        raise SampleError(f"{program.path.name} defines no {program.entry}({arguments}). {hint}")
    entry: Callable[..., Any] = found[program.entry]
    return entry
