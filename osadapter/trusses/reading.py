"""Reading a truss from its tables of nodes and of members."""

from functools import cache
from pathlib import Path
from typing import Any

from ..core.cautions import Caution
from ..core.files import HowRead, read_by_script, read_text
from ..errors import InputError
from ..tables.columns import Column, columns_of, listing, naming
from ..tables.layout import split_columns
from ..tables.units import LENGTHS
from ..tables.vocabulary import Quantity
from .truss import Truss

_NODE_COLUMNS = {"id": Quantity.ID, "x": Quantity.X, "y": Quantity.Y, "z": Quantity.Z}
_NODE_EXTRAS = {"support": Quantity.SUPPORT, "area": Quantity.ROOF_AREA}
_MEMBER_COLUMNS = {
    "id": Quantity.ID,
    "i": Quantity.NODE_I,
    "j": Quantity.NODE_J,
    "diameter": Quantity.DIAMETER,
    "thickness": Quantity.THICKNESS,
}


def read_truss(nodes: str, members: str, length_unit: str = "") -> Truss:
    """Read a truss, in m, from the paths of two CSV or .xlsx tables.

    `length_unit`, such as "mm", is for headings that give no unit.
    """
    truss, how = _read(nodes, members, length_unit)
    read_by_script.update(how)
    return truss


@cache
def _read(nodes: str, members: str, length_unit: str) -> tuple[Truss, tuple[HowRead, HowRead]]:
    node_rows, how_nodes = _rows(Path(nodes), _NODE_COLUMNS, _NODE_EXTRAS, length_unit)
    member_rows, how_members = _rows(Path(members), _MEMBER_COLUMNS, {}, length_unit)
    places: dict[int, tuple[float, float, float]] = {}
    supports, areas = {}, {}
    for where, row in node_rows:
        places[tag := _tag(row["id"], where, places)] = (row["x"], row["y"], row["z"])
        supports[tag], areas[tag] = _axes(row.get("support", ""), where), row.get("area", 0.0)
    ends: dict[int, tuple[int, int]] = {}
    tubes = {}
    for where, row in member_rows:
        tag = _tag(row["id"], where, ends)
        ends[tag], tubes[tag] = (
            (_tag(row["i"], where, {}), _tag(row["j"], where, {})),
            (row["diameter"], row["thickness"]),
        )
        if unknown := [node for node in ends[tag] if node not in places]:
            raise InputError(f"{where}: member {tag} ends at unknown node {unknown[0]}")
        if places[ends[tag][0]] == places[ends[tag][1]]:
            raise InputError(f"{where}: member {tag} has zero length")
        if not 0 < 2 * row["thickness"] <= row["diameter"]:
            raise InputError(f"{where}: member {tag} has an impossible tube")
    if not any(areas.values()):
        raise InputError(f"{nodes}: no node has a 'roof area', so the roof load would act nowhere")
    truss = Truss(places, ends, tubes, {tag: a for tag, a in supports.items() if a}, areas)
    truss.statics(areas)
    return truss, (how_nodes, how_members)


def _tag(value: float, where: str, taken: dict[int, Any]) -> int:
    if value != int(value) or value in taken:
        raise InputError(f"{where}: {value:g} is not a whole number, or is used twice")
    return int(value)


def _axes(text: str, where: str) -> str:
    word = {"0": "", "no": "", "1": "xyz", "yes": "xyz", "pinned": "xyz"}.get(
        text.removesuffix(".0"), text
    )
    if set(word) - set("xyz"):
        raise InputError(f"{where}: support is 1, 0 or the axes held, such as xz; not '{text}'")
    return word


def _rows(
    path: Path, needed: dict[str, Quantity], optional: dict[str, Quantity], unit: str
) -> tuple[list[tuple[str, dict[str, Any]]], HowRead]:
    """Each row's place in the file, and its values in m."""
    lines = read_text(path).split("\n")
    with naming(path):
        columns = columns_of(split_columns(lines))
        found = {}
        for key, quantity in (needed | optional).items():
            if named := [column for column in columns if column.heading.named(quantity)]:
                found[key] = named[0]
        if missing := [key for key in needed if key not in found]:
            raise InputError(
                f"no heading row has the columns {', '.join(needed)}; {missing[0]} is not among "
                f"{listing(columns)}"
            )
        values, meanings = {}, []
        for key, column in found.items():
            values[key], stated = _values(key, column, unit)
            meanings.append(f"{column} as {key}{stated}")
    unused = [column for column in columns if column.heading and column not in found.values()]
    warnings = [
        Caution("column-unused", f"the column {column} was not used")
        for column in unused
        if column.is_numeric
    ]
    rows = [
        (f"{path}, line {line}", {key: column[row] for key, column in values.items()})
        for row, line in enumerate(columns[0].lines)
    ]
    return rows, HowRead.of(path.name, f"{len(rows)} rows: {'; '.join(meanings)}", warnings)


def _values(key: str, column: Column, unit: str) -> tuple[list[Any], str]:
    """The column's values, and words for their unit."""
    if key == "support":
        return [cell.lower() for cell in column.cells], ""
    values = column.values(blank=0.0 if key == "area" else None)
    if key in ("id", "i", "j"):
        return values.tolist(), ""
    if (unit := column.heading.length[1] or unit) not in LENGTHS:
        raise InputError(
            f"{column} has no known unit; write it in the heading, as '{key} (mm)', or give none "
            "there and set table_unit"
        )
    if key == "area":
        return (values * LENGTHS[unit] ** 2).tolist(), f" in {unit}²"
    return (values * LENGTHS[unit]).tolist(), f" in {unit}"
