"""An 8-storey steel office with 56 oil dampers, after Yang, Xue and Xie (2016). Units: N, m, s.

The plan, the height, the dampers' number and places and the floor densities are the paper's.
The stiffnesses, the damping and the dampers' properties are assumed.
"""

from collections.abc import Mapping
from typing import Any

DEFAULTS = {
    "rho1": 2548.0,  # density of floors 1 to 4
    "rho2": 2548.0,  # density of floors 5 to 8
    "structure": "storeys",  # or "frame", of beams and columns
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

# The plane frame stands for all the frames of the building, side by side.
STOREY_HEIGHTS = (6.2, 4.0, 4.0, 4.0, 4.0, 4.0, 4.0, 4.0)
COLUMN_LINES = (0.0, 4.8, 9.6)
MODULUS = 206e9
BRACE_STIFFNESS = 5e9


def build(ops: Any, p: Mapping[str, Any]) -> None:
    """Node n is on floor n; element 100 + n is storey n's dampers."""
    if p["structure"] not in ("storeys", "frame"):
        raise ValueError(f"structure must be 'storeys' or 'frame', not {p['structure']!r}")
    ops.model(
        "basic", *(("-ndm", 2, "-ndf", 3) if p["structure"] == "frame" else ("-ndm", 1, "-ndf", 1))
    )
    ops.uniaxialMaterial(
        "BilinearOilDamper",
        100,
        DAMPERS_PER_STOREY * p["damper_stiffness"],
        DAMPERS_PER_STOREY * p["damper_coefficient"],
        DAMPERS_PER_STOREY * p["relief_force"],
        p["relief_ratio"],
    )
    masses = [p["rho1" if n <= 4 else "rho2"] * FLOOR_VOLUME for n in range(1, 9)]
    stiffnesses = [stiffness * p["stiffness_factor"] for stiffness in STOREY_STIFFNESS]
    (frame if p["structure"] == "frame" else storeys)(ops, masses, stiffnesses)
    ops.rayleigh(*RAYLEIGH)


def storeys(ops: Any, masses: list[Any], stiffnesses: list[Any]) -> None:
    """A chain of springs, with the dampers across each storey."""
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for n, (mass, stiffness) in enumerate(zip(masses, stiffnesses, strict=True), start=1):
        ops.node(n, 0.0, "-mass", mass)
        ops.uniaxialMaterial("Elastic", n, stiffness)
        ops.element("zeroLength", n, n - 1, n, "-mat", n, "-dir", 1, "-doRayleigh", 1)
        if n in DAMPED_STOREYS:
            ops.element("zeroLength", 100 + n, n - 1, n, "-mat", 100, "-dir", 1)


def frame(ops: Any, masses: list[Any], stiffnesses: list[Any]) -> None:
    """Two bays. The dampers join each floor's middle to the apex of a brace from the floor below.

    Each storey's columns would have 1.5 times its stiffness between rigid beams. With the beams'
    bending and the columns' shortening, the first period is near the storey model's.
    """
    lines = (10, 0, 20)  # added to the floor's number, for the nodes from left to right
    ops.geomTransf("Linear", 1)
    ops.uniaxialMaterial("Elastic", 1, BRACE_STIFFNESS)
    for line, x in zip(lines, COLUMN_LINES, strict=True):
        ops.node(line, x, 0.0)
        ops.fix(line, 1, 1, 1)
    for n, height in enumerate(STOREY_HEIGHTS, start=1):
        level = sum(STOREY_HEIGHTS[:n])
        inertia = 1.5 * stiffnesses[n - 1] * height**3 / (12 * MODULUS * len(lines))
        beam = 3 * inertia * COLUMN_LINES[1] / height
        for line, x in zip(lines, COLUMN_LINES, strict=True):
            ops.node(line + n, x, level, "-mass", masses[n - 1] / len(lines), 0.0, 0.0)
            ops.element(
                "elasticBeamColumn", line + n, line + n - 1, line + n, 0.8, MODULUS, inertia, 1
            )
        for line in (10, 20):
            ops.element("elasticBeamColumn", 20 + line + n, n, line + n, 0.4, MODULUS, beam, 1)
        if n in DAMPED_STOREYS:
            ops.node(100 + n, COLUMN_LINES[1], level)
            ops.fix(100 + n, 0, 1, 1)
            ops.element(
                "twoNodeLink", 200 + n, n - 1, 100 + n, "-mat", 1, "-dir", 2, "-shearDist", 0.0
            )
            ops.element("zeroLength", 100 + n, 100 + n, n, "-mat", 100, "-dir", 1)


def responses(p: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """What a study can limit without a [responses] table of its own."""
    return {
        f"stroke_{n}": {"element": 100 + n, "quantity": "deformation", "unit": "m"}
        for n in DAMPED_STOREYS
    }
