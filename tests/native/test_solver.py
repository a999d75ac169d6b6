import re

import numba
import numpy as np
import pytest
from solving import Ground, irregular, problem, samples, script, solve

from osadapter import InputError, UnsupportedModelError
from osadapter.core.problem import STATUSES, Response
from osadapter.native.compiling.simd import LANES, slots
from osadapter.native.materials.bilinear_oil_damper import OIL
from osadapter.native.recorder import Recorder, recorder_pool
from osadapter.native.solver import NativeSolver

OSCILLATOR = """
ops.model('basic', '-ndm', 1, '-ndf', 1)
ops.node(0, 0.0); ops.fix(0, 1); ops.node(1, 0.0, '-mass', 1.0)
ops.uniaxialMaterial('Elastic', 1, {k}, 0.6)
ops.element('zeroLength', 1, 0, 1, '-mat', 1, '-dir', 1)
"""
MASSLESS = "ops.node(2, 0.0); ops.element('zeroLength', 2, 0, 2, '-mat', 1, '-dir', 1)"


def run(folder, body, points, step=0.005, ground=None, threads=1):
    responses = [Response("u", "displacement", 1, 1)]
    case = problem(script(folder, body), responses, ground or irregular())
    with recorder_pool(case.program) as pool:
        return solve(
            NativeSolver(case, Recorder(case, pool, None, {"k": 40.0}), threads), points, step
        )


@pytest.mark.parametrize("more", ["", MASSLESS], ids=["explicit", "implicit"])
def test_a_sudden_acceleration_converges_at_second_order(tmp_path, more):
    errors = []
    for step in (0.02, 0.01, 0.005):
        ground = Ground(np.ones((1, 101)), 0.02)
        found = run(tmp_path, OSCILLATOR.format(k=40.0) + more, samples(), step, ground)
        t, damped = found.histories[0].time, np.sqrt(40 - 0.09)
        swing = np.exp(-0.3 * t) * (np.cos(damped * t) + 0.3 / damped * np.sin(damped * t))
        errors.append(np.abs(found.histories[0].values[0] - (swing - 1) / 40).max())
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("k", ["p['k']", "float(p['k'])", "p['k'] if p['k'] > 0 else 1.0"])
def test_a_sample_does_not_depend_on_its_batch_or_on_how_it_was_recorded(tmp_path, k):
    values = np.geomspace(10, 1e7, 21)  # the stiffest need shorter steps
    together = run(tmp_path, OSCILLATOR.format(k=k), samples(k=values), threads=2)
    alone = run(tmp_path, OSCILLATOR.format(k="p['k']"), samples(k=values[[20, 3]]))
    assert together.ok.all()
    assert np.array_equal(together.high[[20, 3]], alone.high)


def test_a_bad_sample_costs_only_itself(tmp_path):
    body = "import os\nif p['k'] == 7: os._exit(0)\nif p['k'] == 8: 1 / 0" + OSCILLATOR
    found = run(tmp_path, body.format(k="p['k']"), samples(k=[40, 7, 8, -5, 50]))
    assert [STATUSES[s] for s in found.status] == ["ok", "exit", "error", "error", "ok"]
    assert np.isnan(found.peak[1:4]).all()


def test_every_refused_command_is_listed_with_its_line(tmp_path):
    body = OSCILLATOR.format(k=40.0) + (
        "ops.uniaxialMaterial('Concrete04', 2, -1.0, -0.002, -0.006, 900.0)\n"
        "ops.element('twoNodeLink', 2, 0, 1, '-mat', 2, '-dir', 1, '-pDelta', 0.5, 0.5)\n"
        "import openseespy.opensees as direct; direct.sp(1, 1, 0.05)"
    )
    with pytest.raises(UnsupportedModelError) as caught:
        run(tmp_path, body, samples())
    assert re.search(r"(?s)line 7.*Concrete04.*line 8.*-pDelta.*line 9.*sp", str(caught.value))


def test_an_unknown_node_and_a_mechanism_are_named(tmp_path):
    with pytest.raises(InputError, match=r"line 7.*no node 9"):
        run(tmp_path, OSCILLATOR.format(k=40.0) + "ops.mass(9, 1.0)", samples())
    found = run(tmp_path, OSCILLATOR.format(k=40.0) + "ops.node(5, 0.0)", samples())
    assert "nothing holds node 5" in found.notes[0]


def test_a_law_compiles_to_vector_arithmetic():
    law = OIL.respond

    @numba.njit
    def apply(work):
        w = slots(work)
        w[0], w[1] = law(w, w, w, w[5], w[6], w[7])

    apply(np.ones((8, LANES)))
    assert re.search(rf"fmul[a-z ]*<{LANES} x double>", apply.inspect_llvm(apply.signatures[0]))


PLANE = (
    "ops.wipe(); ops.model('basic', '-ndm', 2, '-ndf', 2); ops.node(0, 0., 0.); ops.node(1, 0., 0.)"
)
KINKED = (
    "ops.uniaxialMaterial('Elastic', 2, 9., 0., 90.); ops.element('zeroLength', 2, 0, 1, '-mat', 2"
)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("ops.node(2, -1.0); ops.element('Truss', 2, 1, 2, 1.0, 1)", "lower x"),
        ("ops.node(2, -1.0); ops.element('twoNodeLink', 2, 1, 2, '-mat', 1, '-dir', 1)", "lower x"),
        (f"{KINKED}, '-dir', 1, '-doRayleigh', 1); ops.rayleigh(0., 0., .01, 0.)", "two values"),
        (f"{KINKED}, '-dir', 1); ops.eigen(1)", "two values"),
        (
            f"{PLANE}; ops.element('zeroLength', 1, 0, 1, '-orient', 0, 1, 0, 1, 0, 0, '-dir', 2)",
            "anticlockwise",
        ),
    ],
)
def test_what_opensees_reads_another_way_is_refused(tmp_path, more, message):
    with pytest.raises(UnsupportedModelError, match=message):
        run(tmp_path, OSCILLATOR.format(k=40.0) + more, samples())
