"""What a Tcl script would do after the takeover. It runs on, while OpenSees stands still."""

import re
import time
from collections.abc import Mapping, Sequence
from typing import Any

from ..ahead import STARTS_OVER, Lookout, changes_model, shakes
from ..commands import QUERY, Command
from ..watching import Stop
from .sources import code_of

_SECONDS = 2.0
_CHANGE = re.compile(
    r"(?:^|[;\[{])\s*(remove(?=\s+(?:ele|node|sp|mp))|setParameter|updateParameter)\b"
)


class DryRun:
    def __init__(self, watch: Lookout, scripts: Mapping[str, Sequence[str]], eigen: Any) -> None:
        """`scripts` are the lines of each file so far, and `eigen` the last eigenvalues."""
        self._watch, self._eigen = watch, eigen
        self._time, self._deadline = watch.time(), time.perf_counter() + _SECONDS
        self._is_stepping = True
        self._pending: Command | None = None
        # Nothing moves here, so a change that waits for a large response is found in the text.
        done = {(command.file, command.line) for command in watch.commands}
        for file, lines in scripts.items():
            for number, line in enumerate(lines, 1):
                if (match := _CHANGE.search(code_of(line))) and (file, number) not in done:
                    watch.change = watch.change or Command(match[1], (), file, number)

    def answer(self, command: Command) -> Any:
        watch, name, words = self._watch, command.name, command.arguments
        if shakes(command):
            watch.next_motion = command
        if watch.next_motion or time.perf_counter() > self._deadline:
            raise Stop
        if name == "analyze":
            self._time += words[0] * (words[1] if len(words) > 1 else 1.0)
            watch.change = watch.change or (self._pending if self._is_stepping else None)
            return 0
        if name in ("getTime", "eigen"):
            return self._time if name == "getTime" else self._eigen
        if QUERY.fullmatch(name):
            return getattr(watch.ops, name)(*words)
        if name in STARTS_OVER:
            self._is_stepping = False
            self._time = self._time if name in ("timeSeries", "pattern") else 0.0
        elif changes_model(command):
            self._pending = self._pending or command
        return None
