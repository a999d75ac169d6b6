"""What another value of a name does to a script's model. `footprint` runs in a worker."""

import math
import zlib
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, Literal

from ..core.problem import Program
from ..opensees import model, modes
from ..opensees.loading import load
from ..opensees.shaking import remove_own_motion
from ..scripts.commands import NO_CHANGE, OUTPUT, Command
from ..scripts.playing import play
from ..scripts.values import Assignment
from ..scripts.watching import Watch

_UNFELT = 1e-4


@dataclass(frozen=True)
class Footprint:
    """One run of a script, up to the takeover."""

    commands: list[tuple[str, int]]  # each one's name, and a checksum of its numbers
    assignments: list[Assignment]
    behaviour: list[float]  # if asked for: the largest static displacement, the first eigenvalue

    def first_change(self, other: "Footprint") -> Literal["model", "setting"] | None:
        """Only the first counts: a setting may go on to change the model, through its periods."""
        for own, its in zip_longest(self.commands, other.commands):
            if own != its:
                is_setting = any(one and one[0] in NO_CHANGE for one in (own, its))
                return "setting" if is_setting else "model"
        return None

    def behaves_as(self, other: "Footprint") -> bool:
        """False, too, where there was nothing to measure."""
        pairs = zip_longest(self.behaviour, other.behaviour, fillvalue=math.nan)
        return any(self.behaviour) and all(math.isclose(a, b, rel_tol=_UNFELT) for a, b in pairs)


def footprint(program: Program, request: tuple[dict[str, Any], bool]) -> Footprint:
    """A job: for these values, and with or without the model's behaviour."""
    p, measuring = request
    watch = Watch(load(), program.takeover)
    played = play(program, p, watch, noting=True)
    commands = [(one.name, _checksum(one)) for one in watch.commands if one.name not in OUTPUT]
    return Footprint(commands, played.assignments, _behaviour(watch) if measuring else [])


def _checksum(command: Command) -> int:
    # Eigenvalues differ in their last digits from run to run, and temporary files in name.
    words = [
        f"{word:.6g}" if isinstance(word, float) else word
        for word in command.arguments
        if not isinstance(word, str)
    ]
    file = Path(command.option("-filePath", ""))
    return zlib.crc32(repr(words).encode() + (file.read_bytes() if file.is_file() else b""))


def _behaviour(watch: Watch) -> list[float]:
    ops = watch.ops
    ops.remove("recorders")
    found = [max(abs(u) for node in ops.getNodeTags() for u in ops.nodeDisp(node))]
    with suppress(Exception):  # a model without mass has no mode
        remove_own_motion(model.make_ready(watch))
        found += modes.lowest(watch, 1)
    return found
