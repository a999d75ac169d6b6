"""Pin-jointed space trusses, for model scripts: reading tables, and statics. Units: N, m."""

import csv
import math
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .errors import InputError
from .files import parse_number, read_text
from .motions.record import LENGTHS
from .problem import Floats

__all__ = ["Truss", "read_truss", "tube_area"]

_HEADINGS = {
    "id": "id|no|tag|node|joint|member|element|frame|编号|节点号?|单元号?|杆件号?",
    "i": "(node|joint)?[i1]|start|from|节点[i1]",
    "j": "(node|joint)?[j2]|end|to|节点[j2]",
    "diameter": "d|od|(outer)?diameter|外径|直径",
    "thickness": "t|(wall)?thickness|壁厚",
    "support": "support|fixed|restraint|支座|约束",
    "area": "(roof|tributary)area|受荷面积",
    **{axis: axis + "(坐标)?" for axis in "xyz"},
}


@dataclass(frozen=True)
class Truss:
    nodes: dict[int, tuple[float, float, float]]
    members: dict[int, tuple[int, int]]
    tubes: dict[int, tuple[float, float]]  # each member's diameter and thickness
    supports: dict[int, str]  # the axes that are held, such as "xyz"
    roof_areas: dict[int, float]  # the roof that each node carries

    def length(self, member: int) -> float:
        start, end = (self.nodes[node] for node in self.members[member])
        return math.dist(start, end)

    def statics(self, loads: dict[int, float]) -> tuple[Floats, Floats]:
        """Members' forces, and the nodes' displacements x modulus, under downward loads.

        A mechanism raises InputError, with the node that moves most.
        """
        order = {tag: 3 * i for i, tag in enumerate(self.nodes)}
        ends = np.array([[order[node] for node in pair] for pair in self.members.values()])
        places = np.array(list(self.nodes.values()))
        chords = places[ends[:, 1] // 3] - places[ends[:, 0] // 3]
        lengths = np.linalg.norm(chords, axis=1)
        cosines = np.hstack([-chords, chords]) / lengths[:, None]
        columns = (ends[:, :, None] + np.arange(3)).ravel()
        rows = sparse.csr_array(
            (cosines.ravel(), columns, np.arange(len(ends) + 1) * 6), (len(ends), places.size)
        )
        held = [order[tag] + "xyz".index(a) for tag, axes in self.supports.items() for a in axes]
        free = np.setdiff1d(np.arange(places.size), held)
        stiffness = np.array([tube_area(*self.tubes[tag]) for tag in self.members]) / lengths
        matrix = rows[:, free].T @ sparse.diags_array(stiffness) @ rows[:, free]
        slack = 1e-12 * stiffness.mean()
        solve = splu((matrix + slack * sparse.eye_array(len(free))).tocsc()).solve
        probe = np.abs(solve(np.random.default_rng(0).standard_normal(len(free))))
        if probe.max() * slack > 1e-3:
            dof = free[probe.argmax()]
            raise InputError(
                f"a mechanism: node {list(self.nodes)[dof // 3]} is free along {'xyz'[dof % 3]}"
            )
        force, moved = np.zeros(places.size), np.zeros(places.size)
        force[[order[tag] + 2 for tag in loads]] = -np.array(list(loads.values()))
        moved[free] = solve(force[free])
        return stiffness * (rows @ moved), moved.reshape(-1, 3)


def tube_area(diameter: float, thickness: float) -> float:
    return float(np.pi * (diameter - thickness) * thickness)


@cache
def read_truss(nodes: str, members: str, length_unit: str = "") -> Truss:
    """From two CSV or .xlsx tables. `length_unit` is for headings that give no unit."""
    places: dict[int, tuple[float, float, float]] = {}
    supports, areas = {}, {}
    for where, row in _rows(Path(nodes), ("id", "x", "y", "z"), length_unit):
        places[tag := _tag(row["id"], where, places)] = (row["x"], row["y"], row["z"])
        supports[tag], areas[tag] = _axes(row.get("support", ""), where), row.get("area", 0.0)
    ends: dict[int, tuple[int, int]] = {}
    tubes = {}
    for where, row in _rows(Path(members), ("id", "i", "j", "diameter", "thickness"), length_unit):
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
    return truss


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


def _rows(path: Path, needed: tuple[str, ...], unit: str) -> list[tuple[str, dict[str, Any]]]:
    lines = read_text(path).split("\n")
    for start, delimiter in ((i, d) for i in range(min(20, len(lines))) for d in "\t;,"):
        columns = _columns(next(csv.reader([lines[start]], delimiter=delimiter), []))
        if set(needed) <= columns.keys():
            break
    else:
        raise InputError(f"{path}: no heading row has the columns {', '.join(needed)}")
    rows = []
    for number, cells in enumerate(csv.reader(lines[start + 1 :], delimiter=delimiter), start + 2):
        if not "".join(cells).strip() or cells[0].startswith("#"):
            continue
        where, row = f"{path}, line {number}", dict[str, Any]()
        for key, (index, stated) in columns.items():
            text = cells[index].strip().lower() if index < len(cells) else ""
            row[key] = (
                text if key == "support" else parse_number(text or ("0" if key == "area" else ""))
            )
            if row[key] is None:
                raise InputError(f"{where}: {key}: '{text}' is not a number")
            if key not in ("id", "i", "j", "support"):
                if (stated or unit) not in LENGTHS:
                    raise InputError(
                        f"{path}: write the unit in the heading, as '{key} (mm)', or set table_unit"
                    )
                row[key] *= LENGTHS[stated or unit] ** (2 if key == "area" else 1)
        rows.append((where, row))
    if not rows:
        raise InputError(f"{path}: the table has no rows")
    return rows


def _columns(headings: list[str]) -> dict[str, tuple[int, str]]:
    """The place and the stated unit of each known column."""
    columns: dict[str, tuple[int, str]] = {}
    for index, heading in enumerate(headings):
        name, *unit = re.split(r"[(\[（]", heading.lower())
        for key, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, re.sub(r"[\s_.#-]", "", name)):
                columns.setdefault(key, (index, re.sub("[^a-z]", "", "".join(unit))))
    return columns
