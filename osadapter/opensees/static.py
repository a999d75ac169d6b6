"""One sample of a static study: the extremes over the steps of the script's own analysis."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..core.problem import COLLAPSED, Extremes, Program, Response
from ..scripts.commands import OUTPUT, SETTINGS, Command
from ..scripts.watching import Watch
from ..workers.jobs import SampleError
from . import model
from .combining import Combination
from .loading import load
from .readings import Finder, Readings, poll
from .recorders import may_be_stale
from .ties import Ties

_SAME_MODEL = {*OUTPUT, *SETTINGS, "analyze", "wipeAnalysis", "loadConst", "pattern", "load"}
_ABSURD = 1e8  # a displacement, over the model's size


class Polling(Watch):
    """Takes the script's steps one at a time, and reads the responses after each."""

    def __init__(self, ops: Any, wanted: int, responses: Sequence[Response]) -> None:
        super().__init__(ops, wanted)
        self._responses = responses
        self._start_over()

    def _start_over(self) -> None:
        self.low, self.high, self.last = np.full((3, len(self._responses)), np.nan)
        self.finite = True
        self.missing: dict[int, SampleError] = {}
        self._known: int | None = None  # how many commands had come when responses were sought

    def wipe(self) -> None:
        super().wipe()
        self._start_over()

    def analyze(self, command: Command) -> int:
        since = self.commands[self._known :]
        if any(one.name == "reset" for one in since):
            self._start_over()
        if self._known is None or any(one.name not in _SAME_MODEL for one in since):
            self._find_responses()
        self._known = len(self.commands)
        count, *rest = command.arguments
        for _ in range(int(count)):
            if code := self.ops.analyze(1, *rest):
                return int(code)
            if self._found:
                self._read()
        return 0

    def _find_responses(self) -> None:
        """A member may be added in a later stage."""
        finder, found = Finder(self.ops, self.commands, Ties(self.ops, self.commands)), {}
        for i, response in enumerate(self._responses):
            try:
                found[i] = list(map(finder.find, response.parts or (response,)))
            except SampleError as error:
                self.missing[i] = error
        self._found = list(found)
        if found:
            self._combination = Combination([self._responses[i] for i in found])
            self._readings = Readings([one for parts in found.values() for one in parts])
            self._stale = may_be_stale(self.ops, self._readings)

    def _read(self) -> None:
        ops, found, channels = self.ops, self._found, self._readings.channels
        for tag in self._stale:
            ops.eleForce(tag)
        if any(channel.kind == "Node" and channel.words[-1] == "reaction" for channel in channels):
            ops.reactions()
        table = np.array([[poll(ops, channel) for channel in channels]])
        values = self._combination.of(self._readings.of(table))[0]
        self.finite &= bool(np.isfinite(values).all())
        self.low[found] = np.fmin(self.low[found], values)
        self.high[found] = np.fmax(self.high[found], values)
        self.last[found] = values

    def has_passed(self, bounds: Mapping[int, float]) -> bool:
        return any(self.high[i] > bound or self.low[i] < -bound for i, bound in bounds.items())


def analyse(
    program: Program, payload: tuple[dict[str, Any], tuple[Response, ...], Mapping[int, float]]
) -> Extremes:
    """The unloaded state before the first step is left out.

    A script may wipe its model and start again, so it is not stopped at a collapse.
    """
    p, responses, collapse = payload
    watch = Polling(load(), program.takeover, responses)
    try:
        model.run(program, p, watch)
    except SampleError as error:
        if not (error.status == "not-converged" and watch.has_passed(collapse)):
            raise
    if watch.takeover:
        raise SampleError(f"{watch.takeover.place}: the script shakes this sample, but not others")
    if not (collapsed := watch.has_passed(collapse)):
        if not watch.finite:
            raise SampleError("OpenSees gave NaN or infinity", "not-finite")
        _refuse_mechanism(watch.ops)
        for i in np.flatnonzero(np.isnan(watch.last)).tolist():
            raise watch.missing.get(i) or SampleError(f"{program.path.name} analysed no step")
    extremes = Extremes.blank(1, len(responses), 1)
    residual = np.array([response.residual for response in responses])
    last = np.nan if collapsed else watch.last
    extremes.low[0, :, 0] = np.where(residual, last, watch.low)
    extremes.high[0, :, 0] = np.where(residual, last, watch.high)
    extremes.status[0] = COLLAPSED if collapsed else 0
    return extremes


def _refuse_mechanism(ops: Any) -> None:
    """Round-off may leave a singular matrix a pivot, and `algorithm Linear` then sees no fault."""
    nodes = ops.getNodeTags()
    size = max(1.0, *(abs(x) for node in nodes for x in ops.nodeCoord(node)))
    for node in nodes:
        if (moved := max(map(abs, ops.nodeDisp(node)))) > _ABSURD * size:
            raise SampleError(
                f"node {node} moved by {moved:.2g}, so the model is a mechanism. Check its "
                "supports and elements.",
                "not-finite",
            )
