"""The agencies' formats. Each reader gives None for a file that is not its own."""

import re
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..files import parse_number
from ..problem import Floats
from .record import Channel, units_in
from .tables import header_units, numbers, refuse_other_quantities

_N = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_END = re.compile(r"\s*(\*+\s*end|end-of-data|/&)", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"[\s,;]+|(?<=[\d.])(?=-)")


def _find(pattern: str, lines: list[str]) -> tuple[int, re.Match[str]] | None:
    matches = ((i, re.search(pattern, line, re.IGNORECASE)) for i, line in enumerate(lines))
    return next(((i, match) for i, match in matches if match), None)


def _need(pattern: str, lines: list[str], what: str) -> re.Match[str]:
    if found := _find(pattern, lines):
        return found[1]
    raise InputError(f"the header does not give {what}")


def _values(
    lines: list[str], start: int, count: int | None = None, width: int = 0, end: int | None = None
) -> Floats:
    """The numbers from line index `start`, free or in fields of `width`; `count` is declared."""
    rows = []
    for number, line in enumerate(lines[start:end], start + 1):
        if _END.match(line):
            break
        text = line.rstrip()
        if width:
            cells = [text[i : i + width] for i in range(0, len(text), width)]
        else:
            cells = [cell for cell in _RUN_TOGETHER.split(text) if cell]
        rows.append((number, cells))
    values = numbers(rows)
    # Old files pad their last line with zeros.
    if count is not None and (len(values) < count or values[count:].any()):
        relation = "fewer" if len(values) < count else "more"
        raise InputError(
            f"line {start}: {count} values are declared, but there are {relation}: {len(values)}"
        )
    return values[:count]


def _peer(lines: list[str]) -> list[Channel] | None:
    head = lines[:12]
    found = _find(rf"NPTS\s*=\s*(\d+)[\s,;]*DT\s*=\s*{_N}", head) or _find(
        rf"^\s*(\d+)[\s,]+{_N}[\s,]+NPTS[\s,]+DT", head
    )
    if not found:
        return None
    i, match = found
    refuse_other_quantities(lines[:i])
    values = _values(lines, i + 1, int(match[1]))
    return [Channel(values, float(match[2]), header_units(lines[: i + 1]))]


def _knet(lines: list[str]) -> list[Channel] | None:
    head = lines[:17]
    if not (lines[0].startswith("Origin Time") and _find("^Scale Factor", head)):
        return None
    rate = float(_need(rf"^Sampling Freq\(Hz\)\s+{_N}", head, "the sampling frequency")[1])
    scale = _need(rf"^Scale Factor\s+{_N}\(gal\)/{_N}", head, "a scale factor in gal")
    seconds = float(_need(rf"^Duration Time\(s\)\s+{_N}", head, "the duration")[1])
    counts = _values(lines, 17)
    if len(counts) < max(2, (seconds - 1) * rate):
        raise InputError(f"line 12: {seconds:g} s are declared, but there are fewer values")
    values = (counts - counts.mean()) * (float(scale[1]) / float(scale[2]))
    return [Channel(values, 1 / rate, "cm/s2", _need(r"^Dir\.\s*(\S*)", head, "Dir.")[1])]


def _jma(lines: list[str]) -> list[Channel] | None:
    found = _find(r"^\s*NS\s*,\s*EW\s*,\s*UD", lines[:10])
    if not (found and _find("SITE CODE", lines[:2])):
        return None
    start = found[0] + 1
    rate = float(_need(rf"SAMPLING RATE\s*=\s*{_N}", lines[:start], "the sampling rate")[1])
    for number, line in enumerate(lines[start:], start + 1):
        if len([cell for cell in line.split(",") if cell.strip()]) not in (0, 3):
            raise InputError(f"line {number}: three values are expected")
    columns, units = _values(lines, start).reshape(-1, 3).T, header_units(lines[:start])
    return [Channel(columns[i], 1 / rate, units, n) for i, n in enumerate(("NS", "EW", "UD"))]


