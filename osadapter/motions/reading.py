"""Reading a record of any known format. Units and the step are never guessed."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

import numpy as np

from ..core.cautions import Caution
from ..core.files import read_text
from ..errors import InputError
from ..tables.columns import naming
from ..tables.units import ACCELERATIONS, G, settle_acceleration
from .components import name_says_vertical
from .formats import read_channels
from .record import PLAUSIBLE_G, Channel, Record
from .steps import LONGEST_STEP, same_step


def read_record(
    path: str | os.PathLike[str],
    units: str | None = None,
    dt: float | None = None,
    channel: int | str | None = None,
) -> Record:
    """Read one component of a ground motion, in any format that a study takes, into m/s².

    `units`, such as "g" or "gal", and `dt` in s are for files that do not state them. `channel` is
    a name, or a number from 1; without it, the first horizontal one is read. A file that cannot be
    read raises `InputError`.
    """
    return RecordFile.parse(read_text(Path(path)), Path(path)).one(units, dt, channel)


@dataclass(frozen=True)
class RecordFile:
    path: PurePath
    format: str
    channels: list[Channel]

    @classmethod
    def parse(cls, text: str, path: PurePath) -> "RecordFile":
        with naming(str(path)):
            kind, channels = read_channels(text.split("\n"))
        if len(channels) == 1 and name_says_vertical(path.name):
            channels = [replace(channels[0], vertical=True)]
        return cls(path, kind, channels)

    def one(
        self, units: str | None, dt: float | None, wanted: int | str | None, vertical: bool = False
    ) -> Record:
        """The channel that is wanted; else the first horizontal one, or the vertical one."""
        if wanted is not None:
            return self.record(self._place(wanted), units, dt)
        fitting = [i for i, channel in enumerate(self.channels) if channel.vertical == vertical]
        record = self.record(place := min(fitting, default=0), units, dt)
        if len(self.channels) == 1 or (vertical and len(fitting) == 1):
            return record
        warning = Caution(
            "channel-chosen",
            f"{self.path.name}: of {len(self.channels)} channels, {self._label(place)} was read; "
            "`channel` picks another.",
        )
        return replace(record, warnings=(*record.warnings, warning))

    def record(self, place: int, units: str | None, dt: float | None) -> Record:
        channel = self.channels[place]
        with naming(str(self.path)):
            if not (unit := settle_acceleration(channel.units, units, "units")):
                known = ", ".join(ACCELERATIONS)
                raise InputError(f"the file does not state its units; give units ({known})")
            step = _step(channel, dt)
            if len(channel.values) < 2:
                raise InputError("a record needs at least two values")
        acceleration, warnings = channel.values * unit.si, list(channel.warnings)
        acceleration.flags.writeable = False
        if self.format == "table" and channel.dt is None and channel.values[0] == step:
            warnings.append(
                Caution(
                    "record-step",
                    f"the first value is {step:g}; if that is the step, put 'dt =' before it",
                )
            )
        if not PLAUSIBLE_G[0] <= (peak := np.abs(acceleration).max() / G) <= PLAUSIBLE_G[1]:
            warnings.append(
                Caution(
                    "record-implausible",
                    f"a peak of {peak:.3g} g is implausible for strong motion; check the units",
                )
            )
        facts = [self.format, *([self._label(place)] if channel.name or place else [])]
        facts += ["vertical"] if channel.vertical else []
        facts.append(f"in {unit}, {_source(channel.units == unit)}")
        facts.append(f"a step of {step:g} s, {_source(channel.dt is not None)}")
        named = tuple(warning.about(self.path.name, ".") for warning in warnings)
        name, read_as = self.path.name, "; ".join(facts)
        return Record(
            acceleration, step, name, self.format, channel.name, named, channel.vertical, read_as
        )

    def _label(self, place: int) -> str:
        name = self.channels[place].name
        return f"channel {place + 1} ({name})" if name else f"channel {place + 1}"

    def _place(self, wanted: int | str) -> int:
        def plain(name: str) -> str:
            return re.sub(r"[(\[].*|deg|[\s-]", "", name.lower())

        text, channels = str(wanted), self.channels
        if text.isdecimal() and 1 <= int(text) <= len(channels):
            return int(text) - 1
        places = [i for i, channel in enumerate(channels) if plain(channel.name) == plain(text)]
        if text.lower() == "vertical":
            places += [i for i, channel in enumerate(channels) if channel.vertical]
        if not places:
            listed = ", ".join(f"{i} {one.name}".strip() for i, one in enumerate(channels, 1))
            raise InputError(f"{self.path}: there is no channel '{text}'; the file has: {listed}")
        return places[0]


def _source(stated: bool) -> str:
    return "from the file" if stated else "as given"


def _step(channel: Channel, given: float | None) -> float:
    stated = channel.other_steps if channel.dt is None else (channel.dt,)
    said = " and ".join(f"{step:g} s" for step in stated)
    if given is not None and stated and not any(same_step(given, step) for step in stated):
        raise InputError(f"dt: {given:g} s was given, but the file says {said}")
    step = given if channel.dt is None else channel.dt
    if step is None:
        problem = f"speaks of steps of {said}" if stated else "does not state its time step"
        raise InputError(f"the file {problem}; give dt in seconds")
    if not 0 < step <= LONGEST_STEP:
        raise InputError(f"dt: a step of {step:g} s is not between 0 and {LONGEST_STEP} s")
    return float(step)
