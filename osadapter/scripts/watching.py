"""Standing between a script and OpenSees: each command passes here, up to the takeover."""

import os
import sys
import time
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from ..workers import sandbox
from .commands import (
    GROUND_PATTERNS,
    QUERY,
    SETTINGS,
    Command,
    Outcome,
    named,
    removed_pattern,
)
from .varying import is_varying

_WRITERS = {"recorder", "logFile", "printModel", "printA", "printB", "printGID", "modalProperties"}
_READERS = {"timeSeries", "groundMotion", "pattern"}
_BUILT_IN = {int, float, str}


class Stop(BaseException):
    """Ends the script. It is no Exception, so that the script does not take it for a fault."""


class Unwatched:
    """The commands of `ops`, for our own use."""

    def __init__(self, ops: Any) -> None:
        self._ops = ops

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, getattr(self._ops, name).__wrapped__)
        return getattr(self, name)


class Watch:
    """One run of a script. It ends at the first step of earthquake analysis number `wanted`."""

    def __init__(self, ops: Any, wanted: int) -> None:
        self.module, self.ops, self.wanted = ops, Unwatched(ops), wanted
        self.keeps_time: bool = getattr(ops, "KEEPS_TIME", True)  # a stand-in does not
        self.commands: list[Command] = []  # since the last wipe, without the queries
        self.settings: dict[str, tuple[Any, ...]] = {}  # those in force, by command
        self.discarded: list[Command] = []  # the analyses of models that were wiped
        self.takeover: Command | None = None
        self.earthquakes = 0
        self.stopped = False
        self.armed = True  # not while a module is imported for the sake of one function
        self.place: tuple[str, int] | None = None  # of the command, if Python's stack cannot tell
        self.lacking: list[str] = []  # files of ground motions that a Tcl script may go on without
        self._ground_tags: set[Any] = set()
        self._new_motion = self._wipe_due = False

    def issue(self, name: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        self.guard()
        if name == "wipe":
            # Many scripts end with it. The model stays until a command shows that this one did not.
            self._wipe_due = True
            return self.ops.remove("recorders")
        if self._wipe_due:
            if name in ("wipeAnalysis", "stop", "reset"):
                return None
            self.wipe()
        if QUERY.fullmatch(name):
            return function(*arguments)
        command = Command(name, arguments, *(self.place or _callers_place()))
        if name == "analyze":
            return self.take_over(command) if self._is_ours() else self._timed(command)
        self.commands.append(command)
        self._follow(command)
        return function(*arguments)

    def wipe(self) -> None:
        self.ops.wipe()
        self.discarded += named(self.commands, "analyze")
        self.commands, self.settings, self._ground_tags = [], {}, set()
        self._wipe_due = False

    @property
    def is_transient(self) -> bool:
        return bool(self.settings.get("analysis", ("Static",))[0] != "Static")

    def take_over(self, command: Command) -> int:
        self.takeover = command
        return self.stop()

    def stop(self) -> int:
        self.stopped = True
        raise Stop

    def guard(self) -> None:
        """Stop a script that has caught the first Stop."""
        if self.stopped:
            raise Stop

    def analyze(self, command: Command) -> int:
        return int(self.ops.analyze(*command.arguments))

    def time(self) -> float:
        return float(self.ops.getTime()) if self.keeps_time else 0.0

    def _follow(self, command: Command) -> None:
        if command.name in SETTINGS:
            self.settings[command.name] = command.arguments
        elif command.name == "wipeAnalysis":
            self.settings = {}
        elif command.name == "pattern" and command.arguments[0] in GROUND_PATTERNS:
            self._ground_tags.add(command.arguments[1])
            self._new_motion = True
        elif command.name == "reset":
            self._new_motion = True
        elif command.name == "remove":
            self._ground_tags.discard(removed_pattern(command))

    def _is_ours(self) -> bool:
        if not (self.armed and self._ground_tags and self.is_transient):
            return False
        self.earthquakes += self._new_motion
        self._new_motion = False
        return self.earthquakes == self.wanted

    def _timed(self, command: Command) -> int:
        start, clock = self.time(), time.perf_counter()
        code = self.analyze(command)
        integrator = self.settings.get("integrator", ("LoadControl", 1.0))
        if self.is_transient:
            integrator = ("Transient", *command.arguments[1:2])
        handler = self.settings.get("constraints", ("Plain",))[0]
        seconds = time.perf_counter() - clock
        outcome = Outcome(code, start, self.time(), seconds, integrator, handler)
        self.commands.append(command._replace(outcome=outcome))
        return code


def _callers_place() -> tuple[str, int]:
    caller = sys._getframe(1)
    while caller.f_back and caller.f_globals.get("__package__") == __package__:
        caller = caller.f_back
    return caller.f_code.co_filename, caller.f_lineno


current: Watch | None = None


def watched(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """An OpenSees command that takes NumPy's types too, and reports to the current watch."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not _BUILT_IN.issuperset(map(type, arguments)):
            arguments = tuple(word for argument in arguments for word in _built_in(argument))
        if sandbox.current and (name in _WRITERS or name in _READERS):
            for text in arguments:
                if type(text) is str and not text.startswith("-"):
                    sandbox.current.note(text, writing=name in _WRITERS)
        return current.issue(name, function, arguments) if current else function(*arguments)

    return call


def _built_in(argument: Any) -> list[Any]:
    """OpenSeesPy drops any other type, and all that follows it, without a word."""
    if is_varying(argument):
        return [argument]
    if isinstance(argument, np.ndarray | np.generic):
        return list(np.ravel(argument).tolist())
    if isinstance(argument, os.PathLike):
        return [os.fspath(argument)]
    if isinstance(argument, list):
        return [[word for item in argument for word in _built_in(item)]]
    return [argument]
