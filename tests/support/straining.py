"""Putting one material through a history of strain, natively and on OpenSees."""

import numpy as np

from osadapter.native.compiling.pieces import OPEN, call, kernel, piece
from osadapter.native.compiling.simd import LANES, integers, shift, slots
from osadapter.opensees.loading import load

STRAIN, CHANGE, RATE, STRESS, TANGENT, CONSTANTS = range(6)
respond = OPEN


def _one_point(w, old, new, table, count):
    w[STRESS], w[TANGENT] = respond(shift(w, CONSTANTS), old, new, w[STRAIN], w[CHANGE], w[RATE])


def _follow(address, work, old, new, strains, step, stresses, tangents):
    w, unused = slots(work), integers(np.zeros(1, np.int64))
    for i in range(len(strains)):
        w[CHANGE] = shift(slots(strains), i)[0] - w[STRAIN]
        w[STRAIN], w[RATE] = shift(slots(strains), i)[0], w[CHANGE] / step
        call(address, w, slots(old), slots(new), unused, 0)
        old, new = new, old
        slots(stresses)[i], slots(tangents)[i] = w[STRESS], w[TANGENT]


def natively(material, strains, step=1.0):
    """Stresses and tangents. `strains` is (instants, LANES): a history for each lane."""
    strains = np.ascontiguousarray(strains, float)
    rates = np.diff(strains, axis=0, prepend=0) / step
    stresses = material.stiffness * strains + material.damping * rates
    tangents = material.stiffness + np.zeros_like(strains)
    for part in material.parts:
        work = np.array([np.broadcast_to(v, LANES) for v in (*[0.0] * 5, *part.constants(step))])
        old, new = np.zeros((2, part.law.states + 1, LANES))
        new += np.nan  # which shows a state that is not written
        own = np.empty((2, *strains.shape))
        address = piece(_one_point, respond=part.law.respond)
        kernel(_follow)(address, work, old, new, strains, step, *own)
        stresses, tangents = stresses + own[0], tangents + own[1]
    return stresses, tangents


def on_opensees(definitions, strains):
    """The same for the last of these materials, each a list of uniaxialMaterial's arguments."""
    ops, found = load(), np.empty((2, *strains.shape))
    for lane in range(strains.shape[1]):
        ops.wipe()
        for words in definitions:
            ops.uniaxialMaterial(*words)
        ops.testUniaxialMaterial(definitions[-1][1])
        for i, strain in enumerate(strains[:, lane].tolist()):
            ops.setStrain(strain)
            found[:, i, lane] = ops.getStress(), ops.getTangent()
    return found


def shaken_on_opensees(definition, force):
    """Strains, stresses and tangents of a spring under a random force, by Newton's iteration."""
    ops = load()
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial(*definition)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    forces = np.random.default_rng(0).normal(0, force, 400)
    ops.timeSeries("Path", 1, "-dt", 0.1, "-values", *forces.tolist())
    ops.pattern("Plain", 1, 1)
    ops.load(2, 1.0)
    ops.test("NormDispIncr", 1e-11, 100)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    found = []
    for _ in range(500):
        assert ops.analyze(1, 0.04) == 0
        found.append((ops.nodeDisp(2, 1), ops.basicForce(1)[0], ops.basicStiffness(1)[0]))
    return np.transpose(found)


def histories(seed, reach, instants=1500, turns=40):
    """Irregular swings that grow to about `reach`, with inner loops and a drift to one side."""
    rng, columns = np.random.default_rng(seed), []
    for _ in range(LANES):
        size = reach * np.linspace(0.03, 1, turns) ** rng.uniform(0.5, 2)
        peaks = size * (rng.uniform(-1, 1, turns) + rng.uniform(-0.3, 0.3))
        for i in np.flatnonzero(rng.random(turns) < 0.3)[1:]:
            peaks[i] = peaks[i - 1] + 0.15 * size[i] * rng.uniform(-1, 1)
        place = np.linspace(0, turns, instants + 1)[1:]
        whole, part = np.divmod(place, 1)
        columns.append(
            np.interp(whole + np.sin(part * np.pi / 2) ** 2, range(turns + 1), [0, *peaks])
        )
    return np.column_stack(columns)
