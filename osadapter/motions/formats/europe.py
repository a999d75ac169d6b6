"""The Engineering Strong-Motion database, and Türkiye's AFAD."""

from ...core.files import parse_number
from ...errors import InputError
from ...tables.units import one_acceleration
from ..record import Channel
from .fields import NUMBER, columns_from, component, find, need, rows_from, values_from


def esm(lines: list[str]) -> list[Channel] | None:
    if not find("^SAMPLING_INTERVAL_S:", lines[:70]):
        return None
    start = next((i for i, line in enumerate(lines) if ":" not in line), len(lines))
    keys = {k: v.strip() for k, _, v in (line.partition(":") for line in lines[:start])}
    if "SPECTR" in (kind := keys.get("DATA_TYPE", "ACCELERATION").upper()):
        raise InputError("the file holds a response spectrum, not a record")
    if kind != "ACCELERATION":
        return []
    values = values_from(lines, start, int(need(r"^NDATA:\s*(\d+)", lines[:start], "NDATA")[1]))
    step, units = (
        parse_number(keys["SAMPLING_INTERVAL_S"]),
        one_acceleration([keys.get("UNITS", "")]),
    )
    return [component(values, step, units, keys.get("STREAM", ""))]


def afad(lines: list[str]) -> list[Channel] | None:
    if not find("^STRONG GROUND MOTION RECORDS OF T", lines[:3]):
        return None
    if not (heading := find(r"^\s*(?:(?:N-S|E-W|U-D)\s*)+$", lines[:40])):
        raise InputError("the header does not end in the columns N-S, E-W and U-D")
    head, names = lines[: heading[0]], heading[1][0].split()
    step = float(need(rf"^SAMPLING INTERVAL \(sec\)\s*:\s*{NUMBER}", head, "the step")[1])
    count = int(need(r"^NUMBER OF DATA\s*:\s*(\d+)", head, "the number of points")[1])
    units = one_acceleration([need(r"PGA VALUES\s*(\(.*?\))", head, "the units")[1]])
    columns = columns_from(rows_from(lines, heading[0] + 1), len(names))
    if columns.shape[1] != count:
        raise InputError(f"{count} rows are declared, but there are {columns.shape[1]}")
    return [component(v, step, units, name) for v, name in zip(columns, names, strict=True)]
