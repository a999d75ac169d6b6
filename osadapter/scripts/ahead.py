"""What a script would do after the takeover. That part does not run, so its text is read."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path
from types import FrameType
from typing import Any

from ..workers import sandbox
from .commands import GROUND_PATTERNS, NO_CHANGE, QUERY, Command
from .sources import calls, parse
from .watching import Watch

STARTS_OVER = {"wipe", "reset", "loadConst", "setTime", "timeSeries", "pattern"}
_LOOPS = (ast.For, ast.While, ast.ListComp)


def script_frames() -> Iterator[FrameType]:
    """The user's functions and files that are running, innermost first."""
    frame: FrameType | None = sys._getframe()
    while frame:
        path = Path(frame.f_code.co_filename)
        if path.is_absolute() and sandbox.is_users(path):
            yield frame
        frame = frame.f_back


def users_trees(frames: list[FrameType]) -> dict[str, ast.Module]:
    """By file: those of these frames, and of each module of the user's that is imported."""
    imported = (getattr(module, "__file__", None) or "" for module in list(sys.modules.values()))
    files = [file for file in imported if file.endswith(".py") and sandbox.is_users(Path(file))]
    files += [frame.f_code.co_filename for frame in frames]
    return {file: parse(Path(file)) for file in files}


def own_lines(frame: FrameType) -> set[int | None]:
    return {line for _, _, line in frame.f_code.co_lines()}


class Lookout(Watch):
    """At the takeover, it notes what the rest of the script could do that would matter."""

    change: Command | None = None  # to the model, within the loop that takes the steps
    next_motion: Command | None = None

    def take_over(self, command: Command) -> int:
        frames = list(script_frames())
        text, stepping = _Text(users_trees(frames), self.module), True
        later: list[Command] = []
        for frame in frames:
            file, line, lines = frame.f_code.co_filename, frame.f_lineno, own_lines(frame)
            nodes = [n for n in ast.walk(text.trees[file]) if getattr(n, "lineno", 0) in lines]
            loops = [n for n in nodes if isinstance(n, _LOOPS) and _spans(n, line)]
            for loop in reversed(loops):  # the innermost first
                inside = text.commands(loop, file)
                stepping = stepping and not any(one.name in STARTS_OVER for one in inside)
                if stepping:
                    self.change = self.change or next(filter(changes_model, inside), None)
                else:
                    later += inside
            for node in nodes:
                if isinstance(node, ast.Call) and node.lineno > line:
                    later += text.commands(node, file)
        self.next_motion = next(filter(shakes, later), None)
        return super().take_over(command)


class _Text:
    def __init__(self, trees: dict[str, ast.Module], ops: Any) -> None:
        self.trees, self._ops = trees, ops
        self._functions: dict[str, tuple[ast.AST, str]] = {}
        self._aliases = {"ops"}
        for file, tree in trees.items():
            for node in ast.walk(tree):
                if isinstance(node, ast.FunctionDef):
                    self._functions[node.name] = (node, file)
                elif isinstance(node, ast.alias) and node.name.endswith("opensees"):
                    self._aliases.add(node.asname or node.name)

    def commands(self, node: ast.AST, file: str) -> list[Command]:
        """The OpenSees commands in this code, and in the user's functions that it calls.

        Arguments that are not typed out are None.
        """
        found, seen, waiting = [], set(), [(node, file)]
        while waiting:
            node, file = waiting.pop(0)
            for name, call in calls(node):
                owner = ast.unparse(call.func).rpartition(".")[0]
                if name in self._functions and owner not in self._aliases:
                    if name not in seen:
                        seen.add(name)
                        waiting.append(self._functions[name])
                elif (not owner or owner in self._aliases) and hasattr(self._ops, name):
                    typed = (a.value if isinstance(a, ast.Constant) else None for a in call.args)
                    found.append(Command(name, tuple(typed), file, call.lineno))
        return found


def _spans(node: ast.stmt | ast.expr, line: int) -> bool:
    return node.lineno <= line <= (node.end_lineno or 0)


def changes_model(command: Command) -> bool:
    if command.name == "remove":
        return command.arguments[:1] not in (("recorders",), ("recorder",))
    return command.name not in NO_CHANGE and not QUERY.fullmatch(command.name)


def shakes(command: Command) -> bool:
    return command.name == "pattern" and any(kind in GROUND_PATTERNS for kind in command.arguments)