def _csmip(lines: list[str]) -> list[Channel] | None:
    if not _find(r"points of (accel|veloc|displ) data equally spaced", lines[:80]):
        return None
    channels, name = [], ""
    for i, line in enumerate(lines):
        if label := re.match(r"chan\s+\d+:\s*(.+?)(\s{2,}|\s*$)", line, re.IGNORECASE):
            name = label[1]
        block = rf"(\d+) points of accel data equally spaced at\s*{_N}"
        if match := re.search(block, line, re.IGNORECASE):
            after = _find(r"points of|^/&", lines[i + 1 :])
            field = re.search(r"\(\d+f(\d+)\.", line, re.IGNORECASE)
            end = i + 1 + after[0] if after else None
            values = _values(lines, i + 1, int(match[1]), int(field[1]) if field else 10, end)
            channels.append(Channel(values, float(match[2]), header_units([line]), name))
    return channels


def _cosmos(lines: list[str]) -> list[Channel] | None:
    if not re.search(r"\(Format v\d+\.\d+ with\s+\d+ text lines", lines[0], re.IGNORECASE):
        return None
    channels, reals = [], np.zeros(0)
    fortran = r".*Format\s*=\s*\(\d*[FEG](\d+)"
    for i, line in enumerate(lines):
        if match := re.search(rf"(\d+) Real-header.* on\s+(\d+) lines{fortran}", line, re.I):
            reals = _values(lines, i + 1, int(match[1]), int(match[3]), i + 1 + int(match[2]))
        elif match := re.match(rf"\s*(\d+)\s+(.+?)\s*pts,{fortran}", line, re.IGNORECASE):
            if "accel" not in match[2].lower():
                continue
            if "count" in line.lower():
                raise InputError(f"line {i + 1}: the values are raw counts, not accelerations")
            step = reals[61] / 1000 if len(reals) > 61 and reals[61] > 0 else None
            values = _values(lines, i + 1, int(match[1]), int(match[3]))
            channels.append(Channel(values, step, header_units([line])))
    return channels


def _smc(lines: list[str]) -> list[Channel] | None:
    kinds = "(UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA"
    if not re.match(rf"\d ({kinds})", lines[0]):
        return None
    if "ACCELEROGRAM" not in lines[0]:
        return []
    integers, reals = _values(lines, 11, 48, 10, 17), _values(lines, 17, 50, 15, 27)
    if not 0 < reals[1] < 1e30:
        raise InputError("line 18: no sampling rate; unevenly sampled records are not read")
    values = _values(lines, 27 + max(int(integers[15]), 0), int(integers[16]), 10)
    name = _find(r"component=\s*(\S+)", lines[:11])
    return [Channel(values, 1 / reals[1], "cm/s2", name[1][1] if name else "")]


def _esm(lines: list[str]) -> list[Channel] | None:
    if not _find("^SAMPLING_INTERVAL_S:", lines[:70]):
        return None
    start = next((i for i, line in enumerate(lines) if ":" not in line), len(lines))
    keys = {k: v.strip() for k, _, v in (line.partition(":") for line in lines[:start])}
    if keys.get("DATA_TYPE", "ACCELERATION").upper() != "ACCELERATION":
        return []
    values = _values(lines, start, int(_need(r"^NDATA:\s*(\d+)", lines[:start], "NDATA")[1]))
    units = next(iter(units_in(keys.get("UNITS", ""))), None)
    return [
        Channel(values, parse_number(keys["SAMPLING_INTERVAL_S"]), units, keys.get("STREAM", ""))
    ]


def _csmnc(lines: list[str]) -> list[Channel] | None:
    declared = rf"^NO\. OF POINTS:\s*(\d+)\s+EQUALLY SPACED INTERVALS OF:?\s*{_N}"
    if not (found := _find(declared, lines[:16])):
        return None
    refuse_other_quantities(lines[:16])
    name = _find(r"^COMP\.\s*(\S+)", lines[:16])
    values, units = _values(lines, 16, int(found[1][1])), header_units(lines[:16])
    return [Channel(values, float(found[1][2]), units, name[1][1] if name else "")]


FORMATS: dict[str, Callable[[list[str]], list[Channel] | None]] = {
    "PEER AT2": _peer,
    "K-NET": _knet,
    "JMA CSV": _jma,
    "CSMIP V2": _csmip,
    "COSMOS": _cosmos,
    "USGS SMC": _smc,
    "ESM ASCII": _esm,
    "CSMNC": _csmnc,
}
