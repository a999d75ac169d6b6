"""Base shear, resultants and the end of a sample at its collapse, on both solvers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from solving import irregular, samples, solve
from studies import function_study

import osadapter
from osadapter.core.problem import STATUSES, Response

MASSES = (2.0, 1.5)
# Two storeys that sway both ways. The second support holds the first floor through a tie.
TOWER = f"""
ops.model('basic', '-ndm', 2, '-ndf', 2)
for node in (0, 9):
    ops.node(node, 0.0, 0.0); ops.fix(node, 1, 1)
ops.node(8, 0.0, 0.0); ops.equalDOF(9, 8, 1, 2)
ops.uniaxialMaterial('Steel01', 1, 6.0, 400.0, 0.1)
ops.uniaxialMaterial('Elastic', 2, 150.0)
for n, mass in enumerate({MASSES}, 1):
    ops.node(n, 0.0, 0.0, '-mass', mass, mass)
    ops.element('zeroLength', n, n - 1, n, '-mat', 1, 2, '-dir', 1, 2)
ops.element('zeroLength', 3, 8, 1, '-mat', 2, 2, '-dir', 1, 2)
"""
SOFTENING = """
ops.model('basic', '-ndm', 1, '-ndf', 1)
ops.node(0, 0.0); ops.fix(0, 1); ops.node(1, 0.0, '-mass', 1.0)
backbone = (p['fy'], 0.01, 1.1 * p['fy'], 0.02, 0.1 * p['fy'], 0.1)
ops.uniaxialMaterial('Hysteretic', 1, *backbone, *(-x for x in backbone), 1, 1, 0, 0)
ops.element('zeroLength', 1, 0, 1, '-mat', 1, '-dir', 1)
"""
SWAY = Response("u", "displacement", node=1, dof=1)


def test_base_shear_and_a_resultant_follow_from_the_histories(solvers):
    x, y = (Response("d", "drift", node=2, base=1, dof=dof, factor=50.0 * dof) for dof in (1, 2))
    floors = [Response("a", "absolute-acceleration", node=n, dof=1) for n in (1, 2)]
    joined = [Response("v", "base-shear", dof=1), Response("r", "resultant", parts=(x, y))]
    for found in solvers.compare(TOWER, [x, y, *floors, *joined], irregular(1, (1, 2)), 0.002):
        drifts, accelerations, (shear, resultant) = np.split(found.histories[0].values, 3)
        inertia = -(MASSES @ accelerations)
        assert shear[1:] == pytest.approx(inertia[1:], abs=1e-3 * inertia.max())
        assert resultant == pytest.approx(np.hypot(*drifts))
        assert found.peak[0, -1] == resultant.max() < np.hypot(*found.peak[0, :2])


@pytest.mark.parametrize("kind", ["explicit", "newton", "opensees"])
def test_a_sample_ends_in_the_step_that_passes_the_bound(solvers, kind):
    responses = [SWAY, replace(SWAY, name="left", residual=True)]
    whole = solvers.problem(SOFTENING, responses, irregular(2))
    strengths = samples(fy=[0.4, 30.0, 0.6, *[30.0] * 6, 0.5])

    def run(problem):
        solver = (
            solvers.opensees(problem) if kind == "opensees" else solvers.native(problem, fy=1.0)
        )
        if kind == "newton":
            solver.method, solver.longest_step = solver._implicit, np.inf
        return solve(solver, strengths, 0.002)

    free, stopped = run(whole), run(replace(whole, collapse={0: 0.06}))
    assert [STATUSES[one] for one in stopped.status[[0, 1, 2, 9]]] == [
        *("collapsed", "ok", "collapsed", "collapsed")
    ]
    assert np.array_equal(stopped.final[:, stopped.ok], free.final[:, stopped.ok])
    history = free.histories[0].values[0]
    last = np.flatnonzero(np.abs(history) > 0.06)[0]
    until = history[: last + 1]
    assert stopped.final[:, 0, 0].tolist() == [until.min(), until.max()]
    assert np.isnan(stopped.final[:, 0, 1]).all()
    assert np.isnan(stopped.peak[0]).all()
    assert stopped.beyond({0: 0.06})[0].tolist() == (whole.time >= last * 0.002).tolist()
    assert np.isfinite(stopped.histories[0].values[0]).sum() in (last, last + 1)


def test_what_stops_converging_after_its_collapse_is_not_tried_again(solvers):
    """One iteration is enough until the spring yields, at 0.01."""
    settings = {"test": ["NormUnbalance", 1e-9, 1], "algorithm": ["Newton"]}
    problem = solvers.problem(SOFTENING, [SWAY], irregular(2), settings=settings)
    found = [
        solve(solvers.opensees(replace(problem, collapse={0: bound})), samples(fy=[0.4]), 0.01)
        for bound in (0.008, 0.06)
    ]
    assert [STATUSES[one.status[0]] for one in found] == ["collapsed", "not-converged"]
    assert not found[0].notes


def falling(folder, **analysis):
    """`a` never nears its limit, so only collapse, at x > 2, exceeds it."""
    body = "return {'sway': max(0.05 + 0.025 * p['x'], 0), 'a': 1 + 0.01 * p['y']}"
    collapse = {"response": "sway", "max": 0.1}
    study = function_study(folder, body, "xy", collapse=collapse, **analysis)
    return study | {"limits": {"a": {"response": "a", "max": 5}}}


def test_a_collapse_exceeds_every_limit_and_is_no_failed_analysis(tmp_path):
    study = falling(tmp_path, samples=1000)
    result = osadapter.run(study, tmp_path / "out")
    table = result.sample_table
    assert (table["status"] == "collapsed").tolist() == (table["x"] > 2).tolist()
    count = int((table["x"] > 2).sum())
    assert result.evaluations == {"total": 1000, "computed": 1000, "failed": 0, "collapsed": count}
    assert result.limits["a"].pf == result.system.pf == result.collapse.pf == count / 1000 > 0
    assert (result.failures, result.warnings, result.system.pf_range) == ((), (), None)
    assert result.responses["sway"].mean == pytest.approx(table["sway"][table["x"] <= 2].mean())
    assert "That of collapse is" in repr(osadapter.load_result(tmp_path / "out"))
    assert osadapter.run(study, tmp_path / "out").evaluations.computed == 0
    higher = osadapter.run(study, tmp_path / "out", overrides={"analysis.collapse.max": 0.2})
    assert higher.collapse.pf == 0


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("method", "samples"),
    [("subset", 1000), ("importance", 1000), ("bounds", 4000), ("form", 4000)],
)
def test_other_methods_count_it_too(tmp_path, method, samples):
    study = falling(tmp_path, method=method, samples=samples, verify=method == "form")
    result = osadapter.run(study)
    assert result.system.best.pf == pytest.approx(stats.norm.sf(2), rel=0.3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_surrogate_cannot_fit_the_jump_and_says_so(tmp_path):
    result = osadapter.run(falling(tmp_path, method="surrogate", samples=30, verify=False))
    low, high = result.system.best.ci
    assert 0.001 < low < stats.norm.sf(2) < high < 0.2
    assert [warning.code for warning in result.coded_warnings] == ["surrogate-capped"]


@pytest.mark.parametrize("method", ["fourth-moment", "sensitivity"])
def test_moments_give_no_number_from_samples_that_were_cut_short(tmp_path, method):
    result = osadapter.run(falling(tmp_path, method=method, samples=64))
    assert "samples collapsed" in result.error


def test_a_static_analysis_that_gives_up_after_its_collapse(tmp_path):
    (tmp_path / "bar.py").write_text(
        "import openseespy.opensees as ops\nload = 1.0\n"
        "ops.model('basic', '-ndm', 1, '-ndf', 1); ops.node(0, 0.0); ops.fix(0, 1)\n"
        "ops.node(1, 1.0); ops.uniaxialMaterial('ElasticPP', 1, 1.0, 1.2)\n"
        "ops.element('Truss', 1, 0, 1, 1.0, 1); ops.timeSeries('Linear', 1)\n"
        "ops.pattern('Plain', 1, 1); ops.load(1, load); ops.integrator('LoadControl', 0.05)\n"
        "ops.analysis('Static'); ops.analyze(20)\n"
    )
    study = {
        "model": {"script": str(tmp_path / "bar.py")},
        "variables": {"load": {"distribution": "uniform", "lower": 0.5, "upper": 1.5}},
        "responses": {"u": {"quantity": "displacement", "node": 1, "dof": 1}},
        "analysis": {
            "method": "monte-carlo",
            "samples": 20,
            "collapse": {"response": "u", "max": 1},
        },
    }
    result = osadapter.run(study)
    loads = result.sample_table["load"]
    assert loads.max() > 1.2
    assert (result.limits["collapse"].pf, result.evaluations.failed) == ((loads > 1).mean(), 0)
