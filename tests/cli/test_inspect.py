import json
import math
import re
import tomllib

import pytest
from flat import HEAD, MODEL, PIER, by_itself, write
from studies import command

import osadapter
from osadapter.inspection.measuring import inspect_script
from osadapter.study.processes import Processes

FRAME = """\
from openseespy.opensees import *
E, weight, g, storeys = 29000.0, 200.0, 386.1, 2
model('basic', '-ndm', 2, '-ndf', 3); geomTransf('PDelta', 1, '-jntOffset', 0., 0., 0., 0.)
node(0, 0.0, 0.0); fix(0, 1, 1, 1); timeSeries('Linear', 1); pattern('Plain', 1, 1)
for n in range(1, storeys + 1):
    node(n, 0.0, 144.0 * n, '-mass', weight / g, 0.0, 0.0); load(n, 0.0, -weight, 0.0)
    element('elasticBeamColumn', n, n - 1, n, 50.0, E, 4e4, 1)
analysis('Static'); analyze(1)
rayleigh(0.0, 0.0, 0.0, 0.06 / eigen('-fullGenLapack', 1)[0] ** 0.5)
"""
# A portal in N, mm and t, with hinges, chained ties, token values and named settings.
HINGED = """\
from openseespy.opensees import *
Negligible, K, density, width, My, zeta = 1e-9, 1e-9, 7.85e-9, 300.0, 2e8, 0.02
Gamma, tFinal, share, divisions = 0.5, 10.0, 0.1, 25
model('basic', '-ndm', 2, '-ndf', 3); geomTransf('PDelta', 1)
hinge = [0.002] * 2 + [My, -My] + [1e3] * 4 + [1.0] * 4 + [0.025] * 2 + [0.3] * 2 + [0.4] * 4
uniaxialMaterial('Bilin', 1, 1e12, *hinge, 1.0, 1.0); uniaxialMaterial('Elastic', 2, K)
timeSeries('Constant', 1); pattern('Plain', 1, 1)
for n, x in ((10, 0.0), (20, 6e3)):
    node(n, x, 0.0); node(n + 1, x, 0.0); node(n + 2, x, 3e3); node(n + 3, x, 3e3)
    fix(n, 1, 1, 1); equalDOF(n, n + 1, 1, 2); equalDOF(n + 2, n + 3, 1, 2)
    element('zeroLength', n, n, n + 1, '-mat', 2 if x else 1, '-dir', 6)
    element('elasticBeamColumn', n + 1, n + 1, n + 3, 30 * width, 2e5, 4e8, 1)
    element('zeroLength', n + 2, n + 2, n + 3, '-mat', 1, '-dir', 6)
    mass(n + 2, density * 2e9, Negligible, Negligible); load(n + 2, 0.0, -1.5e5 - 10 * x, 0.0)
element('elasticBeamColumn', 1, 12, 22, 9e3, 2e5, 4e8, 1); equalDOF(12, 22, 1)
test('NormDispIncr', 1e-8, len(range(divisions)))
integrator('LoadControl', share); analysis('Static'); analyze(10); loadConst('-time', 0.0)
omega = eigen(1)[0] ** 0.5
region(1, '-node', 12, 22, '-rayleigh', 2 * zeta * omega, 0.0, 0.0, 0.0)
timeSeries('Trig', 2, 0.0, 1.0, 0.5); pattern('UniformExcitation', 2, 1, '-accel', 2)
wipeAnalysis(); integrator('Newmark', Gamma, 0.25); analysis('Transient')
analyze(int(tFinal / 0.01), 0.01)
"""


def inspected_and_run(folder, *words):
    done = command("inspect", *words, "--study", "study.toml", cwd=folder)
    assert done.returncode == 0, done.stderr
    assert max(map(len, done.stdout.splitlines())) <= 80
    ran = command("run", "study.toml", "--set=analysis.samples=2", "--backend=opensees", cwd=folder)
    assert ran.returncode == 0, ran.stderr
    result = json.loads((folder / "study-results/result.json").read_text("utf-8"))
    assert result["study"]["analysis"]["method"] == "auto"
    return " ".join(done.stdout.split()), result


