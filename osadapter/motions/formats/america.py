"""PEER's AT2, COSMOS, the USGS's SMC, and the ASA of Mexico's UNAM."""

import re

import numpy as np

from ...core.files import parse_number
from ...errors import InputError
from ...tables.units import one_acceleration
from ..components import header_says_vertical
from ..plain import refuse_other_quantities
from ..record import Channel, miscount
from .fields import (
    GAL,
    NUMBER,
    columns_from,
    component,
    find,
    need,
    rows_from,
    values_from,
)


def peer(lines: list[str]) -> list[Channel] | None:
    head = lines[:12]
    found = find(rf"NPTS\s*=\s*(\d+)[\s,;]*DT\s*=\s*{NUMBER}", head) or find(
        rf"^\s*(\d+)[\s,]+{NUMBER}[\s,]+NPTS[\s,]+DT", head
    )
    if not found:
        return None
    i, match = found
    refuse_other_quantities(lines[:i])
    values = values_from(lines, i + 1, int(match[1]))
    units = one_acceleration(lines[: i + 1], float(np.abs(values).max(initial=0)))
    vertical = header_says_vertical(lines[:i])
    return [Channel(values, float(match[2]), units, vertical=vertical)]


def cosmos(lines: list[str]) -> list[Channel] | None:
    if not re.search(r"\(Format v\d+\.\d+ with\s+\d+ text lines", lines[0], re.IGNORECASE):
        return None
    channels, reals, vertical = [], np.zeros(0), False
    fortran = r".*Format\s*=\s*\(\d*[FEG](\d+)"
    for i, line in enumerate(lines):
        if line.lower().startswith("sta chan"):
            vertical = header_says_vertical([line])
        elif match := re.search(rf"(\d+) Real-header.* on\s+(\d+) lines{fortran}", line, re.I):
            reals = values_from(lines, i + 1, int(match[1]), int(match[3]), i + 1 + int(match[2]))
        elif re.search(r"pts,.*units\s*=\s*counts", line, re.IGNORECASE):
            raise InputError(f"line {i + 1}: the values are raw counts, not accelerations")
        elif match := re.match(rf"\s*(\d+)\s+(.+?)\s*pts,{fortran}", line, re.IGNORECASE):
            if "accel" not in match[2].lower():
                continue
            step = reals[61] / 1000 if len(reals) > 61 and reals[61] > 0 else None
            values = values_from(lines, i + 1, int(match[1]), int(match[3]))
            channels.append(Channel(values, step, one_acceleration([line]), vertical=vertical))
    return channels


def smc(lines: list[str]) -> list[Channel] | None:
    if not re.match(r"\d ((UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT)", lines[0]):
        return None
    if "ACCELEROGRAM" not in lines[0]:
        return []
    integers, reals = values_from(lines, 11, 48, 10, 17), values_from(lines, 17, 50, 15, 27)
    if not 0 < reals[1] < 1e30:
        raise InputError("line 18: no sampling rate; unevenly sampled records are not read")
    values = values_from(lines, 27 + max(int(integers[15]), 0), int(integers[16]), 10)
    name = find(r"component=\s*(\S+)", lines[:11])
    return [component(values, 1 / reals[1], GAL, name[1][1] if name else "")]


def unam(lines: list[str]) -> list[Channel] | None:
    if not find("^ARCHIVO ESTANDAR DE ACELERACION", lines[:20]):
        return None
    rules = [i for i, line in enumerate(lines[:400]) if line.startswith("---------+")]
    if len(rules) < 2:
        raise InputError("the header does not end in the channels' names between two rules")
    head = lines[: rules[1]]

    def each(label: str) -> list[str]:
        """The entries for channels 1 to 6 and 7 to 12, which are parted by slashes."""
        entries = (line.partition(":")[2] for line in head if line.startswith(label))
        return [cell.strip() for entry in entries for cell in entry.split("/") if cell.strip()]

    names = each("ORIENTACION C")
    steps, counts = (
        [parse_number(cell) or 0.0 for cell in each(label)]
        for label in ("INTERVALO DE MUESTREO", "NUM. TOTAL DE MUESTRAS")
    )
    if not len(names) == len(steps) == len(counts) > 0:
        raise InputError("the header does not give each channel's orientation, step and length")
    if each("FACTOR DE DECIMACION") not in ([], ["1"]):
        raise InputError("the record is decimated, so the stated step may not be that of its rows")
    units = one_acceleration([need("^UNIDADES DE LOS DATOS.*?:(.*)", head, "the units")[1]])
    width = int(need(r"^FORMATO DATOS.*:\W*\d*F(\d+)", head, "the format of the values")[1])
    columns = columns_from(rows_from(lines, rules[1] + 1, width), len(names))
    if columns.shape[1] < min(counts):
        raise InputError(f"{min(counts):.0f} rows are declared, but there are {columns.shape[1]}")
    return [
        component(values, step, units, name, miscount(count, len(values)))
        for values, step, name, count in zip(columns, steps, names, counts, strict=True)
    ]
