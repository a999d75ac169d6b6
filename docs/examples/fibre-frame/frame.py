"""A concrete portal frame with fibre columns, P-delta and a gravity stage. Units: N, m, s."""

from typing import Any

from sections import column_section

WEIGHT = 400e3  # on each column


def build(ops: Any, p: dict[str, float]) -> None:
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    column_section(ops, 1, p["fc"], p["fy"])
    ops.geomTransf("PDelta", 1)
    ops.beamIntegration("Lobatto", 1, 1, 4)
    for base, x in ((1, 0.0), (2, 6.0)):
        ops.node(base, x, 0.0)
        ops.fix(base, 1, 1, 1)
        ops.node(base + 2, x, 4.0, "-mass", WEIGHT / 9.81, 0.0, 0.0)
        ops.element("forceBeamColumn", base, base, base + 2, 1, 1)
    ops.element("elasticBeamColumn", 3, 3, 4, 0.2, 30e9, 0.006, 1)
    ops.rayleigh(1.2, 0.0, 0.0, 0.0)

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for top in (3, 4):
        ops.load(top, 0.0, -WEIGHT, 0.0)
    ops.test("NormDispIncr", 1e-10, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    ops.analyze(10)