def test_a_script_with_its_own_motion(tmp_path):
    write(tmp_path, PIER)
    shown, result = inspected_and_run(tmp_path, "pier.py")
    omega = math.sqrt(3e7 / 2e5)
    assert f"Periods (s) {2 * math.pi / omega:.3g}" in shown
    assert f"{1.2 / 2 / omega:.1%} in the first mode" in shown
    assert "motion.txt in direction 1" in shown
    assert "for 3 s in steps of 0.01 s" in shown
    assert "test NormDispIncr 1e-10 20" in shown
    assert "Native solver takes this model" in shown
    assert result["responses"]["top"]["nominal"] == pytest.approx(by_itself(tmp_path, PIER))
    assert set(result["study"]["variables"]) == {"fy", "k", "mass"}


def test_a_frame_in_inches_that_is_only_built(tmp_path):
    write(tmp_path, FRAME, "模型 1/frame.py")
    shown, result = inspected_and_run(tmp_path, "模型 1/frame.py")
    for text in ("Length unit in:", "Floor levels 144, 288", "3.0% in the first", "E = 29000"):
        assert text in shown
    assert "storeys" not in shown
    assert re.search("does not support: frame.py, line 3: geomTransf PDelta with -jntOffset", shown)
    assert result["study"]["excitation"]["length_unit"] == "in"
    assert result["limits"]["sway"]["max"] == 5.76


def test_a_hinge_frame_shows_its_damping_and_only_its_real_properties(tmp_path):
    write(tmp_path, HINGED)
    study = osadapter.load_study({"model": {"script": str(tmp_path / "pier.py")}})
    with Processes(workers=1) as processes:
        found = inspect_script(study, processes)
    assert found.damping == pytest.approx(0.02, rel=0.01)
    assert {one.name for one in found.candidates} == {"density", "width", "My", "zeta"}
    assert [one.name for one in found.chosen] == ["My", "zeta"]


def test_a_static_function_with_an_argument(tmp_path):
    loaded = "ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1); ops.load(1, force)\n"
    body = MODEL.replace(", '-mass', mass", "") + loaded + "ops.analysis('Static'); ops.analyze(1)"
    write(tmp_path, HEAD + "def push(force, label):\n " + body.replace("\n", "\n "))
    label = 'a "b"\\c'
    _, result = inspected_and_run(
        tmp_path, "pier.py:push", "--set", "force=3e5", "--set", f"label={label}"
    )
    assert result["responses"]["top"]["nominal"] == pytest.approx(0.01)
    assert (
        tomllib.loads((tmp_path / "study.toml").read_text())["model"]["parameters"]["label"]
        == label
    )


def test_it_overwrites_nothing_and_names_a_fault(tmp_path):
    write(tmp_path, PIER.replace("ops.fix(0, 1)", "ops.fix(0, one)"))
    (tmp_path / "study.toml").write_text("mine")
    assert command("inspect", "pier.py", "--study", "study.toml", cwd=tmp_path).returncode == 2
    assert (tmp_path / "study.toml").read_text() == "mine"
    done = command("inspect", "pier.py", cwd=tmp_path)
    assert (done.returncode, "line 7: NameError" in done.stderr) == (2, True)


CONCRETE_COLUMN = """
import openseespy.opensees as ops
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0); ops.fix(1, 1, 1, 1); ops.node(2, 0.0, 3.0, "-mass", 1e5, 0.0, 0.0)
ops.uniaxialMaterial("Concrete01", 1, -30e6, -0.002, -6e6, -0.006)
ops.section("Fiber", 1); ops.patch("rect", 1, 10, 1, -0.2, -0.2, 0.2, 0.2)
ops.geomTransf("Linear", 1); ops.beamIntegration("Lobatto", 1, 1, 4)
ops.element("forceBeamColumn", 1, 1, 2, 1, 1)
ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.load(2, 0.0, -2e6, 0.0)
ops.algorithm("Newton"); ops.integrator("LoadControl", 0.1); ops.analysis("Static")
ops.analyze(10)
"""


def test_concrete_under_gravity_is_not_taken_for_damping(tmp_path):
    (tmp_path / "column.py").write_text(CONCRETE_COLUMN)
    assert "0.0% in the first mode" in command("inspect", "column.py", cwd=tmp_path).stdout
