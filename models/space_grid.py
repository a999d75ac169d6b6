"""A square-pyramid double-layer grid roof, after Liu, Yang, Li, Pei and Chen. Units: N, m, s.

The paper gives the type, the span, the steel, the smallest tube and the damping; the rest is
assumed. Set `nodes` and `members` to analyse your own roof from tables.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from osadapter.trusses import Truss, read_truss, tube_area

DEFAULTS = {
    "variant": "middle",  # with pyramids left out; or "cantilever", the end segment
    "cells_across": 6,
    "cells_along": 15,
    "yielding": False,
    "fy": 390e6,  # the mean of Q345
    "modulus": 206e9,
    "roof_load": 3000.0,  # Pa: concrete panels, finishes and half of the snow
    "damping": 0.02,
    "column_stiffness": 20e6,  # sideways, of each column; 0 holds the supports rigidly
    "nodes": "",
    "members": "",
    "table_unit": "",  # of the tables' lengths, where their headings give none
}

G = 9.80665
CELL, DEPTH = 2.5, 1.5
BAY = 7  # cells between columns
STEEL_DENSITY = 7850 * 1.25  # with the joints
SERVICES = 150.0  # kg at every node
TUBES = [
    (d / 1e3, t / 1e3)
    for d, t in (
        (89, 5),
        (102, 5),
        (114, 5),
        (133, 5),
        (140, 6),
        (159, 6),
        (159, 8),
        (180, 10),
        (219, 12),
    )
]
DESIGN_LOAD = 1.3 * 2750 + 1.5 * 500
DESIGN_STRENGTH = 305e6


def stability(truss: Truss, member: int, fy: Any, modulus: Any, tube: tuple[float, float]) -> Any:
    """GB 50017's column factor φ for class a sections, pinned at the nodes."""
    diameter, thickness = tube
    radius = float(np.hypot(diameter, diameter - 2 * thickness)) / 4
    slenderness = truss.length(member) / radius / np.pi * np.sqrt(fy / modulus)
    b = 0.986 + 0.152 * slenderness + slenderness**2
    return np.minimum(2 / (b + np.sqrt(np.maximum(b * b - 4 * slenderness**2, 0))), 1)


def tag(i: int, j: int, top: bool = False) -> int:
    """Node i across and j along. A bottom node lies under the middle of top cell (i, j)."""
    return (2 if top else 1) * 1_000_000 + 1000 * j + i


def masses(truss: Truss, roof_load: Any) -> dict[int, Any]:
    steel = dict.fromkeys(truss.nodes, SERVICES)
    for member, ends in truss.members.items():
        half = STEEL_DENSITY * tube_area(*truss.tubes[member]) * truss.length(member) / 2
        for node in ends:
            steel[node] += half
    return {n: m + truss.roof_areas.get(n, 0.0) * roof_load / G for n, m in steel.items()}


def grid(variant: str, across: int, along: int) -> Truss:
    """The geometry, with every member at the smallest tube."""
    if variant not in ("middle", "cantilever"):
        raise ValueError(f"variant must be 'middle' or 'cantilever', not {variant!r}")
    if not (3 <= across < 1000 and 5 <= along < 1000 and across * along <= 5000):
        raise ValueError("a grid has 3 x 5 cells or more, and at most 5,000 cells, 999 each way")
    last = along - 1 if variant == "middle" else along - 4
    rows = np.linspace(0, last, max(1, round(last / BAY)) + 1).round().astype(int).tolist()
    lines = np.linspace(0, across - 1, max(1, round(across / BAY)) + 1).round().astype(int).tolist()
    cells = set(product(range(across), range(along)))
    if variant == "middle":
        inner = [j for j in range(along) if min(abs(j - row) for row in rows) == 2]
        cells -= set(product((1, across - 2), inner))
    nodes = {tag(i, j): ((i + 0.5) * CELL, (j + 0.5) * CELL, 0.0) for i, j in sorted(cells)}
    areas, pairs = {}, []
    for i, j in product(range(across + 1), range(along + 1)):
        nodes[top := tag(i, j, True)] = (i * CELL, j * CELL, DEPTH)
        areas[top] = CELL**2 / (1 + (i in (0, across))) / (1 + (j in (0, along)))
        pairs += [(top, tag(i + 1, j, True)), (top, tag(i, j + 1, True))]
    for i, j in sorted(cells):
        pairs += [(tag(i, j), tag(i + 1, j)), (tag(i, j), tag(i, j + 1))]
        pairs += [(tag(i, j), tag(i + a, j + b, True)) for a, b in product((0, 1), repeat=2)]
    members = dict(enumerate((pair for pair in pairs if pair[1] in nodes), start=1))
    supports = {tag(i, j): "xyz" for i, j in product(lines, rows)}
    return Truss(nodes, members, dict.fromkeys(members, TUBES[0]), supports, areas)


