"""Binary recorders for a set of readings, and reading them back."""

import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..core.problem import Floats
from ..workers.jobs import SampleError
from .readings import Readings

_CHUNK_VALUES = 2_000_000


def may_be_stale(ops: Any, readings: Readings) -> list[int]:
    """Links and bearings work out their force only when asked for it. Trusses always know it."""
    tags = dict.fromkeys(c.tag for c in readings.channels if c.kind == "Element")
    return [tag for tag in tags if "Truss" not in ops.eleType(tag)]


def _plainly(path: Path) -> str:
    """The temporary folder may hold a user's name in letters that OpenSees cannot open.

    The sample's own folder lies below it too, so the way from there has none of them.
    """
    if str(path).isascii():
        return str(path)
    try:
        return os.path.relpath(path)
    except ValueError:  # the script has gone to another drive
        return str(path)


class Recorders:
    def __init__(self, ops: Any, readings: Readings) -> None:
        self._ops, self._readings = ops, readings
        # A recorder for each kind and words, with the number of values that each tag gives.
        self._widths: dict[tuple[str, tuple[Any, ...]], dict[int, int]] = defaultdict(dict)
        for channel in readings.channels:
            self._widths[channel.kind, channel.words][channel.tag] = channel.width
        starts, self._width = {}, 0
        for source, widths in self._widths.items():
            for tag, width in widths.items():
                starts[*source, tag] = self._width
                self._width += width
        self._columns = np.array(
            [starts[c.kind, c.words, c.tag] + c.place for c in readings.channels]
        )

    def start(self, folder: Path, iterating: bool) -> None:
        """Record from now on, the present state first.

        An algorithm that iterates asks each element for its force after the last change.
        """
        ops, stale = self._ops, may_be_stale(self._ops, self._readings)
        for tag in stale:
            ops.eleForce(tag)
        if stale and not iterating:
            ops.recorder("Element", "-binary", os.devnull, "-ele", *stale, "force")
        self._paths = [folder / f"recorder-{n}" for n in range(len(self._widths))]
        for path, ((kind, words), widths) in zip(self._paths, self._widths.items(), strict=True):
            flag = "-node" if kind == "Node" else "-ele"
            ops.recorder(kind, "-binary", _plainly(path), flag, *widths, *words)
        ops.record()

    def read(self, instants: int) -> Iterator[tuple[int, Floats]]:
        """The first instant's index and (instants, responses), a bounded piece at a time."""
        self._ops.remove("recorders")
        rows = [
            np.dtype([("values", "f8", (sum(widths.values()),)), ("newline", "u1")])
            for widths in self._widths.values()
        ]
        files = list(zip(self._paths, rows, strict=True))
        if any(path.stat().st_size < instants * row.itemsize for path, row in files):
            raise SampleError("a recorder's file is incomplete; the temporary disk may be full")
        size = max(1, _CHUNK_VALUES // max(self._width, self._readings.terms))
        for first in range(0, instants, size):
            table = np.hstack(
                [
                    np.fromfile(
                        path, row, min(size, instants - first), offset=first * row.itemsize
                    )["values"]
                    for path, row in files
                ]
            )
            yield first, self._readings.of(table[:, self._columns])
