"""The OpenSees adapter against exact modal superposition."""

import numpy as np
import pytest
from scipy import linalg, signal
from studies import oscillator_study

import osadapter
from osadapter.core.problem import Program
from osadapter.workers import Job, Pool

CHAIN = """
def build(ops, p):
    ops.model('basic', '-ndm', 1, '-ndf', 1)
    ops.node(0, 0.0); ops.fix(0, 1); ops.uniaxialMaterial('Elastic', 1, 2e3)
    for n in range(1, 7):
        ops.node(n, 0.0, '-mass', 1.0); ops.element('zeroLength', n, n - 1, n, '-mat', 1, '-dir', 1)
    {damping}
"""
CANTILEVER = """
def build(ops, p):
    ops.model('basic', '-ndm', 2, '-ndf', 3); ops.geomTransf('Linear', 1)
    ops.node(0, 0.0, 0.0); ops.fix(0, 1, 1, 1); ops.node(1, 0.0, 1.0)
    {more}
"""
BEAM = "ops.element('elasticBeamColumn', 1, 0, 1, 1e3, 100.0, 1.0, 1); ops.mass(1, 1.0, 1.0, 0.0)"
LEANING_COLUMN = """
def build(ops, p):
    ops.model('basic', '-ndm', 2, '-ndf', 3); ops.geomTransf('Linear', 1)
    for tag, x, y in [(0, 0, 0), (1, 0, 180), (3, 360, 0), (4, 360, 180), (5, 360, 180)]:
        ops.node(tag, x, y)
    ops.fix(0, 1, 1, 1); ops.fix(3, 1, 1, 0); ops.mass(1, 1.0, 1e-9, 1e-9); ops.equalDOF(5, 4, 1, 2)
    ops.uniaxialMaterial('Elastic', 1, 1e-9); ops.uniaxialMaterial('Elastic', 2, 29000.0)
    ops.element('elasticBeamColumn', 1, 0, 1, 40.0, 29000.0, 4000.0, 1)
    ops.element('elasticBeamColumn', 2, 3, 4, 1000.0, 29000.0, 1e5, 1)
    ops.element('zeroLength', 3, 5, 4, '-mat', 1, '-dir', 3); ops.element('truss', 4, 1, 5, 1e3, 2)
"""


def run(folder, text, **settings):
    study = oscillator_study(folder) | {"variables": {}, "analysis": {"dt": 0.002} | settings}
    (folder / "oscillator.py").write_text(text)
    return osadapter.run(study, backend="opensees", overrides={"analysis.verify": False})


@pytest.mark.parametrize(
    ("damping", "settings", "decay"),
    [
        ("ops.eigen('-fullGenLapack', 6); ops.modalDamping(0.05)", {}, lambda w: 0.1 * w),
        ("ops.rayleigh(1.0, 0.0, 0.0, 0.0)", {}, lambda w: 1.0),
        ("ops.rayleigh(1.0, 0.0, 0.0, 0.0)", {"integrator": "TRBDF2"}, lambda w: 1.0),
    ],
)
def test_a_linear_chain(tmp_path, damping, settings, decay):
    result = run(tmp_path, CHAIN.format(damping=damping), opensees=settings)
    stiffness = 2e3 * (np.diag([2.0] * 5 + [1]) - np.eye(6, k=1) - np.eye(6, k=-1))
    squares, shapes = linalg.eigh(stiffness)
    time = np.linspace(0, 2, 1001)
    ground = np.interp(time, np.linspace(0, 2, 101), np.loadtxt(tmp_path / "sine.txt"))
    modes = [signal.lsim(([1], [1, decay(s**0.5), s]), ground, time)[1] for s in squares]
    exact = np.abs(shapes[0] * shapes.sum(axis=0) @ modes).max()
    assert result.responses["u"]["nominal"] == pytest.approx(exact, rel=0.005)
    assert result.model["periods"] == pytest.approx(2 * np.pi / np.sqrt(squares[:3]))


@pytest.mark.parametrize(
    ("more", "stiffness"),
    [("ops.fix(1, 0, 1, 1)", 1200), ("ops.constraints('Penalty', 1e12, 1e12)", 300)],
)
def test_the_first_period_of_a_small_model(tmp_path, more, stiffness):
    result = run(tmp_path, CANTILEVER.format(more=f"{BEAM}; {more}"))
    assert result.model["periods"][0] == pytest.approx(2 * np.pi / stiffness**0.5)


def test_a_token_stiffness_leaves_the_period_alone(tmp_path):
    """OpenSees' dense solver gives this model a negative eigenvalue."""
    period = run(tmp_path, LEANING_COLUMN).model["periods"][0]
    assert period == pytest.approx(2 * np.pi / (3 * 29000 * 4000 / 180**3) ** 0.5)


def test_an_unstable_mode_comes_first_however_steep(tmp_path):
    spring = "ops.uniaxialMaterial('Elastic', 2, -1e5); ops.node(7, 0.0, '-mass', 1.0)"
    spring += "; ops.element('zeroLength', 7, 0, 7, '-mat', 2, '-dir', 1)"
    (script := tmp_path / "chain.py").write_text(CHAIN.format(damping=spring))
    with Pool(Program(script, "build", "script"), 1) as pool:
        found = pool.call(Job("osadapter.opensees.modes:eigenvalues", ({}, 3), 30)).result()
    assert found[0] == pytest.approx(-1e5)


def test_element_mass_that_opensees_loads_twice_is_warned_of(tmp_path):
    beam = "ops.element('ElasticTimoshenkoBeam', 1, 0, 1, 100., 50., 9., 1., 9., 1, '-mass', 2.0)"
    assert "Use nodal masses" in run(tmp_path, CANTILEVER.format(more=beam)).warnings[0]


CHAINED_TIES = """
def build(ops, p):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.uniaxialMaterial("Elastic", 1, 4e7)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for top in range(3, 3 * p["storeys"] + 1, 3):
        ops.node(top - 2, 0.0)
        ops.node(top - 1, 0.0)
        ops.node(top, 0.0, "-mass", 1e3)
        ops.element("zeroLength", top, top - 3, top - 2, "-mat", 1, "-dir", 1)
        ops.equalDOF(top - 1, top - 2, 1)
        ops.equalDOF(top, top - 1, 1)
    ops.node(top + 1, 0.0)  # OpenSees scales a tie's penalty by the elements at its nodes
    ops.element("zeroLength", top + 1, top, top + 1, "-mat", 1, "-dir", 1)
"""


@pytest.mark.parametrize("storeys", [4, 120])
def test_the_penalties_of_chained_ties_add_no_modes(tmp_path, storeys):
    (script := tmp_path / "chain.py").write_text(CHAINED_TIES)
    job = Job("osadapter.opensees.modes:eigenvalues", ({"storeys": storeys}, 3), 30)
    with Pool(Program(script, "build", "script"), 1) as pool:
        found = pool.call(job).result()
    exact = 4 * 4e4 * np.sin(np.array([1, 3, 5]) * np.pi / (4 * storeys + 2)) ** 2
    assert found == pytest.approx(exact, rel=5e-3)  # a penalty gives a little
