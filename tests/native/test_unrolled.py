"""The steps that are compiled for one model give the kernel's own digits."""

import numpy as np
import pytest
from solving import Solvers, irregular, samples, solve

from osadapter.core.problem import Response
from osadapter.native import tasks
from osadapter.native.springs import unrolled

BRACED = """
ops.model('basic', '-ndm', 2, '-ndf', 2)
ops.node(1, 0.0, 0.0); ops.fix(1, 1, 1); ops.node(2, 3.0, 0.0); ops.fix(2, 1, 1)
ops.node(3, 1.0, 2.0, '-mass', p['m'], p['m']); ops.node(4, 1.0, 2.0, '-mass', 0.5, 0.5)
ops.uniaxialMaterial('Steel01', 1, 3.0, 900.0, 0.05)
ops.uniaxialMaterial('Elastic', 2, 60.0, 0.2)
ops.uniaxialMaterial('BilinearOilDamper', 3, 80.0, 2.0, 0.3, 0.1)
ops.element('Truss', 1, 1, 3, 1.0, 1); ops.element('Truss', 2, 2, 3, 1.0, 1)
ops.element('zeroLength', 3, 3, 4, '-mat', 2, 2, '-dir', 1, 2)
ops.element('zeroLength', 4, 3, 4, '-mat', 3, '-dir', 1)
ops.rayleigh(0.3, 0.0, 0.0, 0.0)
ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1); ops.load(3, 0.0, -1.0)
ops.integrator('LoadControl', 1.0); ops.analysis('Static'); ops.analyze(1)
"""
RESPONSES = [
    Response("u", "displacement", 4, 1),
    Response("left", "displacement", 3, 1, residual=True),
    Response("v", "velocity", 4, 2),
    Response("a", "absolute-acceleration", 3, 1),
    Response("brace", "force", element=1),
    Response("damper", "force", element=4),
    Response("shear", "base-shear", dof=1),
]


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(after_seconds, **more):
        monkeypatch.setattr(tasks, "_UNROLLING_SECONDS", after_seconds)
        case = solvers.problem(BRACED, RESPONSES, irregular(directions=(1, 2)), **more)
        native = solvers.native(case, m=1.0)
        found = solve(native, samples(m=np.linspace(0.7, 1.4, 19)), 0.0025)
        return found, list(native._unrolling.is_exact.values())

    with Solvers(tmp_path) as solvers:
        yield run


def test_no_digit_changes(run):
    (usual, tried), (own, used) = run(np.inf), run(0)
    assert (tried, used) == ([], [True])
    assert usual.peak[:, 4].min() > 3  # the braces yield
    assert np.array_equal((usual.low, usual.high), (own.low, own.high))
    assert np.array_equal(usual.histories[1].values, own.histories[1].values)


def test_steps_that_differ_are_not_used(run, monkeypatch):
    monkeypatch.setattr(unrolled, "_measurements", lambda gauges: ())
    own, used = run(0)
    assert used == [False]
    assert np.array_equal(own.high, run(np.inf)[0].high)


def test_collapse_is_still_watched(run):
    bound = {0: float(np.median(run(np.inf)[0].peak[:, 0]))}
    own, used = run(0, collapse=bound)
    assert (used, own.collapsed.sum()) == ([], 9)
