"""A module that takes OpenSeesPy's place in a worker, so that a script can be recorded quickly."""

import os
import sys
from collections.abc import Callable
from functools import partial
from types import CodeType, ModuleType
from typing import Any, NoReturn

from ..core.problem import Program
from ..scripts import watching
from ..scripts.commands import QUERY
from ..scripts.imports import OPENSEES, alias_opensees, never_block
from ..workers.jobs import SampleError

_ANSWERED = ("eigen", "nodeCoord", "nodeMass", "getNodeTags", "getEleTags", "eleNodes")
_WRITERS = ("recorder", "printModel")

unanswered: list[str] = []
"""What this run of the script wanted to know, and only OpenSees could tell."""
unwritten: set[str] = set()
"""The files that OpenSees would have written."""


class _StandIn(ModuleType):
    KEEPS_TIME = False

    @property
    def __all__(self) -> list[str]:
        """For `import *`: any name that the importer uses and lacks may be a command."""
        caller = sys._getframe(1)
        names = _names(caller.f_code) - caller.f_globals.keys() - caller.f_builtins.keys()
        return [name for name in names if not name.startswith("_")]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        setattr(self, name, watching.watched(name, partial(_carry_out, name)))
        command: Callable[..., Any] = getattr(self, name)
        return command


def _names(code: CodeType) -> set[str]:
    inner = (_names(item) for item in code.co_consts if isinstance(item, CodeType))
    return set(code.co_names).union(*inner)


def _carry_out(name: str, *arguments: Any) -> Any:
    if name in _ANSWERED and watching.current:
        from .queries import answer  # here, because it loads Numba

        return answer(watching.current.commands, name, arguments)
    if QUERY.fullmatch(name) or name == "eigen":
        _cannot_tell(f"asks for {name}")
    if name in _WRITERS:
        texts = (word for word in arguments if type(word) is str)
        unwritten.update(map(os.path.abspath, texts))
    return 0 if name == "analyze" else None


def _cannot_tell(what: str) -> NoReturn:
    unanswered.append(what)
    raise SampleError(f"the script {what}, which only OpenSees itself can answer")


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    """A file of that name may lie there from an earlier run of the script."""
    if unwritten and event == "open" and isinstance(arguments[0], str | os.PathLike):
        reading = not arguments[2] & (os.O_WRONLY | os.O_CREAT)
        own = sys._getframe(1).f_globals.get("__name__") == "shutil"  # the sandbox copies it
        if reading and not own and os.path.abspath(arguments[0]) in unwritten:  # noqa: PTH100
            _cannot_tell(f"reads back {os.path.basename(arguments[0])}")  # noqa: PTH119


def install(program: Program) -> None:
    """Take OpenSeesPy's place, so that no command of a helper module escapes the record."""
    package = sys.modules["openseespy"] = ModuleType("openseespy")
    package.__path__ = []
    vars(package)["opensees"] = sys.modules[OPENSEES] = _StandIn(OPENSEES)
    alias_opensees(sys.modules[OPENSEES])
    never_block()
    sys.addaudithook(_audit)
