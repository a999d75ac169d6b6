"""When `auto` trusts the native solver, and what becomes of samples that it cannot finish."""

import numpy as np
import pytest
from pytest import approx

import osadapter
from osadapter.native.tasks import KernelTask

# It falls over at a sway of about 0.4 m.
COLUMN = """
def build(ops, p):
    ops.model('basic', '-ndm', 2, '-ndf', 3)
    ops.node(1, 0., 0.); ops.node(2, 0., 0.); ops.node(3, 0., 3., '-mass', 10., 0., 0.)
    ops.fix(1, 1, 1, 1); ops.fix(2, 1, 1, 0); ops.geomTransf('PDelta', 1)
    ops.uniaxialMaterial('Steel01', 1, p['my'], 2e4, 0.0)
    ops.element('zeroLength', 1, 1, 2, '-mat', 1, '-dir', 6)
    ops.element('elasticBeamColumn', 2, 2, 3, 1.0, 2e7, 1e-3, 1)
    ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1); ops.load(3, 0., -200., 0.)
    ops.algorithm('Newton'); ops.integrator('LoadControl', 1.0); ops.analysis('Static')
    ops.analyze(1); ops.rayleigh(0.5, 0., 0., 0.)
"""


def study(folder, script=COLUMN):
    (folder / "column.py").write_text(script)
    return {
        "model": {"script": str(folder / "column.py")},
        "variables": {"my": {"distribution": "lognormal", "mean": 40.0, "cov": 0.3}},
        "excitation": {"synthetic": {"count": 2, "duration": 8}, "pga": 0.8, "length_unit": "m"},
        "responses": {"u": {"node": 3, "dof": 1, "quantity": "displacement"}},
        "limits": {"u": {"response": "u", "max": 0.15}},
        "analysis": {"method": "monte-carlo", "samples": 200, "dt": 0.005},
    }


def run(folder, backend="auto", script=COLUMN, **overrides):
    return osadapter.run(study(folder, script), backend=backend, overrides=overrides)


def spoiled(monkeypatch, spoil):
    """Give the native solver a fault."""
    integrate = KernelTask.run

    def faulty(task):
        spoil(task.samples, extremes := integrate(task))
        return extremes

    monkeypatch.setattr(KernelTask, "run", faulty)


def codes(result):
    return {warning["code"] for warning in result.to_dict()["coded_warnings"]}


def grow_collapses(samples, extremes):
    extremes.high[extremes.peak[:, 0] > 1] *= 3
    extremes.low[extremes.peak[:, 0] > 1] *= 3


def test_a_collapse_neither_sets_it_aside_nor_shortens_the_step(tmp_path, monkeypatch):
    spoiled(monkeypatch, grow_collapses)
    result = run(tmp_path)
    assert (result.backend, result.evaluations["failed"]) == ("native", 0)
    assert result.sample_table["u"].max() > 100
    assert not codes(result) & {"native-set-aside", "time-step"}


def test_passing_a_low_limit_does_not_excuse_a_long_step(tmp_path):
    elastic = {"excitation.pga": 0.02, "analysis.dt": None, "analysis.samples": 8}
    steps = [
        run(tmp_path, "native", **elastic, **{"limits.u.max": limit}).dt for limit in (1e-5, 10.0)
    ]
    assert steps[0] == steps[1] < 0.01


def test_crosscheck_says_how_many_collapses_it_leaves_out(tmp_path, monkeypatch):
    spoiled(monkeypatch, grow_collapses)
    result = osadapter.crosscheck(study(tmp_path), overrides={"excitation.pga": 0.5})
    count = result.to_dict()["crosscheck"]["past_every_limit"]
    assert count == (result.sample_table["u"] > 1).sum() > 0
    assert f"leaves out {count} of the samples" in " ".join(repr(result).split())


def test_a_fault_in_ordinary_samples_alone_is_found_by_the_random_ones(tmp_path, monkeypatch):
    settings = {"excitation.pga": 0.25, "limits.u.max": 10.0, "excitation.synthetic.count": 1}
    sound = run(tmp_path, "native", **settings).sample_table
    spared = sound["my"][[0, sound["u"].idxmax()]]  # the first; the most severe, which is nearest

    def shrink(samples, extremes):
        others = ~np.isin(samples.values[:, 0], spared)
        extremes.low[others] *= 0.9
        extremes.high[others] *= 0.9

    spoiled(monkeypatch, shrink)
    result = run(tmp_path, **settings)
    assert result.backend == "opensees"
    assert "native-set-aside" in codes(result)


@pytest.mark.parametrize("backend", ["auto", "native"])
def test_a_sample_that_fails_natively_has_opensees_result(tmp_path, monkeypatch, backend):
    sound = run(tmp_path, "native", **{"excitation.pga": 0.2})

    def fail(samples, extremes):
        for row in np.flatnonzero(samples.values[:, 0] > 70).tolist():
            extremes.status[row], extremes.notes[row] = 5, "a time step did not converge"
            extremes.low[row] = extremes.high[row] = np.nan

    spoiled(monkeypatch, fail)
    result = run(tmp_path, backend, **{"excitation.pga": 0.2})
    assert (result.backend, result.evaluations["failed"]) == ("native", 0)
    assert np.asarray(result.sample_table["u"]) == approx(
        np.asarray(sound.sample_table["u"]), rel=1e-3
    )
    count = (result.sample_table["my"] > 70).sum()
    assert f"{count} of 200 samples failed on the native solver" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("more", "code"),
    [
        (
            "ops.node(4, 1., 3.); ops.rigidLink('beam', 3, 4); ops.wipeAnalysis()\n"
            "    ops.constraints('Transformation'); ops.analysis('Static')\n"
            "    ops.eigen('-fullGenLapack', 1); ops.modalDamping(0.05)",
            "modal-damping-with-ties",
        ),
        (
            "ops.section('Aggregator', 1, 1, 'P'); ops.section('Aggregator', 2, 1, 'Mz', "
            "'-section', 1)",
            "nested-aggregator",
        ),
    ],
)
def test_what_opensees_gets_wrong_has_a_warning(tmp_path, more, code):
    few = {"analysis.samples": 2, "excitation.pga": 0.1}
    assert code in codes(run(tmp_path, "opensees", f"{COLUMN}    {more}", **few))


def test_solvers_that_both_fail_are_not_said_to_agree(tmp_path):
    loose = COLUMN + "    ops.node(9, 0., 0.)\n"
    result = run(tmp_path, script=loose, **{"analysis.opensees.retries": 0})
    assert result.error
    assert "agrees" not in result.backend_reason


LINEAR = COLUMN.replace("PDelta", "Linear").replace(
    "'Steel01', 1, p['my'], 2e4, 0.0", "'Elastic', 1, 500 * p['my']"
)


def test_a_linear_model_is_compared_over_the_start_of_its_motion(tmp_path):
    result = run(tmp_path, script=LINEAR)
    assert result.backend == "native"
    assert "over their first" in result.backend_reason


def test_a_linear_model_that_differs_a_little_at_first_is_compared_to_the_end(
    tmp_path, monkeypatch
):
    def drift_apart(samples, extremes):
        """As a wrong damping would: by 0.1% after a second, and by 6% in the end."""
        extremes.high *= 1 + 0.064 * np.linspace(0, 1, extremes.high.shape[2]) ** 2
        extremes.low *= 1 + 0.064 * np.linspace(0, 1, extremes.low.shape[2]) ** 2

    spoiled(monkeypatch, drift_apart)
    result = run(tmp_path, script=LINEAR, **{"analysis.method": "fourth-moment"})
    assert "native-set-aside" in codes(result)
