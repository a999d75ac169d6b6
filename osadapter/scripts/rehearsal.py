"""How long a script means to shake its model, and at what step.

The script is let on past the takeover with an `analyze` that only moves the clock. It is stopped
as soon as no further `analyze` lies ahead, so that its plots and summaries do not run.
"""

import ast
import sys
from collections import Counter
from collections.abc import Callable
from types import FrameType
from typing import Any

from ..workers.jobs import SampleError
from .ahead import own_lines, script_frames, users_trees
from .commands import GROUND_PATTERNS, NO_CHANGE, QUERY, Command
from .sources import calls
from .watching import Watch

_MAX_SECONDS = 3600.0
_MAX_CALLS = 2_000_000
_ENDINGS = {"wipe", "reset"}
_NEW_CLOCK = {"setTime", "loadConst"}


class Rehearsal(Watch):
    """With `really`, the steps are analysed: for a loop that cannot do without their results."""

    def __init__(self, ops: Any, wanted: int, really: bool = False) -> None:
        super().__init__(ops, wanted)
        self.steps: Counter[float] = Counter()  # how many of each length
        self.changes: list[Command] = []  # to the model, between two steps
        self.before: list[Command] = []  # the commands up to the takeover
        self.start = 0.0
        self.endless = False
        self.new_clock: Command | None = None  # it ends the motion, though more steps may follow
        self._really, self._calls, self._checked = really, 0, 0

    def issue(self, name: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        if self.takeover and not self.stopped and not QUERY.fullmatch(name):
            next_motion = name == "pattern" and arguments[0] in GROUND_PATTERNS
            if name in _ENDINGS or next_motion or (name == "analyze" and not self.is_transient):
                self.stop()
        result = super().issue(name, function, arguments)
        if self.takeover and name in _NEW_CLOCK:
            self.new_clock = self.commands[-1]
        return result

    def _is_ours(self) -> bool:
        return bool(self.takeover) or super()._is_ours()  # free vibration may follow the motion

    def take_over(self, command: Command) -> int:
        if self.new_clock:
            self.changes.append(self.new_clock)
            self.stop()
        if len(command.arguments) < 2:
            raise SampleError(f"{command.place}: a transient analyze needs a time step")
        if not self.takeover:
            self.takeover, self.before, self.start = command, list(self.commands), self.time()
            self._checked = len(self.commands)
            _stop_after_last_analysis(self.stop)
        self.changes += [c for c in self.commands[self._checked :] if c.name not in NO_CHANGE]
        self._checked, self._calls = len(self.commands), self._calls + 1
        count, step = int(command.arguments[0]), float(command.arguments[1])
        if self._calls > _MAX_CALLS or self.time() - self.start > _MAX_SECONDS:
            self.endless = True
            self.stop()
        if self._really and (code := self.analyze(command)):
            return code
        self.steps[step] += count
        if not self._really:
            now = self.time()
            for _ in range(count):  # as OpenSees adds them, since the script compares times
                now += step
            self.ops.setTime(now)
        return 0


def _stop_after_last_analysis(stop: Callable[[], int]) -> None:
    """Trace the script's open frames, of which only the outermost with work ahead can tell."""
    frames = list(script_frames())
    trees = users_trees(frames)
    names = _analysing_names(frames, trees)
    for frame in reversed(frames):
        last, more = _reach(frame, trees[frame.f_code.co_filename], names)

        def on_line(frame: FrameType, event: str, _: Any, last: int = last) -> Any:
            if event == "line" and frame.f_lineno > last:
                stop()
            return frame.f_trace

        frame.f_trace = on_line
        if more:
            break
    sys.settrace(lambda *_: None)


def _analysing_names(frames: list[FrameType], trees: dict[str, ast.Module]) -> set[str]:
    """`analyze`, what is being called just now, and the user's functions that call those."""
    names = {"analyze"}
    for frame in frames:
        found = calls(trees[frame.f_code.co_filename])
        names |= {name for name, call in found if call.lineno == frame.f_lineno}
    names -= {"int", "float", "range", "len", "round", "print"}
    functions = [
        (node.name, {name for name, _ in calls(node)})
        for tree in trees.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
    ]
    while more := {name for name, called in functions if called & names} - names:
        names |= more
    return names


def _reach(frame: FrameType, tree: ast.Module, names: set[str]) -> tuple[int, bool]:
    """The frame's last line that may analyse, and whether it may do so again after this call."""
    own = own_lines(frame)
    found = [call for name, call in calls(tree) if name in names and call.lineno in own]
    lines = {frame.f_lineno, *(call.lineno for call in found)}
    last = max([frame.f_lineno, *(call.end_lineno or 0 for call in found)])
    more = max(lines) > frame.f_lineno
    for node in ast.walk(tree):
        if isinstance(node, ast.For | ast.While | ast.ListComp) and node.lineno in own:
            end = node.end_lineno or 0
            if any(node.lineno <= line <= end for line in lines):
                last, more = max(last, end), more or end >= frame.f_lineno
    return last, more
