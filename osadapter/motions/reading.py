"""Reading a record of any known format. Units and the step are never guessed."""

import csv
import os
import re
from pathlib import Path

import numpy as np

from ..errors import InputError, suggest
from ..files import read_text
from .formats import FORMATS
from .record import PLAUSIBLE_G, UNITS, Channel, G, Record, units_in
from .tables import read_table

_LONGEST_STEP = 0.5


def read_record(
    path: str | os.PathLike[str],
    units: str | None = None,
    dt: float | None = None,
    channel: int | str | None = None,
) -> Record:
    """`units` and `dt` are for files that lack them. `channel` is a name, or a number from 1."""
    path = Path(path)
    lines = read_text(path).split("\n")
    try:
        kind, channels = _channels(lines)
        chosen = _choose(channels, channel)
        factor, step = _factor(chosen.units, units), _step(chosen.dt, dt)
        if len(chosen.values) < 2:
            raise InputError("a record needs at least two values")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ArithmeticError, csv.Error) as error:
        raise InputError(f"{path}: the file is damaged ({error})") from None
    acceleration, warnings = chosen.values * factor, list(chosen.warnings)
    acceleration.flags.writeable = False
    if not PLAUSIBLE_G[0] <= (peak := np.abs(acceleration).max() / G) <= PLAUSIBLE_G[1]:
        warnings.append(f"a peak of {peak:.3g} g is implausible for strong motion; check the units")
    if channel is None and len(channels) > 1:
        warnings.append(f"the first of {len(channels)} channels was read; `channel` picks another")
    named = tuple(f"{path.name}: {warning}." for warning in warnings)
    return Record(acceleration, step, path.name, kind, chosen.name, named)


def _channels(lines: list[str]) -> tuple[str, list[Channel]]:
    readings = ((kind, reader(lines)) for kind, reader in FORMATS.items())
    kind, channels = next((pair for pair in readings if pair[1] is not None), ("table", None))
    if not (channels := read_table(lines) if channels is None else channels):
        raise InputError("line 1: the file holds velocity or displacement, not acceleration")
    return kind, channels


def _choose(channels: list[Channel], wanted: int | str | None) -> Channel:
    if wanted is None:
        return channels[0]

    def plain(name: str) -> str:
        return re.sub(r"[(\[].*|deg|[\s-]", "", name.lower())

    text = str(wanted)
    if text.isdecimal() and 1 <= int(text) <= len(channels):
        return channels[int(text) - 1]
    for channel in channels:
        if plain(channel.name) == plain(text):
            return channel
    listed = ", ".join(f"{i} {channel.name}".strip() for i, channel in enumerate(channels, 1))
    raise InputError(f"there is no channel '{text}'; the file has: {listed}")


def _factor(stated: str | None, given: str | None) -> float:
    if given is None and stated is None:
        raise InputError(f"the file does not state its units; give units ({', '.join(UNITS)})")
    names = units_in(given) if given is not None else {stated or ""}
    if len(names) != 1:
        raise InputError(f"units: '{given}' is not known. {suggest(str(given), UNITS)}")
    if (name := names.pop()) != stated and stated:
        raise InputError(f"units: '{given}' was given, but the file says {stated}")
    return UNITS[name]


def _step(stated: float | None, given: float | None) -> float:
    step = given if stated is None else stated
    if step is None:
        raise InputError("the file does not state its time step; give dt in seconds")
    if given is not None and not abs(given - step) <= 1e-3 * abs(step):
        raise InputError(f"dt: {given:g} s was given, but the file says {step:g} s")
    if not 0 < step <= _LONGEST_STEP:
        raise InputError(f"dt: a step of {step:g} s is not between 0 and {_LONGEST_STEP} s")
    return float(step)
