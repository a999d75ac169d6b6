"""An 8-storey steel office with 56 oil dampers, after Yang, Xue and Xie (2016). Units: N, m, s.

The plan, the height, the dampers' number and places and the floor densities are the paper's.
The stiffnesses, the damping and the dampers' properties are assumed.
"""

from collections.abc import Mapping
from typing import Any

DEFAULTS = {
    "rho1": 2548.0,  # density of floors 1 to 4
    "rho2": 2548.0,  # density of floors 5 to 8
    "stiffness_factor": 1.0,
    "damper_stiffness": 60e6,  # of one damper, as are the next three
    "damper_coefficient": 2e6,
    "relief_force": 100e3,
    "relief_ratio": 0.1,
}

FLOOR_VOLUME = 48 * 9.6 * 0.25
STOREY_STIFFNESS = (420e6, 460e6, 400e6, 360e6, 330e6, 290e6, 240e6, 180e6)
DAMPED_STOREYS = (1, 3, 4, 5, 6, 7, 8)
DAMPERS_PER_STOREY = 8
RAYLEIGH = (0.2145, 0.0, 0.001148, 0.0)


def build(ops: Any, p: Mapping[str, Any]) -> None:
    """A chain of storey springs. Node n is floor n; element 100 + n is storey n's dampers."""
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    ops.uniaxialMaterial(
        "BilinearOilDamper",
        100,
        DAMPERS_PER_STOREY * p["damper_stiffness"],
        DAMPERS_PER_STOREY * p["damper_coefficient"],
        DAMPERS_PER_STOREY * p["relief_force"],
        p["relief_ratio"],
    )
    for n, stiffness in enumerate(STOREY_STIFFNESS, start=1):
        ops.node(n, 0.0)
        ops.mass(n, p["rho1" if n <= 4 else "rho2"] * FLOOR_VOLUME)
        ops.uniaxialMaterial("Elastic", n, stiffness * p["stiffness_factor"])
        ops.element("zeroLength", n, n - 1, n, "-mat", n, "-dir", 1, "-doRayleigh", 1)
        if n in DAMPED_STOREYS:
            ops.element("zeroLength", 100 + n, n - 1, n, "-mat", 100, "-dir", 1)
    ops.rayleigh(*RAYLEIGH)


def responses(p: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """What a study can limit without a [responses] table of its own."""
    return {
        f"stroke_{n}": {"element": 100 + n, "quantity": "deformation", "unit": "m"}
        for n in DAMPED_STOREYS
    }
