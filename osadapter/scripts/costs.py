"""Work that a script repeats in every sample, though the answer does not need it."""

import sys
import threading
import time
from pathlib import Path
from types import FrameType
from typing import Self

from ..core.cautions import Caution
from ..workers import sandbox
from .commands import PUSHING, Command

_DRAWING = ("matplotlib", "opsvis", "vfo", "pyvista", "plotly", "seaborn", "opstool.vis", "vtk")
_INTERVAL = 0.002
_LONGEST_LOOK = 0.05  # a longer gap was spent in OpenSees, which holds the interpreter
_WORTH_SAYING = 0.2


class DrawingClock:
    """Looks at the running thread every few milliseconds, to see whether it is drawing."""

    def __init__(self) -> None:
        self._seconds, self._place = 0.0, ""
        self._watched, self._done = threading.get_ident(), threading.Event()
        self._thread = threading.Thread(target=self._look, daemon=True)

    def __enter__(self) -> Self:
        self._interval = sys.getswitchinterval()
        sys.setswitchinterval(_INTERVAL / 4)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()
        sys.setswitchinterval(self._interval)

    def _look(self) -> None:
        last = time.perf_counter()
        while not self._done.wait(_INTERVAL):
            now = time.perf_counter()
            if place := _drawing_from(sys._current_frames()[self._watched]):
                self._seconds += min(now - last, _LONGEST_LOOK)
                self._place = self._place or place
            last = now

    def warnings(self) -> list[Caution]:
        if not self._place:
            return []
        return [
            Caution(
                "script-draws",
                f"The script draws ({self._place}). Nothing is shown, but it costs about "
                f"{self._seconds:.2g} s in every sample.",
            )
        ]


def _drawing_from(frame: FrameType | None) -> str | None:
    """The script's line that called a drawing library. Imports do not count: they happen once."""
    drawing = False
    while frame:
        module, path = frame.f_globals.get("__name__") or "", Path(frame.f_code.co_filename)
        if module.startswith(("importlib", "_frozen_importlib")):
            return None
        if path.is_absolute() and sandbox.is_users(path):
            return f"{path.name}, line {frame.f_lineno}" if drawing else None
        drawing = drawing or module.startswith(_DRAWING)
        frame = frame.f_back
    return None


def discarded_analyses(analyses: list[Command]) -> list[Caution]:
    """A warning, if the models that the script wiped were pushed over or took long."""
    done = [(command, command.outcome) for command in analyses if command.outcome]
    seconds = sum(outcome.seconds for _, outcome in done)
    pushes = [command for command, outcome in done if outcome.integrator[0] in PUSHING]
    if not pushes and seconds < _WORTH_SAYING:
        return []
    what, first = ("a pushover", pushes[0]) if pushes else ("another analysis", analyses[0])
    return [
        Caution(
            "discarded-analysis",
            f"The script runs {what} ({first.place}) on a model that it then wipes. That costs "
            f"about {seconds:.2g} s in every sample.",
        )
    ]
