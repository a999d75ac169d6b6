"""One or two masses on a flag-shaped spring, after Liang, Chen and Han. No units.

ground --[flag, c1]-- m1 --[k2, c2]-- m2
"""

from collections.abc import Mapping
from typing import Any

DEFAULTS = {
    "dofs": 2,
    "m1": 1.0,
    "m2": 1.16,
    "k1": 1.0,
    "k2": 12.57,
    "c1": 0.000763,
    "c2": 0.0763,
    "alpha": 0.1,  # stiffness after yield over k1
    "beta": 0.5,  # height of the flag over the yield force
    "yield_displacement": 0.5,
}


def build(ops: Any, p: Mapping[str, Any]) -> None:
    """Nodes 1 and 2 are the masses; element 1 is the flag spring."""
    if p["dofs"] not in (1, 2):
        raise ValueError(f"dofs must be 1 or 2, not {p['dofs']}")
    if not 0 <= p["beta"] <= 1:
        raise ValueError(f"beta must lie between 0 and 1, not {p['beta']}")
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    ops.node(1, 0.0, "-mass", p["m1"])
    k1 = p["k1"]
    ops.uniaxialMaterial(
        "SelfCentering", 1, k1, p["alpha"] * k1, k1 * p["yield_displacement"], p["beta"]
    )
    ops.element("zeroLength", 1, 0, 1, "-mat", 1, "-dir", 1)
    ops.uniaxialMaterial("Elastic", 11, 0.0, p["c1"])
    ops.element("zeroLength", 11, 0, 1, "-mat", 11, "-dir", 1)
    if p["dofs"] == 2:
        ops.node(2, 0.0, "-mass", p["m2"])
        ops.uniaxialMaterial("Elastic", 2, p["k2"], p["c2"])
        ops.element("zeroLength", 2, 1, 2, "-mat", 2, "-dir", 1)


def responses(p: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The displacements relative to the ground."""
    masses = range(1, int(p["dofs"]) + 1)
    return {f"y{n}": {"node": n, "dof": 1, "quantity": "displacement"} for n in masses}
