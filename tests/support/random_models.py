"""Seeded random models within the native solver's supported set."""

import numpy as np

from osadapter.core.problem import Response

K = 400.0
MATERIALS = {
    "Elastic": ["Elastic", K, 2.0],
    "Elastic in compression": ["Elastic", K, 0.0, 2 * K],
    "ElasticPP": ["ElasticPP", K, 0.002, -0.003],
    "Steel01": ["Steel01", 1.0, K, 0.05],
    "SelfCentering": ["SelfCentering", K, 0.1 * K, 1.0, 0.6],
    "Viscous": ["Viscous", 4.0, 1.0],
    "Viscous, nonlinear": ["Viscous", 1.0, 0.7],
    "ViscousDamper": ["ViscousDamper", K, 2.0, 0.4],
    "ViscousDamper, stiffening": ["ViscousDamper", K, 20.0, 1.5],
    "BilinearOilDamper": ["BilinearOilDamper", K, 15.0, 0.5, 0.1],
    "ElasticPPGap": ["ElasticPPGap", K, 1.0, 0.002, 0.1],
    "ElasticPPGap, damaged": ["ElasticPPGap", K, -1.0, -0.002, 0.1, "damage"],
    "ElasticMultiLinear": [
        *("ElasticMultiLinear", 0.0, "-strain", -0.01, -0.002, 0.0, 0.003, 0.01),
        *("-stress", -2.0, -0.8, 0.0, 0.6, 4.0),
    ],
}
KINKED = ("Elastic in compression", "ElasticMultiLinear")  # refused with stiffness damping


def material(tag, words):
    return f"ops.uniaxialMaterial({words[0]!r}, {tag}, *{words[1:]!r})"


def random_model(seed):
    """The body of build(), its responses and the directions of shaking."""
    rng = np.random.default_rng(seed)
    ndm, ndf = [(1, 1), (2, 2), (2, 3), (3, 3), (3, 6)][seed % 5]
    lines = [f"ops.model('basic', '-ndm', {ndm}, '-ndf', {ndf})"]

    def call(name, *words):
        lines.append(f"ops.{name}(*{list(words)!r})")

    def some(low, high, count=None):
        return np.asarray(rng.uniform(low, high, count)).tolist()

    beams, count = ndf > ndm, int(rng.integers(2, 5))
    places = [[n + some(-0.2, 0.2), *some(-0.5, 0.5, 2)][:ndm] for n in range(count + 1)]
    for n, place in enumerate(places):
        call("node", n, *place, "-mass", *some(0.5, 1.5, ndm), *[0.0] * (ndf - ndm))
    call("fix", 0, *[1] * ndf)
    call("uniaxialMaterial", "Elastic", 99, 3 * K)
    if beams:
        call("geomTransf", "Linear", 1, *([0.1, 0.2, 1.0] if ndm == 3 else []))
    early = rng.random() < 0.3
    responses = []
    for n in range(1, count + 1):
        if early and n == count:  # the last storey then takes no stiffness damping
            call("rayleigh", 0.8, 0.0, 0.002, 0.0)
        if beams:
            section = [1.0, 2e4, 0.6] if ndm == 2 else [1.0, 2e4, 8e3, 1.0, 0.5, 0.8]
            mass = ["-mass", 0.3] if ndm == 3 and rng.random() < 0.5 else []
            call("element", "elasticBeamColumn", n, n - 1, n, *section, 1, *mass)
        else:
            springs = ["-mat", *[99] * ndm, "-dir", *range(1, ndm + 1)]
            call("element", "twoNodeLink", n, n - 1, n, *springs, "-doRayleigh")
        names = [name for name in MATERIALS if name != "Viscous, nonlinear"]
        name = names[rng.integers(len(names))]
        lines.append(material(n, MATERIALS[name]))
        call("uniaxialMaterial", "Parallel", 50 + n, n, 99, "-factors", some(0.5, 2), 0.1)
        chosen, kind = n + 50 * int(rng.random() < 0.3), rng.integers(3)
        if kind == 0:
            extra = ["-rho", 0.2, "-doRayleigh", int(rng.integers(2)) * (name not in KINKED)]
            call("element", "Truss", 100 + n, n - 1, n, some(0.5, 1.5), chosen, *extra)
        else:
            link = ["-mat", chosen, "-dir", int(rng.integers(1, ndm + 1))]
            if kind == 1:
                call("element", "twoNodeLink", 100 + n, n - 1, n, *link, "-mass", 0.2)
            else:
                turned = ["-orient", 1.0, 0.4, 0.0, -0.4, 1.0, 0.0] if ndm > 1 else []
                call("element", "zeroLength", 100 + n, n - 1, n, *link, *turned)
        responses += [
            Response(f"d{n}", "deformation", element=100 + n),
            Response(f"f{n}", "force", element=n, component=int(rng.integers(1, ndf + 1))),
            Response(f"u{n}", "drift", n, int(rng.integers(1, ndm + 1)), n - 1),
        ]
    if rng.random() < 0.5:
        call("node", 70, *places[-1], "-mass", *[0.4] * ndf)
        if ndf == 6:
            call(
                "node",
                71,
                places[-1][0] + 0.3,
                places[-1][1] - 0.4,
                places[-1][2],
                "-mass",
                *[0.3] * 6,
            )
            call("fix", 71, 0, 0, 1, 1, 1, 0)
            call("rigidDiaphragm", 3, count, 71)
        call("equalDOF", count, 70, *range(1, ndf + 1))
    if not early:
        call("rayleigh", 0.8, 0.0, 0.002, 0.0)
    responses.append(Response("v", "velocity", count, 1))
    return "\n".join(lines), responses, tuple(range(1, ndm + 1))