def on_columns(truss: Truss) -> Truss:
    """For gravity, slender columns hold the roof up but hardly sideways."""
    first, *_, last = truss.supports
    return replace(truss, supports=dict.fromkeys(truss.supports, "z") | {first: "xyz", last: "xz"})


@cache
def designed(variant: str, across: int, along: int) -> Truss:
    """Enlarge each member until it carries the factored gravity load, buckling included."""
    truss = grid(variant, across, along)
    for _ in range(20):
        loads = {n: 1.3 * G * m for n, m in masses(truss, DESIGN_LOAD / 1.3).items()}
        tubes = dict(truss.tubes)
        for member, force in zip(truss.members, on_columns(truss).statics(loads)[0], strict=True):
            for tube in TUBES[TUBES.index(tubes[member]) :]:
                factor = stability(truss, member, 345e6, 206e9, tube) if force < 0 else 1
                tubes[member] = tube
                if abs(force) <= factor * tube_area(*tube) * DESIGN_STRENGTH:
                    break
        if tubes == truss.tubes:
            break
        truss = replace(truss, tubes=tubes)
    return truss


def roof(p: Mapping[str, Any]) -> Truss:
    if p["nodes"] or p["members"]:
        return read_truss(p["nodes"], p["members"], p["table_unit"])
    return designed(p["variant"], int(p["cells_across"]), int(p["cells_along"]))


def build(ops: Any, p: Mapping[str, Any]) -> None:
    truss = roof(p)
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    weights = masses(truss, p["roof_load"])
    for node, place in truss.nodes.items():
        ops.node(node, *place, "-mass", *[weights[node]] * 3)
    if p["yielding"]:
        ops.uniaxialMaterial("Steel01", 1, p["fy"], p["modulus"], 0.01)
    else:
        ops.uniaxialMaterial("Elastic", 1, p["modulus"])
    for member, ends in truss.members.items():
        ops.element("Truss", member, *ends, tube_area(*truss.tubes[member]), 1, "-doRayleigh", 1)
    column = 0.0 if p["nodes"] else p["column_stiffness"]
    if column:
        ops.uniaxialMaterial("Elastic", 2, column)
    for n, (node, axes) in enumerate(truss.supports.items(), start=3_000_000):
        ops.fix(node, *(int(axis in ("z" if column else axes)) for axis in "xyz"))
        if column:
            ops.node(n, *truss.nodes[node])
            ops.fix(n, 1, 1, 1)
            ops.element("zeroLength", n, n, node, "-mat", 2, 2, "-dir", 1, 2, "-doRayleigh", 1)

    # Damping is set at the frequency of the sagging shape (Rayleigh's quotient) and at 3 times it.
    nominal = np.array(list(masses(truss, DEFAULTS["roof_load"]).values()))
    shape = (on_columns(truss) if column else truss).statics(
        dict(zip(truss.nodes, nominal, strict=True))
    )[1] / 206e9
    omega = float(np.sqrt(-(nominal @ shape[:, 2]) / (nominal @ (shape**2).sum(axis=1))))
    ops.rayleigh(1.5 * p["damping"] * omega, 0.0, 0.5 * p["damping"] / omega, 0.0)

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, mass in weights.items():
        ops.load(node, 0.0, 0.0, -G * mass)
    ops.system("BandGeneral")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-10, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.5)
    ops.analysis("Static")
    ops.analyze(2)


def responses(p: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    truss = roof(p)
    top = [node for node, area in truss.roof_areas.items() if area]
    return {
        "stress": {"element": list(truss.members), "quantity": "stress", "unit": "Pa"},
        "deflection": {"node": top, "dof": 3, "quantity": "displacement"},
    }


def capacities(p: Mapping[str, Any]) -> dict[str, dict[int, Any]]:
    """The stress at which each member buckles, for a limit's `min`."""
    truss, fy = roof(p), p["fy"]
    return {
        "buckling": {
            m: -fy * stability(truss, m, fy, p["modulus"], tube) for m, tube in truss.tubes.items()
        }
    }


def landmarks(p: Mapping[str, Any]) -> dict[str, int]:
    """The paper's six representative nodes, or the cantilever's six member groups."""
    if p["nodes"]:
        return {}
    middle, along = int(p["cells_across"]) // 2 - 1, int(p["cells_along"])
    if p["variant"] == "cantilever":
        rows = {"root": along - 4, "middle": along - 3, "tip": along - 1}
        return {
            f"{row}, {side}": tag(i, j)
            for row, j in rows.items()
            for side, i in (("edge", 0), ("centre", middle))
        }
    return {
        "support": tag(0, along // 2),
        "longitudinal span": tag(0, 3),
        "by an opening": tag(middle, 2),
        "bracing": tag(0, 0),
        "transverse span": tag(middle, 0),
        "centre": tag(middle, along // 2),
    }
