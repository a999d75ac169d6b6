"""The stand-in for OpenSeesPy that records a script's commands. This runs in a worker.

`build` is first called once for many samples, with a `Varying` for each variable. A script that
needs plain numbers (`if`, `float`, `math.sqrt`) is called once for each sample instead.
"""

import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ..problem import Floats, Ints, Program
from ..workers import TrackedParameters, load_entry, sandbox

Value = Any  # a float, or an array with one float for each sample
QUERIES = ("eigen", "nodeCoord", "nodeMass", "getNodeTags", "getEleTags", "eleNodes")


class Refusal(Exception):
    """A command is valid OpenSeesPy, but not implemented here. The message says which part."""


class Command(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    file: str
    line: int

    @property
    def place(self) -> str:
        return f"{Path(self.file).name}, line {self.line}"


@dataclass(frozen=True)
class Tape:
    """The commands of the samples `rows`, which differ in nothing but floating-point values."""

    rows: Ints
    commands: list[Command]
    read: frozenset[str]


def everywhere(condition: Any) -> bool:
    return bool(np.all(condition))


class Varying(NDArrayOperatorsMixin):
    """One value for each sample. It allows only what treats the samples separately."""

    def __init__(self, values: Any) -> None:
        self._values = values

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, out: Any = None) -> Any:
        plain = all(isinstance(x, Varying | int | float | np.number) for x in inputs)
        if method != "__call__" or ufunc.nout != 1 or ufunc.signature or not plain:
            return NotImplemented
        # `out` is ignored: x *= 2 makes a new value, as it does for a float.
        return Varying(ufunc(*(x._values if isinstance(x, Varying) else x for x in inputs)))

    def __bool__(self) -> bool:
        if self._values.all() != self._values.any():
            raise TypeError("the samples take different branches")
        return bool(self._values.all())

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise TypeError("not a single number")


def _names(code: CodeType) -> set[str]:
    inner = (_names(item) for item in code.co_consts if isinstance(item, CodeType))
    return set(code.co_names).union(*inner)


class _Recorder(ModuleType):
    commands: list[Command]

    @property
    def __all__(self) -> list[str]:
        """For `import *`: any name that the importer uses and lacks may be a command."""
        caller = sys._getframe(1)
        names = _names(caller.f_code) - caller.f_globals.keys() - caller.f_builtins.keys()
        return [name for name in names if not name.startswith("_") and name != "commands"]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)

        def command(*arguments: Any) -> Any:
            if name == "wipe":
                return self.commands.clear()
            caller = sys._getframe(1)
            self.commands.append(
                Command(name, arguments, caller.f_code.co_filename, caller.f_lineno)
            )
            if name in QUERIES:
                from .queries import answer

                return answer(self.commands)
            return 0 if name == "analyze" else None

        setattr(self, name, command)
        return command


_ops = _Recorder("openseespy.opensees")
_ops.commands = []


def install(program: Program) -> None:
    """Take OpenSeesPy's place, so that no command of a helper module escapes the record."""
    package = sys.modules["openseespy"] = ModuleType("openseespy")
    package.__path__ = []
    package.opensees = sys.modules[_ops.__name__] = _ops  # type: ignore[attr-defined]


def _run(program: Program, p: dict[str, Any]) -> tuple[list[Command], frozenset[str]]:
    if sandbox.current:
        sandbox.current.reset()
    commands = _ops.commands = []
    tracked = TrackedParameters(p)
    try:
        load_entry(program)(_ops, tracked)
    except Exception:
        # A command that we do not know returned None; its refusal says more than this error.
        if any(isinstance(value, Varying) for value in p.values()):
            raise
        from .queries import has_refusals

        if not has_refusals(commands):
            raise
    return commands, frozenset(tracked.read)


def record_together(program: Program, request: tuple[Any, ...]) -> list[Tape] | None:
    """One call for all samples, or None unless single calls bear it out."""
    parameters, names, values = request
    columns = {name: Varying(values[:, i].copy()) for i, name in enumerate(names)}
    probes = {0, *values[:, :4].argmin(axis=0), *values[:, :4].argmax(axis=0)}
    try:
        with np.errstate(all="raise", under="ignore"):
            commands, read = _run(program, parameters | columns)
        commands = [c._replace(arguments=tuple(map(_plain, c.arguments))) for c in commands]
        for row in sorted(probes)[: 3 if len(commands) > 500 else None]:
            single, _ = _run(
                program, parameters | dict(zip(names, values[row].tolist(), strict=True))
            )
            if not _same(commands, single, int(row)):
                return None
    except Exception:
        return None
    return [Tape(np.arange(len(values)), commands, read)]


def _plain(argument: Any) -> Any:
    return argument._values.astype(float) if isinstance(argument, Varying) else argument


def _same(together: list[Command], single: list[Command], row: int) -> bool:
    for many, one in zip(together, single, strict=True):
        for a, b in zip((many.name, *many.arguments), (one.name, *one.arguments), strict=True):
            if not (abs(a[row] - b) <= 1e-12 * abs(b) if isinstance(a, np.ndarray) else a == b):
                return False
    return True


def record_each(program: Program, request: tuple[Any, ...]) -> list[Tape]:
    """A call for each sample; those of one shape are stacked."""
    parameters, names, values = request
    groups: dict[Any, list[tuple[int, list[float]]]] = defaultdict(list)
    models: dict[Any, tuple[list[Command], frozenset[str]]] = {}
    for row, point in enumerate(values.tolist()):
        commands, read = _run(program, parameters | dict(zip(names, point, strict=True)))
        words = [word for command in commands for word in (command.name, *command.arguments)]
        shape = tuple(None if isinstance(word, float) else repr(word) for word in words)
        groups[shape].append((row, [word for word in words if isinstance(word, float)]))
        models.setdefault(shape, (commands, read))
    tapes = []
    for shape, members in groups.items():
        commands, read = models[shape]
        table: Floats = np.array([numbers for _, numbers in members]).T
        columns = (float(c[0]) if (c == c[0]).all() else c.copy() for c in table)
        stacked = [
            c._replace(
                arguments=tuple(next(columns) if isinstance(a, float) else a for a in c.arguments)
            )
            for c in commands
        ]
        tapes.append(Tape(np.array([row for row, _ in members]), stacked, read))
    return tapes
